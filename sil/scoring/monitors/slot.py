"""Where a geostationary spacecraft truly is in its slot."""

from collections.abc import Iterator
from math import atan2, degrees, hypot

from fsw.declarations import Field
from sil.files.plots import Plot
from sil.numerics.kernels import Array, compiled, kernel
from sil.numerics.vectors import Matrix, apply, cross, vector
from sil.scenario.schema import Scenario
from sil.scoring.monitor import Batch, Growth, Metric, Monitor, peak_metric
from sil.scoring.monitors.earth_fixed import earth_axes, longitude_deg


@kernel
def _measure(states: Array, of_date: Matrix, angle: float, centre_deg: float, out: Array) -> None:
    for row in range(len(states)):
        position = apply(of_date, vector(states[row].position_m))
        normal = cross(position, apply(of_date, vector(states[row].velocity_m_s)))
        since_ns = states[row].time_ns - states[0].time_ns
        out[row, 0] = degrees(atan2(hypot(normal[0], normal[1]), normal[2]))
        out[row, 1] = longitude_deg(position, angle, since_ns, centre_deg)


def monitors(scenario: Scenario) -> Iterator[Monitor]:
    if (centre_deg := scenario.analysis.slot_longitude_deg) is None:
        return

    def measure(batch: Batch, out: Array) -> None:
        compiled(_measure)(batch.states, *earth_axes(scenario, batch), centre_deg, out)

    longitudes = [
        Metric(
            "longitude_min_deg",
            "Westernmost longitude",
            Growth.TROUGH,
            lambda totals: totals.lowest("longitude_deg"),
        ),
        Metric(
            "longitude_max_deg",
            "Easternmost longitude",
            Growth.PEAK,
            lambda totals: totals.highest("longitude_deg"),
        ),
    ]
    inclination = peak_metric(
        "inclination_max_deg",
        "Greatest osculating inclination to the equator of date",
        "inclination_deg",
    )
    yield Monitor(
        "slot",
        "The true inclination and longitude.",
        [
            Field("inclination_deg", "deg", "CIRS", "Osculating inclination"),
            Field("longitude_deg", "deg", "", "East longitude, within half a turn of the slot"),
        ],
        measure,
        [inclination, *longitudes],
        [
            Plot("Inclination", "deg", {"inclination_deg": "inclination"}, (inclination.name,)),
            Plot(
                "Longitude",
                "deg",
                {"longitude_deg": "east"},
                tuple(metric.name for metric in longitudes),
            ),
        ],
    )
