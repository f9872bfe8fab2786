"""Height and drag, and the momentum that the disturbances leave in the wheels."""

from collections.abc import Iterator

from fsw.declarations import Field
from sil.files.plots import Plot
from sil.numerics.kernels import Array
from sil.scenario.schema import Scenario
from sil.scoring.monitor import Batch, Growth, Metric, Monitor, peak_metric

_MOMENTA = {f"{axis}_N_m_s": axis for axis in "xyz"}


def _measure_orbit(batch: Batch, out: Array) -> None:
    out[:, 0] = 1e-3 * batch.states["height_m"]
    out[:, 1] = 1e3 * batch.states["drag_N"]
    out[:, 2] = batch.states["drag_N"] / batch.states["mass_kg"]


def _measure_wheels(batch: Batch, out: Array) -> None:
    for axis in range(3):
        out[:, axis] = batch.states["wheel_momentum_N_m_s"][:, axis]


def monitors(scenario: Scenario) -> Iterator[Monitor]:
    plots = [Plot("Height", "km", {"height_km": "height"}, limits=("height_min_km",))]
    if scenario.environment.drag:
        plots.append(Plot("Drag", "mN", {"drag_mN": "drag"}))
    yield Monitor(
        "orbit",
        "The true height and drag.",
        [
            Field("height_km", "km", "", "Height above the ellipsoid"),
            Field("drag_mN", "mN", "", "Drag force"),
            Field("drag_m_s2", "m/s^2", "", "Drag acceleration"),
        ],
        _measure_orbit,
        [
            Metric(
                "height_min_km",
                "Least height above the ellipsoid",
                Growth.TROUGH,
                lambda totals: totals.lowest("height_km"),
                is_settled=False,
            ),
            Metric(
                "drag_mean_mN",
                "Mean drag force",
                Growth.AVERAGE,
                lambda totals: totals.mean("drag_mN"),
                is_settled=False,
            ),
            peak_metric("drag_max_mN", "Greatest drag force", "drag_mN", is_settled=False),
            Metric(
                "drag_delta_v_m_s",
                "Delta-v that the drag took",
                Growth.TOTAL,
                lambda totals: totals.sum("drag_m_s2") * scenario.steps.attitude_s,
                is_settled=False,
            ),
        ],
        plots,
    )
    if scenario.wheels:
        peak = peak_metric(
            "wheel_momentum_max_N_m_s",
            "Greatest momentum in the wheels, on any body axis",
            *_MOMENTA,
            is_settled=False,
        )
        yield Monitor(
            "wheels",
            "The true momentum in the wheels.",
            [Field(name, "N m s", "body", "Sum over the wheels") for name in _MOMENTA],
            _measure_wheels,
            [peak],
            [Plot("Wheel momentum", "N m s", _MOMENTA, limits=(peak.name,), is_signed=True)],
        )
