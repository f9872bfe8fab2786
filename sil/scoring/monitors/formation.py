"""How well two spacecraft keep in line, and how freely they fall while they do."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from fsw.declarations import Field, messages
from sil.environment.constants import DAY_S, EARTH_J2, EARTH_MU
from sil.environment.mean_axis import mean_axis
from sil.files.log_names import TRUE_STATE
from sil.files.plots import Plot
from sil.numerics.kernels import Array, compiled, kernel
from sil.numerics.vectors import (
    Vector,
    add,
    apply,
    conjugate,
    frenet_axes,
    norm,
    quaternion,
    rotate,
    subtract,
    vector,
)
from sil.scenario.formation import FormationSpec
from sil.scenario.schema import Scenario
from sil.scoring.monitor import (
    Batch,
    Growth,
    Metric,
    Monitor,
    lasting_since,
    peak_metric,
)
from sil.scoring.monitors import offsets
from sil.scoring.monitors.drag_free import band_metric, in_band, spectral_metric

if TYPE_CHECKING:
    from sil.scoring.spectrum import Welch


@kernel
def _measure(
    pair: tuple[Array, Array], epoch_ns: int, goal: tuple[float, Vector], out: Array
) -> None:
    distance_m, box_m = goal
    for row in range(len(out)):
        ahead, behind = pair[0][row], pair[1][row]
        axes = frenet_axes(
            add(vector(ahead.position_m), vector(behind.position_m)),
            add(vector(ahead.velocity_m_s), vector(behind.velocity_m_s)),
        )
        gap = apply(axes, subtract(vector(ahead.position_m), vector(behind.position_m)))
        error = gap[0] - distance_m, gap[1], gap[2]
        own = rotate(conjugate(quaternion(ahead.q_body_from_inertial)), vector(ahead.felt_m_s2))
        other = rotate(conjugate(quaternion(behind.q_body_from_inertial)), vector(behind.felt_m_s2))
        residual, is_inside = apply(axes, subtract(own, other)), True
        for axis in range(3):
            out[row, axis], out[row, 3 + axis] = error[axis], residual[axis]
            is_inside &= abs(error[axis]) <= box_m[axis]
        days = (ahead.time_ns - epoch_ns) * (1e-9 / DAY_S)
        out[row, 6] = norm(gap)
        out[row, 7], out[row, 8] = (days, 0.0) if is_inside else (0.0, days)


def _whole_and_settled(*peaks: Metric) -> list[Metric]:
    return [
        metric
        for peak in peaks
        for metric in (peak._replace(is_settled=False), peak._replace(name=f"settled_{peak.name}"))
    ]


def _spectral_metrics(scenario: Scenario) -> list[Metric]:
    signal = "the true differential acceleration without gravity"

    def leak(welch: Welch) -> float:
        from sil.scoring.gravity_leak import greatest_leak

        axis_m = mean_axis(*scenario.orbit.state(scenario.epoch_ns), EARTH_J2)
        return greatest_leak(welch.in_band(), (EARTH_MU / axis_m**3) ** 0.5)

    return [
        band_metric("residual", signal),
        *(
            spectral_metric(
                f"residual_{side}_band_asd_max_m_s2_sqrt_hz",
                f"Greatest spectral density of {signal} {side} analysis.band_hz, divided by the "
                "rise of its bound there",
                peak,
            )
            for side, peak in (
                ("below", lambda welch: welch.peak_below_band()),
                ("above", lambda welch: welch.peak_above_band()),
            )
        ),
        spectral_metric(
            "gravity_leak_max",
            f"Greatest gain in analysis.band_hz from the gravity signal to {signal}",
            leak,
        ),
    ]


def _motion(scenario: Scenario, formation: FormationSpec) -> Monitor:
    epoch_ns, goal = scenario.epoch_ns, (formation.distance_m, vector(formation.box_m))
    lasting, acquired_days = lasting_since("in_box")
    residuals = {f"{axis}_m_s2": label for axis, label in offsets.AXES.items()}
    spectrum = in_band(scenario, "Differential acceleration without gravity", residuals)

    def measure(batch: Batch, out: Array) -> None:
        compiled(_measure)((batch.states, batch.messages), epoch_ns, goal, out)

    metrics = _whole_and_settled(*offsets.peaks("Greatest formation error"))
    metrics += [
        Metric(
            "distance_min_m",
            "Least distance between the two spacecraft",
            Growth.TROUGH,
            lambda totals: totals.lowest("distance_m"),
            is_settled=False,
        ),
        Metric(
            "acquisition_days",
            "Time after which the errors stay inside formation.box_m until the end",
            Growth.OUTCOME,
            acquired_days,
            is_settled=False,
        ),
        *_spectral_metrics(scenario),
    ]
    return Monitor(
        "formation",
        "The spacecraft ahead less that behind, and less the distance to keep.",
        [
            *offsets.COLUMNS,
            *(Field(name, "m/s^2", "Frenet", "Acceleration without gravity") for name in residuals),
            Field("distance_m", "m", "", "Distance between the two spacecraft"),
            *lasting,
        ],
        measure,
        metrics,
        [
            *offsets.plots("Formation error"),
            Plot("Differential acceleration without gravity", "m/s²", residuals),
        ],
        follows=f"{formation.behind}.{TRUE_STATE}",
        spectrum=spectrum._replace(
            limit="residual_asd_max_m_s2_sqrt_hz",
            slopes=tuple(scenario.analysis.bound_slopes),
            inputs=tuple(column.name for column in offsets.COLUMNS),
        ),
        subject=formation.ahead,
    )


def _command(scenario: Scenario, formation: FormationSpec) -> Monitor:
    columns = {f"{axis}_m_s2": label for axis, label in offsets.AXES.items()}
    along, *across = columns
    ahead = scenario.members[formation.ahead]
    period_s = ahead.flight_tasks[ahead.writers_of("FormationStatus")[0][0]].period_s
    spectrum = in_band(scenario, "Formation command", columns)

    def measure(batch: Batch, out: Array) -> None:
        out[:] = batch.messages["command_m_s2"]

    return Monitor(
        "formation_command",
        "The differential acceleration that the spacecraft ahead commands.",
        [Field(name, "m/s^2", "Frenet", label.capitalize()) for name, label in columns.items()],
        measure,
        [
            *_whole_and_settled(
                peak_metric(
                    "along_command_max_m_s2", "Greatest formation command along the track", along
                ),
                peak_metric("lateral_command_max_m_s2", "The same on the other two axes", *across),
            ),
            band_metric("command", "the formation command"),
        ],
        [Plot("Formation command", "m/s²", columns)],
        follows=f"{formation.ahead}.formation_status",
        spectrum=spectrum._replace(limit="command_asd_max_m_s2_sqrt_hz", step_s=period_s),
        subject=formation.ahead,
    )


def monitors(scenario: Scenario) -> Iterator[Monitor]:
    if (formation := scenario.formation) is None:
        return
    yield _motion(scenario, formation)
    topics = scenario.members[formation.ahead].topics
    if topics.get("formation_status") == messages()["FormationStatus"]:
        yield _command(scenario, formation)
