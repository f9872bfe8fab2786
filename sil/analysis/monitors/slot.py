"""Where a geostationary spacecraft truly is in its slot."""

from collections.abc import Iterator
from math import atan2, degrees, hypot, radians

from fsw.declarations import Field
from sil.analysis.monitor import Batch, Growth, Metric, Monitor, Plot
from sil.environment.constants import EARTH_RATE
from sil.kernels import Array, compiled, kernel
from sil.scenario.schema import Scenario
from sil.vectors import Matrix, apply, cross, matrix, vector


@kernel
def _measure(states: Array, of_date: Matrix, angle: float, centre_deg: float, out: Array) -> None:
    """`of_date` and the Earth's `angle` are those of the first row."""
    for row in range(len(states)):
        position = apply(of_date, vector(states[row].position_m))
        normal = cross(position, apply(of_date, vector(states[row].velocity_m_s)))
        turned = angle + 1e-9 * EARTH_RATE * (states[row].time_ns - states[0].time_ns)
        east_deg = degrees(atan2(position[1], position[0]) - turned - radians(centre_deg))
        out[row, 0] = degrees(atan2(hypot(normal[0], normal[1]), normal[2]))
        out[row, 1] = centre_deg + (east_deg + 180.0) % 360.0 - 180.0


def monitors(scenario: Scenario) -> Iterator[Monitor]:
    if (centre_deg := scenario.analysis.slot_longitude_deg) is None:
        return

    def measure(batch: Batch, out: Array) -> None:
        from sil.environment.earth_orientation import cirs_from_gcrf, rotation_angle

        time_ns = int(batch.states["time_ns"][0]) if len(batch.states) else scenario.epoch_ns
        of_date = matrix(cirs_from_gcrf(time_ns))
        compiled(_measure)(batch.states, of_date, rotation_angle(time_ns), centre_deg, out)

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
    inclination = Metric(
        "inclination_max_deg",
        "Greatest osculating inclination to the equator of date",
        Growth.PEAK,
        lambda totals: totals.peak("inclination_deg"),
    )
    yield Monitor(
        "slot",
        "The true inclination and longitude.",
        [
            Field("inclination_deg", "deg", "CIRS", "Osculating"),
            Field("longitude_deg", "deg", "", "East, within half a turn of the slot's"),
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
