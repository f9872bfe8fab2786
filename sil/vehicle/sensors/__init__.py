"""The sensors. Every module here but the shared ones is one model, found by its `MODEL`."""

from collections.abc import Callable, Iterator, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

from sil.numerics.kernels import Array, kernel_chosen_by
from sil.vehicle.sensors.base import Scene, SensorModel, SensorSpec

MODELS: dict[str, SensorModel] = {
    path.stem: import_module(f"{__name__}.{path.stem}").MODEL
    for path in sorted(Path(__file__).parent.glob("*.py"))
    if path.stem not in ("__init__", "base", "mounting", "receiver")
}

Groups = tuple[tuple[Array, Array], ...]
"""For each model, in order: its sensors' records, and room for a message from each."""


def _sampler_for(groups: Any, *_: Any) -> Callable[..., None]:
    """Unrolls the loop over the models, since each has its own record type and kernel."""
    if len(groups) == 0:
        return lambda groups, scene, tick, outlets: None
    sample = list(MODELS.values())[-len(groups)].sample

    def sample_first_and_rest(groups: Groups, scene: Scene, tick: int, outlets: Array) -> None:
        sensors, messages = groups[0]
        for index in range(len(sensors)):
            sensor = sensors[index]
            if tick == sensor.next_tick:
                sensor.next_tick += sensor.period_ticks
                outlets[sensor.outlet].has_sample = sample(sensor, scene, messages[index])
        sample_sensors(groups[1:], scene, tick, outlets)

    return sample_first_and_rest


@kernel_chosen_by(_sampler_for)
def sample_sensors(groups: Groups, scene: Scene, tick: int, outlets: Array) -> None:
    """Samples every sensor that is due, and tells its outlet."""
    _sampler_for(groups)(groups, scene, tick, outlets)


def sensor_notes(specs: Mapping[str, SensorSpec], groups: Groups) -> Iterator[str]:
    for model, (sensors, _) in zip(MODELS.values(), groups, strict=True):
        names = [name for name, spec in specs.items() if isinstance(spec, model.spec)]
        for name, sensor in zip(names, sensors, strict=True):
            if remark := model.remark(sensor):
                yield f'The sensor "{name}" {remark}.'
