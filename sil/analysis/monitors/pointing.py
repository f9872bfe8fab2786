"""How far the true attitude is from the frame that follows the true orbit."""

from collections.abc import Iterator
from math import inf, pi

from fsw.declarations import Field
from sil.analysis.monitor import Batch, Growth, Metric, Monitor, Plot
from sil.kernels import Array, compiled, kernel
from sil.scenario.schema import Scenario
from sil.vectors import quaternion, turn_between, vector
from sil.vehicle.orbit_frames import frame_attitude

_AXES = {"roll": "X", "pitch": "Y", "yaw": "Z"}
_ERRORS = [f"{axis}_deg" for axis in _AXES]
_WITHIN = [f"is_{axis}_within" for axis in _AXES]


@kernel
def _measure(states: Array, is_lvlh: bool, tolerance_deg: float, out: Array) -> None:
    for row in range(len(states)):
        state = states[row]
        frame = frame_attitude(is_lvlh, vector(state.position_m), vector(state.velocity_m_s))
        error = turn_between(frame, quaternion(state.q_body_from_inertial))
        for axis in range(3):
            out[row, axis] = error[axis] * (180.0 / pi)
            out[row, 3 + axis] = 1.0 if abs(out[row, axis]) <= tolerance_deg else 0.0


def monitors(scenario: Scenario) -> Iterator[Monitor]:
    if scenario.attitude.ideal:
        return
    tolerance_deg = scenario.analysis.pointing_tolerance_deg

    def measure(batch: Batch, out: Array) -> None:
        compiled(_measure)(
            batch.states, scenario.attitude.frame == "lvlh", tolerance_deg or inf, out
        )

    metrics = [
        Metric(
            "pointing_rms_deg",
            "Root mean square error from attitude.frame, on the worst axis",
            Growth.AVERAGE,
            lambda totals: max(map(totals.rms, _ERRORS)),
        ),
        Metric(
            "pointing_max_deg",
            "Greatest error from attitude.frame, on any axis",
            Growth.PEAK,
            lambda totals: totals.peak(*_ERRORS),
        ),
    ]
    if tolerance_deg is not None:
        metrics.append(
            Metric(
                "pointing_within_percent",
                "Share of the time within analysis.pointing_tolerance_deg, on the worst axis",
                Growth.AVERAGE,
                lambda totals: 100.0 * min(map(totals.mean, _WITHIN)),
            )
        )
    plot = Plot(
        "Attitude tracking error",
        "deg",
        dict(zip(_ERRORS, _AXES, strict=True)),
        limits=("pointing_max_deg",),
        is_signed=True,
        goal=tolerance_deg,
    )
    yield Monitor(
        "pointing",
        "The rotation vector from the true orbit's attitude.frame to the true body axes.",
        [
            *(Field(f"{axis}_deg", "deg", "body", f"About {name}") for axis, name in _AXES.items()),
            *(Field(name, "", "", "1 within the pointing tolerance, else 0") for name in _WITHIN),
        ],
        measure,
        metrics,
        [] if scenario.analysis.bounds else [plot],
    )
