"""The battery's charge, the power that comes and goes, and what went without."""

from collections.abc import Iterator

from fsw.declarations import Field
from sil.files.plots import Plot
from sil.numerics.kernels import Array
from sil.scenario.schema import Scenario
from sil.scoring.monitor import Batch, Growth, Metric, Monitor
from sil.vehicle.power import CHARGE, DRAWN, EVERYTHING, GENERATED, NOTHING, REFUSED, THRUSTERS

_REFUSALS = {
    THRUSTERS: "A thruster or its heater had no power, and stayed off, for the first time at {} s.",
    EVERYTHING: "The power failed for the first time at {} s. Actuators, and sensors that draw "
    "power, stop while it is out, but the flight core runs on.",
}


def _mean(name: str, meaning: str, column: str) -> Metric:
    return Metric(name, meaning, Growth.AVERAGE, lambda t: t.mean(column), is_settled=False)


def monitors(scenario: Scenario) -> Iterator[Monitor]:
    if scenario.battery is None:
        return
    notes: list[str] = []
    untold, owner = dict(_REFUSALS), scenario.craft and f"{scenario.craft}: "

    def measure(batch: Batch, out: Array) -> None:
        power = batch.power
        out[:, 0], out[:, 1] = 100.0 * power[:, CHARGE], power[:, GENERATED]
        out[:, 2], out[:, 3] = power[:, DRAWN], power[:, REFUSED] != NOTHING
        for level in list(untold):
            if len(times_ns := batch.states["time_ns"][power[:, REFUSED] == level]):
                seconds = (times_ns[0] - scenario.epoch_ns) / 1e9
                notes.append(owner + untold.pop(level).format(f"{seconds:.10g}"))

    yield Monitor(
        "power",
        "The true state of the power system.",
        [
            Field("battery_percent", "%", "", "The battery's charge"),
            Field("array_W", "W", "", "What the solar cells can give"),
            Field("load_W", "W", "", "What the loads and the devices draw, mean over the step"),
            Field("is_short", "", "", "1 if a device or a load got no power, else 0"),
        ],
        measure,
        [
            Metric(
                "battery_min_percent",
                "Least charge of the battery",
                Growth.TROUGH,
                lambda totals: totals.lowest("battery_percent"),
                is_settled=False,
            ),
            _mean("array_power_mean_W", "Mean power that the solar cells can give", "array_W"),
            _mean("load_power_mean_W", "Mean power of all loads and devices", "load_W"),
            Metric(
                "unpowered_s",
                "Time for which a device or a load got no power",
                Growth.TOTAL,
                lambda totals: totals.sum("is_short") * scenario.steps.attitude_s,
                is_settled=False,
            ),
        ],
        [
            Plot("Battery", "%", {"battery_percent": "charge"}, limits=("battery_min_percent",)),
            Plot("Electrical power", "W", {"array_W": "solar cells", "load_W": "loads"}),
        ],
        notes=notes,
    )
