"""The passes over the sites of the image and the station activities, counted from the truth.

The flight code says only which site it takes itself to be on. Whether there is a pass, and where
the body points, come from the true orbit and attitude.
"""

from collections.abc import Callable, Iterator
from math import degrees, nan, radians, sin
from typing import NamedTuple

from fsw.declarations import Field
from sil.environment.solar_radiation import lit_fraction
from sil.files.plots import Plot
from sil.numerics.kernels import Array, Layout, Row, compiled, kernel, records
from sil.numerics.vectors import (
    Vector,
    angle_between,
    conjugate,
    dot,
    norm,
    quaternion,
    rotate,
    subtract,
    vector,
)
from sil.scenario.activities import (
    ImageSpec,
    SiteActivitySpec,
    StationSpec,
    by_priority,
    numbered_sites,
)
from sil.scenario.schema import Scenario
from sil.scoring.monitor import Batch, Growth, Metric, Monitor, Totals
from sil.scoring.monitors.true_sky import TrueSky, earth_turn, in_itrf, sun_at, true_sky

STATUS_TOPIC = "activity_status"
_IN_VIEW, _ON_TARGET, _ERROR, _PASSES, _MISSED = range(5)
_WGS84 = 1

_SITE: Layout = [
    ("number", "i8"),
    *((name, "f8", 3) for name in ("position", "up", "axis")),
    *((name, "f8") for name in ("least_sine", "least_sun_sine", "tolerance_deg")),
    *((name, "i8") for name in ("light", "dwell_ticks")),
    # In the present pass: its length so far, and the present and the longest stay on target.
    *((name, "i8") for name in ("ticks", "stay", "longest_stay")),
]


class _Names(NamedTuple):
    monitor: str
    served: str
    title: str


_KINDS: dict[type[SiteActivitySpec], _Names] = {
    ImageSpec: _Names("imaging", "imaged", "Imaging error"),
    StationSpec: _Names("contact", "contacted", "Antenna's error in contact"),
}
PASS_MONITORS = [names.monitor for names in _KINDS.values()]


def status_follower() -> Callable[[Batch], Array]:
    """Gives the flight code's latest status at each tick of each batch in turn."""
    last: list[Array] = []

    def statuses(batch: Batch) -> Array:
        import numpy as np

        if not last:
            last.append(np.zeros(1, batch.messages.dtype))
            last[0]["activity"] = last[0]["site"] = -1
        known = np.concatenate([last[0], batch.messages])
        last[0] = known[-1:]
        return known.take(np.searchsorted(known["time_ns"][1:], batch.states["time_ns"], "right"))

    return statuses


@kernel
def _meets_conditions(site: Row, sight: Vector, sun: Vector, state: Row, sky: TrueSky) -> bool:
    """`sight` is from the site to the spacecraft."""
    up = vector(site.up)
    if dot(up, sight) < site.least_sine * norm(sight) or dot(up, sun) < site.least_sun_sine * norm(
        sun
    ):
        return False
    if site.light == 0:
        return True
    is_lit = lit_fraction(vector(state.position_m), sun_at(sky, state.time_ns)) > 0.5
    return bool(is_lit == (site.light > 0))


@kernel
def _end_pass(site: Row, out: Array) -> None:
    if site.ticks >= site.dwell_ticks:
        out[_PASSES] += 1.0
        out[_MISSED] += site.longest_stay < site.dwell_ticks
    site.ticks = site.stay = site.longest_stay = 0


