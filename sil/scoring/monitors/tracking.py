"""How far the true position is from the reference orbit."""

from collections.abc import Iterator
from math import inf

from fsw.declarations import Field, messages
from sil.environment.constants import DAY_S
from sil.files.plots import Plot
from sil.numerics.kernels import Array, compiled, kernel
from sil.numerics.vectors import apply, frenet_axes, norm, store, subtract, vector
from sil.scenario.schema import Scenario
from sil.scoring.monitor import Batch, Growth, Metric, Monitor, lasting_since, peak_metric
from sil.scoring.monitors import offsets


@kernel
def _measure(states: Array, references: Array, box_m: float, out: Array) -> None:
    for row in range(len(states)):
        position = vector(references[row].position_m)
        axes = frenet_axes(position, vector(references[row].velocity_m_s))
        error = apply(axes, subtract(vector(states[row].position_m), position))
        store(out[row], error)
        out[row, 3] = norm(error)
        out[row, 4] = 1.0 if norm(error) > box_m else 0.0


def monitors(scenario: Scenario) -> Iterator[Monitor]:
    if scenario.topics.get("reference_orbit") != messages()["OrbitState"]:
        return
    box_m = scenario.analysis.box_m
    epoch_ns = scenario.epoch_ns
    recovery_columns, regained_since = lasting_since("regained")

    def measure(batch: Batch, out: Array) -> None:
        compiled(_measure)(batch.states, batch.messages, box_m or inf, out)
        days = (batch.states["time_ns"] - epoch_ns) / (1e9 * DAY_S)
        is_near = out[:, 3] <= scenario.analysis.recovery_m
        out[:, 5], out[:, 6] = days * is_near, days * ~is_near

    metrics = [
        Metric(
            "distance_rms_m",
            "Root mean square distance from the reference orbit",
            Growth.AVERAGE,
            lambda totals: totals.rms("distance_m"),
        ),
        peak_metric("distance_max_m", "Greatest distance from the reference orbit", "distance_m"),
        *offsets.peaks("Greatest error from the reference"),
        Metric(
            "orbit_regained_days",
            "Time after which the distance stays within analysis.recovery_m until the end",
            Growth.OUTCOME,
            regained_since,
            is_settled=False,
        ),
    ]
    if box_m is not None:
        metrics.append(
            Metric(
                "outside_box_percent",
                "Share of the time further from the reference than analysis.box_m",
                Growth.AVERAGE,
                lambda totals: 100.0 * totals.mean("is_outside_box"),
            )
        )
    yield Monitor(
        "tracking",
        "True position less the reference orbit's.",
        [
            *offsets.COLUMNS,
            Field("distance_m", "m", "", "Size of the error"),
            Field("is_outside_box", "", "", "1 beyond analysis.box_m, else 0"),
            *recovery_columns,
        ],
        measure,
        metrics,
        [
            *offsets.plots("Position tracking error"),
            Plot(
                "Distance from the reference orbit",
                "m",
                {"distance_m": "distance"},
                limits=("distance_max_m",),
                goal=box_m,
            ),
        ],
        follows="reference_orbit",
    )
