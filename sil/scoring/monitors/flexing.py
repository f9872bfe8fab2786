"""How far the panels bend and the propellant sloshes."""

from collections.abc import Iterator

from fsw.declarations import Field
from sil.files.plots import Plot
from sil.numerics.kernels import Array
from sil.scenario.schema import Scenario
from sil.scoring.monitor import Batch, Monitor, peak_metric
from sil.vehicle.structure.layout import springs_of

_KINDS = {
    "panels": ("panel_angle", "mrad", "Bending of the panels", "angle of a panel on its hinge"),
    "slosh": ("slosh_offset", "mm", "Slosh", "distance of a slosh mass from rest"),
}


def _measure(batch: Batch, out: Array) -> None:
    out[:] = 1e3 * batch.joints.reshape(out.shape)


def monitors(scenario: Scenario) -> Iterator[Monitor]:
    joints = springs_of(scenario.built if scenario.as_built else scenario)
    columns, metrics, plots = [], [], []
    for table, (quantity, unit, title, meaning) in _KINDS.items():
        lines = {f"{key[1]}_{unit}": key[1] for key in joints if key[0] == table}
        for column in lines:
            columns.append(Field(column, unit, "", f"The {meaning}"))
            columns.append(Field(f"{column}_s", f"{unit}/s", "", "Its rate of change"))
        if lines:
            metrics.append(peak_metric(f"{quantity}_max_{unit}", f"Greatest {meaning}", *lines))
            plots.append(Plot(title, unit, lines, limits=(metrics[-1].name,), is_signed=True))
    if joints:
        yield Monitor("flexing", "The joints' true motion.", columns, _measure, metrics, plots)
