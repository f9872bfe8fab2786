"""From a name or a file to a checked bench and its scenario, and back to text."""

from collections.abc import Iterator, Sequence
from functools import partial
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import tomlkit

from fsw.support.spelling import nearest
from hil.bench.catalog import BENCHES
from hil.bench.checks import conflicts, fitting_of
from hil.bench.schema import FORMAT, Bench
from sil.bench_interface import (
    DAY_S,
    MAX_DAYS,
    SCENARIOS,
    InputError,
    Layer,
    Loaded,
    Problem,
    Scenario,
    check_format,
    current_key,
    flatten,
    load,
    name_of,
    nested,
    overlay,
    place_of,
    read_files,
    refusal,
    run_folder,
    setting,
    translated,
    validated,
)

_MODELLED_ERRORS: dict[str, dict[str, Any]] = {
    "gps": {"position_sigma_m": 0.0},
    "gyro": {"angle_random_walk_rad_sqrt_s": 0.0, "bias_sigma_deg_h": 0.0},
    "magnetometer": {"field_sigma_nT": 0.0, "bias_nT": [0.0, 0.0, 0.0]},
    "star_tracker": {"attitude_sigma_mrad": 0.0},
    "wheels": {"noise_N_m_sqrt_s": 0.0, "scale_error_ppm": 0.0},
}
"""What a real device brings into the loop itself, and its model must not add again."""


class LoadedBench(NamedTuple):
    name: str
    bench: Bench
    layers: list[Layer]
    loaded: Loaded
    is_lockstep: bool
    is_armed: bool

    def place_of(self, device: str) -> str:
        return f"{place_of(self.layers, ('devices', device, 'port'))}: devices.{device}"

    def resolved_text(self) -> str:
        """The resolved bench file, which the run folder holds beside the resolved scenario."""
        data = self.bench.model_dump(exclude_none=True, exclude={"settings"})
        heading = "# Fully resolved: `hil run` on this file runs the same bench again.\n"
        return heading + tomlkit.dumps(data | {"scenario": run_folder.SCENARIO})


def length_setting(label: str, seconds: float) -> Layer:
    if not isinstance(seconds, Real) or not 0 < seconds <= MAX_DAYS * DAY_S:
        raise InputError(f"{label}: must be above 0 and at most {MAX_DAYS * DAY_S:.0f}.")
    return setting(label, "fly_days", float(seconds) / DAY_S)


def load_bench(
    name_or_path: str, settings: Sequence[Layer] = (), *, lockstep: bool = False, arm: bool = False
) -> LoadedBench:
    """A setting whose key the bench lacks is the scenario's. Raises `InputError`."""
    files = read_files(name_or_path, BENCHES)
    own = [layer for layer in settings if all(map(_is_for_bench, layer.data))]
    layers, others = [*files, *own], [layer for layer in settings if layer not in own]
    data: dict[str, Any] = {}
    for at, layer in enumerate(layers):
        check_format(layer, layers, "bench file", FORMAT)
        layer = layers[at] = translated(
            layer, partial(current_key, Bench, stated=[data, layer.data])
        )
        overlay(data, layer, layer.data)
    if "scenario" not in data and "duration_days" in data:
        raise InputError(f"{files[-1].label}: this is a scenario. A bench file names one.")

    def sound_conflicts(sound: Bench) -> Iterator[Problem]:
        scenario = load(_scenario_path(sound, layers), _changes(sound, layers) + others).scenario
        return conflicts(sound, scenario, lockstep=lockstep, arm=arm)

    bench = validated(Bench, data, layers, sound_conflicts)
    changes = _changes(bench, layers) + others
    path = _scenario_path(bench, layers)
    loaded = load(path, changes)
    if loaded.scenario.spacecraft:
        place = place_of(layers, ("scenario",))
        raise InputError(f"{place}: scenario: it has a [spacecraft] table, and a bench flies one.")
    if problems := list(conflicts(bench, loaded.scenario, lockstep=lockstep, arm=arm)):
        raise refusal(layers, problems)
    if quieting := list(_without_modelled_errors(bench, loaded)):
        loaded = load(path, changes + quieting)
    return LoadedBench(name_of(files[-1]) or "bench", bench, layers, loaded, lockstep, arm)


def _changes(bench: Bench, layers: list[Layer]) -> list[Layer]:
    return [
        Layer(place_of(layers, ("settings", *key)), nested(key, value))
        for key, value in flatten(bench.settings)
    ]


def _is_for_bench(key: str) -> bool:
    """A misspelt key goes to the file whose key it resembles, to get its hint there."""
    return nearest(key, [*Bench.model_fields, *Scenario.model_fields]) in Bench.model_fields


def _scenario_path(bench: Bench, layers: list[Layer]) -> str:
    stating = next(layer for layer in reversed(layers) if "scenario" in layer.data)
    folder = Path() if stating.text is None else Path(stating.label).parent
    try:
        return str(SCENARIOS.find(bench.scenario, folder))
    except InputError as error:
        raise InputError(f"{place_of(layers, ('scenario',))}: scenario: {error}") from None


def _without_modelled_errors(bench: Bench, loaded: Loaded) -> Iterator[Layer]:
    for name, spec in bench.devices.items():
        if spec.mode == "real" and spec.join != "monitor":
            fitting = fitting_of(spec, loaded.scenario)
            for device in fitting.served:
                errors = _MODELLED_ERRORS.get(fitting.kind_of(device), {})
                yield Layer(f"devices.{name}.join", nested(device, errors))