@kernel
def _measure(states: Array, statuses: Array, sky: TrueSky, sites: Array, out: Array) -> None:
    for row in range(len(states)):
        state, status = states[row], statuses[row]
        turn = earth_turn(sky, state.time_ns)
        position = in_itrf(sky, turn, vector(state.position_m))
        sun = in_itrf(sky, turn, sun_at(sky, state.time_ns))
        for column in range(out.shape[1]):
            out[row, column] = 0.0
        for site in sites:
            sight = subtract(position, vector(site.position))
            is_on = status.is_on_target != 0 and status.site == site.number
            if is_on:
                to_inertial = conjugate(quaternion(state.q_body_from_inertial))
                axis = in_itrf(sky, turn, rotate(to_inertial, vector(site.axis)))
                out[row, _ERROR] = 180.0 - degrees(angle_between(axis, sight))
                out[row, _ON_TARGET] = 1.0
            if dot(vector(site.up), sight) > 0.0 and _meets_conditions(
                site, sight, sun, state, sky
            ):
                out[row, _IN_VIEW] = 1.0
                site.ticks += 1
                site.stay = site.stay + 1 if is_on and out[row, _ERROR] <= site.tolerance_deg else 0
                site.longest_stay = max(site.longest_stay, site.stay)
            elif site.ticks:
                _end_pass(site, out[row])


def _site_records(scenario: Scenario, kind: type[SiteActivitySpec]) -> Array:
    import erfa

    activities, rows = list(by_priority(scenario.activities).values()), []
    for number, (owner, site) in enumerate(numbered_sites(scenario.activities)):
        if isinstance(one := activities[owner], kind):
            longitude, latitude = radians(site.longitude_deg), radians(site.latitude_deg)
            rows.append(
                {
                    "number": number,
                    "position": erfa.gd2gc(_WGS84, longitude, latitude, site.height_m),
                    "up": erfa.s2c(longitude, latitude),
                    "axis": one.axis,
                    "least_sine": sin(radians(one.min_elevation_deg)),
                    "least_sun_sine": sin(radians(one.least_sun_deg)),
                    "tolerance_deg": one.tolerance_deg,
                    "light": {"sunlit": 1, "eclipse": -1, "any": 0}[one.light],
                    "dwell_ticks": max(scenario.first_tick_from(one.dwell_s), 1),
                }
            )
    return records(_SITE, rows)


def _metrics(names: _Names) -> list[Metric]:
    def served_percent(totals: Totals) -> float:
        passes = totals.sum("passes")
        return 100.0 * (1.0 - totals.sum("missed") / passes) if passes else nan

    return [
        Metric(
            f"{names.monitor}_passes",
            "Passes that meet the activity's conditions on elevation and light for its dwell",
            Growth.TOTAL,
            lambda totals: totals.sum("passes"),
        ),
        Metric(
            f"passes_{names.served}_percent",
            "Share of those passes with the body on the site, within the tolerance, for the dwell",
            Growth.AVERAGE,
            served_percent,
        ),
        Metric(
            f"{names.monitor}_error_max_deg",
            "Greatest angle of the activity's axis from its site, while the flight code is on "
            "target",
            Growth.PEAK,
            lambda totals: totals.peak("error_deg") if totals.sum("is_on_target") else nan,
        ),
    ]


def _monitor(scenario: Scenario, kind: type[SiteActivitySpec]) -> Monitor:
    names, statuses, sites = _KINDS[kind], status_follower(), list[Array]()

    def measure(batch: Batch, out: Array) -> None:
        sites[:] = sites or [_site_records(scenario, kind)]
        compiled(_measure)(batch.states, statuses(batch), true_sky(scenario, batch), sites[0], out)

    metrics = _metrics(names)
    return Monitor(
        names.monitor,
        f"The true passes over the sites that are to be {names.served}.",
        [
            Field("is_in_view", "", "", "1 while some site meets its conditions, else 0"),
            Field("is_on_target", "", "", "1 while the flight code says that it is on a site"),
            Field("error_deg", "deg", "", "The true angle of the axis from that site, or 0"),
            Field("passes", "", "", "The passes that end at this tick"),
            Field("missed", "", "", "Those of them that were not served"),
        ],
        measure,
        metrics,
        [Plot(names.title, "deg", {"error_deg": "error"}, (metrics[-1].name,), as_points=True)],
        reads=STATUS_TOPIC,
    )


def monitors(scenario: Scenario) -> Iterator[Monitor]:
    for kind in _KINDS:
        if any(isinstance(one, kind) for one in scenario.activities.values()):
            yield _monitor(scenario, kind)
