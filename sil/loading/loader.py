"""From a name or a file, and any settings, to a checked scenario."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from sil.files.aliases import current_key, translated
from sil.files.errors import InputError
from sil.files.layers import Key, Layer, overlay, read_files, split_key
from sil.files.problems import Problem, refusal
from sil.files.validation import check_format, name_of, validated
from sil.loading.checks import conflicts, lone_problems
from sil.loading.members import with_members
from sil.loading.optional_parts import variants
from sil.loading.orbit_file import making_way_for_orbit_file, take_epoch_from_orbit
from sil.loading.spares import removing_spares_with_primaries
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
    main = [layer for layer in layers if layer.text is not None][-1]
    layers = list(layers)
    data: dict[str, Any] = {}
    for at, layer in enumerate(layers):
        check_format(layer, layers, "scenario", FORMAT)
        if layer is main:
            data["name"] = name_of(layer) or "scenario"
        layer = translated(layer, partial(_current_key, [data, layer.data]))
        layer = layers[at] = making_way_for_orbit_file(layer, data, layers[:at])
        with removing_spares_with_primaries(data):
            overlay(data, layer, layer.data)
    take_epoch_from_orbit(data, layers)
    refusals = []
    for variant in variants(data, layers):
        try:
            return _checked(variant, layers)
        except InputError as error:
            refusals.append(error)
    raise refusals[0]


def _checked(data: dict[str, Any], layers: list[Layer]) -> Loaded:
    scenario = validated(Scenario, data, layers, _lone_problems)
    if scenario.spacecraft:
        return Loaded(with_members(scenario, layers), layers)
    if problems := list(_lone_problems(scenario)):
        raise refusal(layers, problems)
    return Loaded(scenario, layers)


def _current_key(stated: list[Any], key: Key) -> Key:
    """The keys of the table of dispersions are themselves dotted keys of the scenario."""
    if len(key) < 2 or key[0] != "dispersions" or not (parts := split_key(key[-1])):
        return _current_plain_key(stated, key)
    name = _current_plain_key(stated, (*key[1:-1], *parts))[-1]
    return key if name == parts[-1] else (*key[:-1], ".".join([*parts[:-1], name]))


def _current_plain_key(stated: list[Any], key: Key) -> Key:
    """A spacecraft's own table has the keys of a scenario."""
    if key[:1] == ("spacecraft",) and len(key) > 2:
        fleets = [one.get("spacecraft") for one in stated]
        own = [fleet.get(key[1]) for fleet in fleets if isinstance(fleet, dict)]
        return (*key[:2], *current_key(Scenario, key[2:], [*stated, *own]))
    return current_key(Scenario, key, stated)


def _lone_problems(scenario: Scenario) -> Iterator[Problem]:
    if not scenario.spacecraft:
        yield from conflicts(scenario)
        yield from lone_problems(scenario)
