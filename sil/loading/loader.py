"""From a name or a file, and any settings, to a checked scenario."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from sil.files.layers import Layer, overlay, read_files
from sil.files.problems import Problem, refusal
from sil.files.validation import check_format, name_of, validated
from sil.loading.checks import conflicts, lone_problems
from sil.loading.members import with_members
from sil.scenario.schema import FORMAT, Scenario
from sil.scenario.shipped import SCENARIOS


class Loaded(NamedTuple):
    scenario: Scenario
    layers: list[Layer]
    """Where its keys came from."""


def load(name_or_path: str, settings: Sequence[Layer] = ()) -> Loaded:
    """Raises `InputError` with every mistake that it finds."""
    return load_layers([*read_files(name_or_path, SCENARIOS), *settings])


def load_layers(layers: list[Layer]) -> Loaded:
    files = [layer for layer in layers if layer.text is not None]
    data: dict[str, Any] = {}
    for layer in layers:
        check_format(layer, layers, "scenario", FORMAT)
        if layer is files[-1]:
            data["name"] = name_of(layer) or "scenario"
        overlay(data, layer, layer.data)
    scenario = validated(Scenario, data, layers, _lone_problems)
    if scenario.spacecraft:
        return Loaded(with_members(scenario, layers), layers)
    if problems := list(_lone_problems(scenario)):
        raise refusal(layers, problems)
    return Loaded(scenario, layers)


def _lone_problems(scenario: Scenario) -> Iterator[Problem]:
    if not scenario.spacecraft:
        yield from conflicts(scenario)
        yield from lone_problems(scenario)
