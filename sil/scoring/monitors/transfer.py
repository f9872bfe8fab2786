"""The true orbit under the transfer law, its ground track, and what guidance asked for."""

from collections.abc import Iterator
from math import asin, atan2, degrees, hypot, sin

from fsw.declarations import Field, messages
from sil.environment.constants import EARTH_MU, WGS84_FLATTENING, WGS84_RADIUS
from sil.environment.mean_axis import mean_axis
from sil.environment.solar_radiation import lit_fraction
from sil.files.plots import Plot
from sil.numerics.kernels import Array, compiled, indices, kernel
from sil.numerics.vectors import Matrix, Vector, apply, cross, dot, norm, vector
from sil.scenario.schema import Scenario
from sil.scoring.monitor import Batch, Growth, Metric, Monitor, peak_metric
from sil.scoring.monitors.earth_fixed import earth_axes, longitude_deg
from sil.vehicle.actuators.thruster import is_any_firing


@kernel
def _measure(
    states: Array,
    history: Array,
    burners: Array,
    of_date: Matrix,
    angle: float,
    sun: Vector,
    j2: float,
    out: Array,
) -> None:
    for row in range(len(states)):
        position = apply(of_date, vector(states[row].position_m))
        velocity = apply(of_date, vector(states[row].velocity_m_s))
        radius, normal = norm(position), cross(position, velocity)
        latitude = asin(position[2] / radius)
        is_dark = lit_fraction(vector(states[row].position_m), sun) < 1.0
        out[row, 0] = 1e-3 * mean_axis(position, velocity, j2)
        out[row, 1] = 1e-3 / (2.0 / radius - dot(velocity, velocity) / EARTH_MU)
        out[row, 2] = degrees(atan2(hypot(normal[0], normal[1]), normal[2]))
        out[row, 3] = states[row].delta_v_m_s
        out[row, 4] = 1.0 if is_dark and is_any_firing(history[row], burners) else 0.0
        out[row, 5] = degrees(
            latitude + WGS84_FLATTENING * WGS84_RADIUS / radius * sin(2.0 * latitude)
        )
        out[row, 6] = longitude_deg(position, angle, states[row].time_ns - states[0].time_ns, 0.0)


def _truth(scenario: Scenario) -> Monitor:
    def measure(batch: Batch, out: Array) -> None:
        import numpy as np

        from sil.environment.ephemeris import analytic

        times = batch.states["time_ns"]
        sun = analytic(int(times[len(times) // 2]) if len(times) else 0, np.zeros(1))[0][0]
        burners, j2 = indices(scenario.thrusters_for("orbit")), scenario.environment.j2
        compiled(_measure)(
            batch.states,
            batch.thrusters,
            burners,
            *earth_axes(scenario, batch),
            vector(sun),
            j2,
            out,
        )

    return Monitor(
        "transfer",
        "The true orbit and ground track.",
        [
            Field("mean_axis_km", "km", "", "Semi-major axis without J2's short-period terms"),
            Field("axis_km", "km", "", "Osculating semi-major axis"),
            Field("inclination_deg", "deg", "CIRS", "Osculating inclination"),
            Field("delta_v_m_s", "m/s", "", "Delta-v since the epoch"),
            Field("fires_in_shadow", "", "", "1 if the step starts in shadow with thrust, else 0"),
            Field("latitude_deg", "deg", "", "Geodetic latitude of the point under the spacecraft"),
            Field("longitude_deg", "deg", "", "Longitude of the point under the spacecraft"),
        ],
        measure,
        [
            peak_metric("mean_axis_max_km", "Greatest mean semi-major axis", "mean_axis_km"),
            Metric(
                "mean_axis_min_km",
                "Least mean semi-major axis",
                Growth.TROUGH,
                lambda totals: totals.lowest("mean_axis_km"),
            ),
            Metric(
                "thrust_in_shadow_s",
                "Time fired in the Earth's shadow, penumbra included",
                Growth.TOTAL,
                lambda totals: totals.sum("fires_in_shadow") * scenario.steps.attitude_s,
                is_settled=False,
            ),
        ],
        [
            Plot("Semi-major axis", "km", {"axis_km": "osculating", "mean_axis_km": "mean"}),
            Plot("Delta-v", "m/s", {"delta_v_m_s": "so far"}, ("delta_v_m_s",)),
            Plot("Inclination", "deg", {"inclination_deg": "osculating"}),
        ],
    )


def _note_command(batch: Batch, out: Array) -> None:
    out[:, 0] = 1e3 * batch.messages["acceleration_m_s2"]
    out[:, 1] = 1e-3 * batch.messages["semi_major_axis_m"]


def _note_phase(batch: Batch, out: Array) -> None:
    out[:, 0] = degrees(1.0) * batch.messages["phase_error_rad"]


_COMMAND = Monitor(
    "transfer_command",
    "The transfer law's own command.",
    [
        Field("acceleration_mm_s2", "mm/s^2", "", "Demand before the thruster's limits"),
        Field("axis_km", "km", "", "The radius aimed at"),
    ],
    _note_command,
    [peak_metric("commanded_axis_max_km", "Greatest radius that the law aimed at", "axis_km")],
    [
        Plot("Commanded semi-major axis", "km", {"axis_km": "aimed at"}),
        Plot("Commanded acceleration", "mm/s²", {"acceleration_mm_s2": "before the limits"}),
    ],
    follows="transfer_status",
)
_PHASE = Monitor(
    "phasing",
    "Guidance's own phase error.",
    [Field("phase_error_deg", "deg", "", "Argument of latitude less the one wanted")],
    _note_phase,
    [],
    [Plot("Phase error, as guidance sees it", "deg", {"phase_error_deg": "error"})],
    follows="phasing_status",
)


def monitors(scenario: Scenario) -> Iterator[Monitor]:
    if scenario.topics.get("phasing_status") == messages()["PhasingStatus"]:
        yield _PHASE
    if scenario.topics.get("transfer_status") == messages()["TransferStatus"]:
        yield _truth(scenario)
        yield _COMMAND
