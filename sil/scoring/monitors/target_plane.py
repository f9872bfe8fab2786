"""How far the true mean plane of the orbit is from a target plane, whose node may move."""

from collections.abc import Iterator
from math import atan2, cos, degrees, hypot, pi, sin, sqrt, tau

from fsw.declarations import Field
from sil.environment.constants import EARTH_MU, EARTH_RADIUS
from sil.files.plots import Plot
from sil.numerics.kernels import Array, compiled, kernel
from sil.numerics.vectors import Matrix, Vector, angle_between, apply, cross, dot, norm, vector
from sil.scenario.schema import Scenario
from sil.scoring.monitor import Batch, Monitor, peak_metric
from sil.scoring.monitors.earth_fixed import earth_axes


@kernel
def _mean_plane(position: Vector, velocity: Vector, j2: float) -> tuple[float, float]:
    """The inclination and the node, without Brouwer's short-period terms of J2."""
    momentum, radius = cross(position, velocity), norm(position)
    size, node = norm(momentum), atan2(momentum[0], -momentum[1])
    cosine, sine = momentum[2] / size, hypot(momentum[0], momentum[1]) / size
    to_node = cos(node), sin(node), 0.0
    twice = 2.0 * atan2(dot(position, cross(momentum, to_node)) / size, dot(position, to_node))
    # The eccentricity times the cosine and the sine of the true anomaly.
    latus = size**2 / EARTH_MU
    e_cos, e_sin = latus / radius - 1.0, dot(position, velocity) * size / (radius * EARTH_MU)
    eta = sqrt(max(1.0 - e_cos**2 - e_sin**2, 0.0))
    centre = 2.0 * atan2(e_sin, 1.0 + eta + e_cos) + e_sin * eta / (1.0 + e_cos)
    scale, swing = 0.25 * j2 * (EARTH_RADIUS / latus) ** 2 * cosine, 3.0 + 4.0 * e_cos
    return (
        atan2(sine, cosine) - scale * sine * (swing * cos(twice) + 2.0 * e_sin * sin(twice)),
        node + scale * (6.0 * (centre + e_sin) - swing * sin(twice) + 2.0 * e_sin * cos(twice)),
    )


@kernel
def _normal(inclination: float, node: float) -> Vector:
    return sin(inclination) * sin(node), -sin(inclination) * cos(node), cos(inclination)


@kernel
def _measure(states: Array, targets: Array, of_date: Matrix, j2: float, out: Array) -> None:
    for row in range(len(states)):
        position = apply(of_date, vector(states[row].position_m))
        inclination, node = _mean_plane(
            position, apply(of_date, vector(states[row].velocity_m_s)), j2
        )
        wanted_node = targets[row].node_rad if targets[row].has_node else node
        own, wanted = _normal(inclination, node), _normal(targets[row].inclination_rad, wanted_node)
        out[row, 0] = degrees(angle_between(own, wanted))
        out[row, 1] = degrees(inclination - targets[row].inclination_rad)
        out[row, 2] = degrees((node - wanted_node + pi) % tau - pi)
        out[row, 3] = degrees(node % tau)


def _may_hold_a_plane(scenario: Scenario, task: str) -> bool:
    """A task whose inclination is left free, and is never commanded, sends no plane."""
    return getattr(scenario.tasks[task], "inclination_rad", 0.0) >= 0.0 or any(
        (getattr(one, "task", None), getattr(one, "parameter", None)) == (task, "inclination_rad")
        for one in scenario.commands.values()
    )


def monitors(scenario: Scenario) -> Iterator[Monitor]:
    writers = scenario.writers_of("TargetPlane")
    topic = next((topic for task, topic in writers if _may_hold_a_plane(scenario, task)), None)
    if topic is None:
        return

    def measure(batch: Batch, out: Array) -> None:
        of_date, _ = earth_axes(scenario, batch)
        compiled(_measure)(batch.states, batch.messages, of_date, scenario.environment.j2, out)

    yield Monitor(
        "plane",
        "The true mean plane of the orbit, against the target's plane at that time.",
        [
            Field("plane_error_deg", "deg", "", "Angle between the two planes"),
            Field("inclination_error_deg", "deg", "", "Mean inclination less the target's"),
            Field("node_error_deg", "deg", "", "Mean node less the target's; 0 while it is free"),
            Field("node_deg", "deg", "CIRS", "Mean right ascension of the ascending node"),
        ],
        measure,
        [
            peak_metric(
                "plane_error_max_deg",
                "Greatest angle between the mean plane and the target's",
                "plane_error_deg",
            )
        ],
        [
            Plot(
                "Error from the target's plane",
                "deg",
                {
                    "plane_error_deg": "angle",
                    "inclination_error_deg": "inclination",
                    "node_error_deg": "node",
                },
                ("plane_error_max_deg",),
            )
        ],
        follows=topic,
    )
