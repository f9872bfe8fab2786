"""The actuators. Each file holds a spec, the record that it becomes, and its kernels."""

COMMANDS = {
    "thruster_command": "ThrusterCommand",
    "wheel_command": "WheelCommand",
    "magnetorquer_command": "MagnetorquerCommand",
}
"""The topics that the actuators obey, and their messages."""
