"""The sensors. Every module here but `base` is one model, found by its `MODEL`."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

from sil.kernels import Array, Row, kernel_chosen_by
from sil.vehicle.faults import NOTHING, Faults, corrupt
from sil.vehicle.sensors.base import Scene, SensorModel

MODELS: dict[str, SensorModel] = {
    path.stem: import_module(f"{__name__}.{path.stem}").MODEL
    for path in sorted(Path(__file__).parent.glob("*.py"))
    if path.stem not in ("__init__", "base")
}

Groups = tuple[tuple[Array, Array, Array], ...]
"""For each model, in order: its sensors' records, room for one of its messages, and the same room
as plain numbers."""


def _sampler_for(groups: Any, *_: Any) -> Callable[..., None]:
    """Unrolls the loop over the models, since each has its own record type and kernel."""
    if len(groups) == 0:
        return lambda groups, scene, faults, clock, publish, core: None
    sample = list(MODELS.values())[-len(groups)].sample

    def sample_first_and_rest(
        groups: Groups, scene: Scene, faults: Faults, clock: Row, publish: Any, core: int
    ) -> None:
        sensors, message, signal = groups[0]
        for index in range(len(sensors)):
            sensor, has_sample = sensors[index], False
            if clock.tick == sensor.next_tick:
                sensor.next_tick += sensor.period_ticks
                has_sample = sample(sensor, scene, message[0])
            valid_tick = clock.tick if has_sample else NOTHING
            if sensor.fault_count:
                valid_tick = corrupt(faults, sensor, signal, clock.tick, has_sample, scene.noise)
            if valid_tick != NOTHING:
                time_ns = clock.epoch_ns + valid_tick * clock.step_ns
                publish(core, sensor.input, time_ns, message.ctypes.data, message.itemsize)
        sample_sensors(groups[1:], scene, faults, clock, publish, core)

    return sample_first_and_rest


@kernel_chosen_by(_sampler_for)
def sample_sensors(
    groups: Groups, scene: Scene, faults: Faults, clock: Row, publish: Any, core: int
) -> None:
    """Samples every sensor that is due, and publishes whatever its faults let through."""
    _sampler_for(groups)(groups, scene, faults, clock, publish, core)
