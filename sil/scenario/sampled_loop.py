"""Whether a proportional-derivative attitude loop is stable at its period, by a linear model.

The plant is the spacecraft at rest, with its joints. The torque is held over each period, the angle
is exact, and the rate is the mean over a window that ends at the sample.
"""

from math import ceil
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import expm

from sil.numerics.kernels import Array
from sil.numerics.vectors import ZERO
from sil.vehicle.structure.layout import Structure, mean_inertia

_MOST_DELAYS = 40
_SLOWEST_GROWTH_PER_S = 1e-4
"""A loop that grows more slowly than this is left to the errors of the model."""


class Loop(NamedTuple):
    angle_gains: list[float]
    rate_gains: list[float]
    period_s: float
    window_s: float


def _joints(craft: Structure, is_turned: bool) -> list[dict[str, Any]]:
    """A panel that tracks the Sun stands at one of two angles, a quarter of a turn apart."""
    joints = []
    for panel in craft.panels.values():
        if panel.hinge:
            joints.append(joint := panel.joint(panel.hinge, ZERO))
            if is_turned and panel.normal is None:
                joint["normal"] = np.cross(joint["outward"], joint["normal"])
    return joints + [one.joint(ZERO) for one in craft.slosh.values()]


def _plant(craft: Structure, is_turned: bool) -> Array:
    """The matrix of the rates of change of the coordinates, their rates and the held torque."""
    joints = _joints(craft, is_turned)
    size = 3 + len(joints)
    mass, linear = np.zeros((size, size)), np.zeros((3, size))
    mass[:3, :3], springs = mean_inertia(craft), np.zeros((2, size))
    for at, joint in enumerate(joints, 3):
        outward, arm = np.array(joint.get("outward", ZERO)), joint.get("arm", 1.0)
        linear[:, at] = joint["mass"] * arm * np.array(joint["normal"])
        own = joint.get("own_inertia", 0.0)
        angular = np.cross(joint["root"] + arm * outward, linear[:, at])
        mass[at, :3] = mass[:3, at] = angular + own * np.cross(outward, joint["normal"])
        mass[at, at] = joint["mass"] * arm**2 + own
        springs[:, at] = joint["mass"] * joint["stiffness"], joint["mass"] * joint["damping"]
    per_mass = np.linalg.inv(mass - linear.T @ linear / craft.body.mass_kg)
    plant = np.zeros((2 * size + 3, 2 * size + 3))
    plant[:size, size : 2 * size] = np.eye(size)
    plant[size : 2 * size] = per_mass @ np.hstack([*map(np.diag, -springs), np.eye(size, 3)])
    return plant


def _growth_per_s(plant: Array, loop: Loop, margin: float) -> float:
    """The state is the plant's, and then the angles at which the coming windows begin."""
    period_s, size = loop.period_s, len(plant) - 3
    window_s = min(loop.window_s, _MOST_DELAYS * period_s)
    delays = ceil(window_s / period_s - 1e-9)
    identity = np.eye(size + 3 * delays)
    angle, oldest = identity[:3], identity[-3:]
    torque = -np.diag(loop.angle_gains) @ angle
    torque -= np.diag(loop.rate_gains) @ (angle - oldest) / window_s
    held = np.vstack([identity[:size], margin * torque])
    moved, sampled = (expm(plant * s) @ held for s in (period_s, delays * period_s - window_s))
    closed = np.vstack([moved[:size], sampled[:3], identity[size:-3]])
    return float(np.log(np.abs(np.linalg.eigvals(closed)).max()) / period_s)


def is_stable(craft: Structure, loop: Loop, margin: float) -> bool:
    """With its gains multiplied by `margin`."""
    can_turn = any(panel.hinge and panel.normal is None for panel in craft.panels.values())
    plants = (_plant(craft, is_turned) for is_turned in {False, can_turn})
    return all(_growth_per_s(plant, loop, margin) < _SLOWEST_GROWTH_PER_S for plant in plants)
