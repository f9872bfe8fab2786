"""The actuators. Each file holds a spec, the record that it becomes, and its kernels."""

from sil.vehicle.faults import ErrorForm

COMMANDS = {
    "thruster_command": "ThrusterCommand",
    "wheel_command": "WheelCommand",
    "magnetorquer_command": "MagnetorquerCommand",
}
"""The topics that the actuators obey, and their messages."""

ERROR_FORMS = {
    "thrusters": ErrorForm("size_mN", 1e-3, 1),
    "wheels": ErrorForm("size_mN_m", 1e-3, 1),
    "magnetorquers": ErrorForm("size_A_m2", 1.0, 1),
}
"""What a fault's bias, noise or spike is, by the actuators' table in a scenario."""
