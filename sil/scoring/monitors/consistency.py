"""Whether an orbit filter's covariance is consistent, by its normalised estimation error
squared."""

from collections.abc import Iterator
from math import nan, sqrt

from fsw.declarations import Field, messages
from sil.files.plots import Plot
from sil.numerics.kernels import Array, compiled, kernel
from sil.scenario.schema import Scenario
from sil.scoring.monitor import Batch, Growth, Metric, Monitor


@kernel
def _measure_orbit(states: Array, estimates: Array, work: Array, out: Array) -> None:
    """Computes the NEES by Cholesky factorisation. The error is appended as a seventh row, which
    the factorisation whitens."""
    for row in range(len(states)):
        state, estimate = states[row], estimates[row]
        for axis in range(3):
            work[6, axis] = estimate.state[axis] - state.position_m[axis]
            work[6, 3 + axis] = estimate.state[3 + axis] - state.velocity_m_s[axis]
        out[row, 0] = 0.0
        for j in range(6):
            for i in range(j, 7):
                left = estimate.covariance[i * (i + 1) // 2 + j] if i < 6 else work[6, j]
                for k in range(j):
                    left -= work[i, k] * work[j, k]
                work[i, j] = left / work[j, j] if i > j else sqrt(left) if left > 0.0 else nan
            out[row, 0] += work[6, j] ** 2


def _orbit() -> Monitor:
    def measure(batch: Batch, out: Array) -> None:
        import numpy as np

        compiled(_measure_orbit)(batch.states, batch.messages, np.empty((7, 6)), out)

    meaning = "Mean NEES of position and velocity: 6 if their covariance is honest"
    return Monitor(
        "orbit_consistency",
        "The error of position and velocity, weighted by the inverse of their whole covariance.",
        [Field("nees", "", "", "Normalised estimation error squared")],
        measure,
        [Metric("orbit_nees", meaning, Growth.AVERAGE, lambda totals: totals.mean("nees"))],
        [],
        follows="orbit_covariance",
    )


def _drag() -> Monitor:
    def measure(batch: Batch, out: Array) -> None:
        out[:, 0] = 1e6 * batch.states["drag_N"] / batch.states["mass_kg"]
        out[:, 1] = 1e6 * batch.messages["drag_m_s2"]
        out[:, 2] = out[:, 1] - out[:, 0]
        out[:, 3] = 3e6 * batch.messages["sigma_m_s2"]

    return Monitor(
        "drag_estimate",
        "The drag as a deceleration, and its estimate.",
        [
            Field("true_um_s2", "um/s^2", "", "The truth"),
            Field("estimated_um_s2", "um/s^2", "", "The estimate"),
            Field("error_um_s2", "um/s^2", "", "The estimate less the truth"),
            Field("bound_um_s2", "um/s^2", "", "Three of the filter's deviations"),
        ],
        measure,
        [
            Metric(
                "drag_error_rms_um_s2",
                "True rms error of the drag estimate",
                Growth.AVERAGE,
                lambda totals: totals.rms("error_um_s2"),
            ),
            Metric(
                "drag_sigma_um_s2",
                "The deviation that the filter claims for it, rms",
                Growth.AVERAGE,
                lambda totals: totals.rms("bound_um_s2") / 3.0,
            ),
        ],
        [
            Plot(
                "Drag estimation error, with the 3-sigma bound",
                "µm/s²",
                {"error_um_s2": "error"},
                is_signed=True,
                bounds=("bound_um_s2",),
            )
        ],
        follows="drag_estimate",
    )


def monitors(scenario: Scenario) -> Iterator[Monitor]:
    if scenario.topics.get("orbit_covariance") == messages()["OrbitCovariance"]:
        yield _orbit()
    if scenario.topics.get("drag_estimate") == messages()["DragEstimate"]:
        yield _drag()
