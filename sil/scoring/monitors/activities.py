"""The activities flown, the eclipses, and how far the keep-out axes truly are from their cones."""

from collections.abc import Iterator
from math import asin, degrees, pi, radians

from fsw.declarations import Field, messages
from sil.environment.constants import WGS84_RADIUS
from sil.environment.solar_radiation import lit_fraction
from sil.files.plots import Plot
from sil.numerics.kernels import Array, Layout, compiled, kernel, records
from sil.numerics.vectors import (
    angle_between,
    conjugate,
    norm,
    quaternion,
    rotate,
    scale,
    subtract,
    vector,
)
from sil.scenario.schema import Scenario
from sil.scoring.monitor import Batch, Growth, Metric, Monitor, peak_metric
from sil.scoring.monitors import passes
from sil.scoring.monitors.true_sky import TrueSky, moon_at, sun_at, true_sky

_SUN, _EARTH, _MOON = range(3)
_CONE: Layout = [("axis", "f8", 3), ("body", "i8"), ("angle", "f8")]


@kernel
def _note_light_and_rate(states: Array, sky: TrueSky, out: Array) -> None:
    for row in range(len(states)):
        state = states[row]
        out[row, 2] = lit_fraction(vector(state.position_m), sun_at(sky, state.time_ns)) < 0.5
        out[row, 3] = degrees(norm(vector(state.rate_rad_s)))


@kernel
def _note_margins(states: Array, sky: TrueSky, cones: Array, out: Array) -> None:
    for row in range(len(states)):
        state, least = states[row], pi
        position, sun = vector(state.position_m), sun_at(sky, state.time_ns)
        nadir, to_inertial = (
            scale(-1.0, position),
            conjugate(quaternion(state.q_body_from_inertial)),
        )
        earth_size = asin(min(WGS84_RADIUS / norm(position), 1.0))
        for cone in cones:
            axis = rotate(to_inertial, vector(cone.axis))
            if cone.body == _EARTH:
                least = min(least, angle_between(axis, nadir) - earth_size - cone.angle)
            elif cone.body == _SUN and lit_fraction(position, sun) > 0.0:
                least = min(least, angle_between(axis, subtract(sun, position)) - cone.angle)
            elif cone.body == _MOON:
                to_moon = subtract(moon_at(sky, state.time_ns), position)
                if angle_between(to_moon, nadir) > earth_size:
                    least = min(least, angle_between(axis, to_moon) - cone.angle)
        out[row, 0] = degrees(least)


def _activities(scenario: Scenario) -> Monitor:
    statuses = passes.status_follower()

    def measure(batch: Batch, out: Array) -> None:
        flown = statuses(batch)
        out[:, 0], out[:, 1] = flown["activity"], flown["is_on_target"]
        compiled(_note_light_and_rate)(batch.states, true_sky(scenario, batch), out)

    fastest = peak_metric("body_rate_max_deg_s", "Greatest inertial rate of the body", "rate_deg_s")
    return Monitor(
        "activities",
        "The activity that is flown, the true eclipses and the true rate.",
        [
            Field("activity", "", "", "Its number by priority, from 0; -1 for none"),
            Field("is_on_target", "", "", "1 while the flight code says that it is on target"),
            Field("is_in_eclipse", "", "", "1 with less than half of the Sun in sight, else 0"),
            Field("rate_deg_s", "deg/s", "", "The size of the body's inertial rate"),
        ],
        measure,
        [
            Metric(
                "on_target_percent",
                "Share of the time in which the flight code is on target for some activity",
                Growth.AVERAGE,
                lambda totals: 100.0 * totals.mean("is_on_target"),
            ),
            fastest._replace(needs_topic=False),
        ],
        [Plot("Body rate", "deg/s", {"rate_deg_s": "rate"}, (fastest.name,))],
        reads=passes.STATUS_TOPIC,
    )


def _keep_out(scenario: Scenario) -> Monitor:
    rows = [
        {"axis": one.axis, "body": body, "angle": radians(angle_deg)}
        for one in scenario.keep_out.values()
        for body, angle_deg in enumerate(one.angles_deg)
        if angle_deg is not None
    ]

    def measure(batch: Batch, out: Array) -> None:
        compiled(_note_margins)(batch.states, true_sky(scenario, batch), records(_CONE, rows), out)

    least = Metric(
        "keep_out_margin_min_deg",
        "Least angle of a keep-out axis outside its cone; negative inside",
        Growth.TROUGH,
        lambda totals: totals.lowest("margin_deg"),
    )
    return Monitor(
        "keep_out",
        "The true attitude against the keep-out cones.",
        [Field("margin_deg", "deg", "", "From the nearest cone; 180 if every one is hidden")],
        measure,
        [least],
        [Plot("Keep-out margin", "deg", {"margin_deg": "margin"}, (least.name,))],
    )


def monitors(scenario: Scenario) -> Iterator[Monitor]:
    has_status = scenario.topics.get(passes.STATUS_TOPIC) == messages()["ActivityStatus"]
    if scenario.activities and has_status:
        yield _activities(scenario)
        yield from passes.monitors(scenario)
    if scenario.keep_out:
        yield _keep_out(scenario)
