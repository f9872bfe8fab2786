"""How far the estimates are from the truth, beside the bounds that the filter claims."""

from collections.abc import Callable, Iterator
from math import pi

from fsw.declarations import Field, messages
from sil.files.plots import Plot
from sil.numerics.kernels import Array, compiled, kernel
from sil.numerics.vectors import Vector, quaternion, scale, subtract, turn_between, vector
from sil.scenario.schema import Scenario
from sil.scoring.monitor import Batch, Growth, Metric, Monitor


@kernel
def _note(out: Array, row: int, error: Vector, sigma: Vector) -> None:
    inside = 0
    for axis in range(3):
        out[row, axis] = error[axis]
        out[row, 3 + axis] = 3.0 * sigma[axis]
        inside += abs(error[axis]) <= 3.0 * sigma[axis]
    out[row, 6] = inside / 3.0


@kernel
def _measure_position(states: Array, estimates: Array, out: Array) -> None:
    for row in range(len(states)):
        error = subtract(vector(estimates[row].position_m), vector(states[row].position_m))
        _note(out, row, error, vector(estimates[row].position_sigma_m))


@kernel
def _measure_attitude(states: Array, estimates: Array, out: Array) -> None:
    for row in range(len(states)):
        error = turn_between(
            quaternion(states[row].q_body_from_inertial),
            quaternion(estimates[row].q_body_from_inertial),
        )
        sigma = vector(estimates[row].attitude_sigma_rad)
        _note(out, row, scale(180.0 / pi, error), scale(180.0 / pi, sigma))


def _monitor(
    quantity: str, unit: str, frame: str, topic: str, kernel: Callable[[Array, Array, Array], None]
) -> Monitor:
    errors = {f"{axis}_{unit}": axis for axis in "xyz"}
    bounds = tuple(f"{axis}_bound_{unit}" for axis in "xyz")

    def measure(batch: Batch, out: Array) -> None:
        compiled(kernel)(batch.states, batch.messages, out)

    return Monitor(
        f"{quantity}_estimate",
        f"The estimated {quantity} less the true one.",
        [
            *(Field(name, unit, frame, "Error") for name in errors),
            *(Field(name, unit, frame, "Three of the filter's deviations") for name in bounds),
            Field("share_inside", "", "", "Share of the three errors inside their bounds"),
        ],
        measure,
        [
            Metric(
                f"{quantity}_3sigma_{unit}",
                f"Mean 3-sigma bound that the filter claims for each axis of {quantity}",
                Growth.AVERAGE,
                lambda totals: totals.mean(*bounds),
            ),
            Metric(
                f"{quantity}_error_3rms_{unit}",
                f"Three times the true rms error of the {quantity} estimate, per axis",
                Growth.AVERAGE,
                lambda totals: 3.0 * totals.rms(*errors),
            ),
            Metric(
                f"{quantity}_inside_3sigma_percent",
                f"Share of the {quantity} estimate's errors inside the filter's bound",
                Growth.AVERAGE,
                lambda totals: 100.0 * totals.mean("share_inside"),
            ),
        ],
        [
            Plot(
                f"{quantity.capitalize()} estimation error in {frame} axes, with the 3-sigma bound",
                unit,
                errors,
                is_signed=True,
                bounds=bounds,
            )
        ],
        follows=topic,
    )


def monitors(scenario: Scenario) -> Iterator[Monitor]:
    if scenario.topics.get("orbit_estimate") == messages()["OrbitState"]:
        yield _monitor("position", "m", "GCRF", "orbit_estimate", _measure_position)
    if scenario.topics.get("attitude_estimate") == messages()["AttitudeEstimate"]:
        yield _monitor("attitude", "deg", "body", "attitude_estimate", _measure_attitude)
