"""Drive one flight task by hand, with no truth model: share a torque among four wheels."""

import numpy as np

import fsw

wheels = fsw.TaskSetup(
    "wheels",
    "wheel_manager",
    period_s=1.0,
    parameters={
        "wheel_axes": np.array([[1, 0, 1], [0, 1, 1], [-1, 0, 1], [0, -1, 1]]) / np.sqrt(2),
        "wheel_inertias_kg_m2": [0.002] * 4,
        "wheel_max_torques_N_m": [0.02] * 4,
        "wheel_max_momenta_N_m_s": [1.0] * 4,
        "response_tolerance_N_m_s": 0.01,
    },
)
core = fsw.Core([wheels], inputs={"torque_request": "TorqueRequest", "wheel_speeds": "WheelSpeeds"})
commands = core.reader("wheel_command")
core.start(time_ns=0)
core.publish("torque_request", time_ns=0, torque_N_m=[0.001, 0.0, 0.002])
core.step(time_ns=0)
print("Motor torques, mN m:", 1e3 * commands.read()["torque_N_m"][0, :4])
