"""The stability and the margins of an attitude loop at its period, by a linear model.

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
_MOST_MARGIN_DB = 80.0
_SLOWEST_GROWTH_PER_S = 1e-4
"""A loop that grows more slowly than this is left to the errors of the model."""


class Loop(NamedTuple):
    angle_gains: list[float]
    rate_gains: list[float]
    period_s: float
    window_s: float
    integral_gains: list[float] | None = None


class Margins(NamedTuple):
    """About one body axis, with the loops about the other two closed."""

    crossover_rad_s: float
    bandwidth_rad_s: float
    """Where the closed loop's gain first falls by 3 dB."""
    phase_margin_deg: float
    gain_margin_dB: float
    """By how much the gains may rise."""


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


def _sampled(plant: Array, loop: Loop) -> tuple[Array, Array, Array]:
    """The matrices A, B and K of x' = A x + B torque and torque = -K x. The state is the plant's,
    then the angles at which the coming windows begin, and then any sums of the angles."""
    period_s, size = loop.period_s, len(plant) - 3
    window_s = min(loop.window_s, _MOST_DELAYS * period_s)
    delays = ceil(window_s / period_s - 1e-9)
    integral = np.diag(loop.integral_gains or ZERO)
    summed = np.flatnonzero(integral.diagonal())
    remembered = size + 3 * delays
    identity = np.eye(remembered + len(summed) + 3)
    angle, oldest = identity[:3], identity[remembered - 3 : remembered]
    sums = identity[remembered:-3] + period_s * angle[summed]
    gains = np.diag(loop.angle_gains) @ angle + integral[:, summed] @ sums
    gains += np.diag(loop.rate_gains) @ (angle - oldest) / window_s
    held = np.vstack([identity[:size], identity[-3:]])
    moved, sampled = (expm(plant * s) @ held for s in (period_s, delays * period_s - window_s))
    step = np.vstack([moved[:size], sampled[:3], identity[size : remembered - 3], sums])
    return step[:, :-3], step[:, -3:], gains[:, :-3]


def _is_stable(models: list[tuple[Array, Array, Array]], period_s: float, factors: Any) -> bool:
    """With the torque about each axis multiplied by its factor."""
    radii = (np.abs(np.linalg.eigvals(a - (b * factors) @ k)).max() for a, b, k in models)
    return all(np.log(radius) / period_s < _SLOWEST_GROWTH_PER_S for radius in radii)


def _models(craft: Structure, loop: Loop) -> list[tuple[Array, Array, Array]]:
    can_turn = any(panel.hinge and panel.normal is None for panel in craft.panels.values())
    return [_sampled(_plant(craft, is_turned), loop) for is_turned in sorted({False, can_turn})]


def is_stable(craft: Structure, loop: Loop, margin: float) -> bool:
    """With its gains multiplied by `margin`."""
    return _is_stable(_models(craft, loop), loop.period_s, margin)


def _gain_margin_dB(models: list[tuple[Array, Array, Array]], period_s: float, axis: int) -> float:
    stable_dB, unstable_dB = 0.0, _MOST_MARGIN_DB
    for _ in range(14):
        middle_dB = 0.5 * (stable_dB + unstable_dB)
        factors = np.where(np.arange(3) == axis, 10.0 ** (middle_dB / 20.0), 1.0)
        if _is_stable(models, period_s, factors):
            stable_dB = middle_dB
        else:
            unstable_dB = middle_dB
    return stable_dB


def _sensitivities(model: tuple[Array, Array, Array], turns_rad: Array) -> Array:
    """By frequency and axis, the diagonal of the sensitivity at the torque."""
    a, b, k = model
    poles, vectors = np.linalg.eig(a - b @ k)
    residues = (k @ vectors) * np.linalg.solve(vectors, b).T
    found: Array = 1.0 - (1.0 / (np.exp(1j * turns_rad)[:, None] - poles)) @ residues.T
    return found


def margins(craft: Structure, loop: Loop) -> list[Margins] | None:
    """For each body axis, the least over the panels' angles. None for a loop that is unstable."""
    models, period_s = _models(craft, loop), loop.period_s
    if not _is_stable(models, period_s, 1.0):
        return None
    turns_rad = np.geomspace(1e-6, np.pi, 20_000)
    each = [_sensitivities(model, turns_rad) for model in models]
    found = []
    for axis in range(3):
        rows = []
        for sensitivity in (one[:, axis] for one in each):
            open_loop = 1.0 / sensitivity - 1.0
            crossings = np.flatnonzero(np.diff(np.abs(open_loop) > 1.0))
            fallen = turns_rad[np.abs(1.0 - sensitivity) < np.sqrt(0.5)]
            phases_deg = np.abs(np.angle(-open_loop[crossings], deg=True))
            crossover = turns_rad[crossings[0]] if len(crossings) else np.nan
            rows.append([crossover, min(fallen, default=np.pi), min(phases_deg, default=np.nan)])
        crossover, bandwidth, phase_deg = np.min(rows, axis=0).tolist()
        gain_dB = _gain_margin_dB(models, period_s, axis)
        found.append(Margins(crossover / period_s, bandwidth / period_s, phase_deg, gain_dB))
    return found
