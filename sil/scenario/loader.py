"""From a name or a file, and any settings, to a checked scenario."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from pydantic import ValidationError

from sil.errors import InputError
from sil.scenario.checks import conflicts, lone_problems
from sil.scenario.layers import Layer, overlay, place_of, read_files
from sil.scenario.members import with_members
from sil.scenario.problems import Problem, from_validation, refusal
from sil.scenario.salvage import further_problems
from sil.scenario.schema import FORMAT, Scenario
from sil.spec import Spec

Checked = TypeVar("Checked", bound=Spec)


class Loaded(NamedTuple):
    scenario: Scenario
    layers: list[Layer]
    """Where its keys came from."""


def load(name_or_path: str, settings: Sequence[Layer] = ()) -> Loaded:
    """Raises `InputError` with every mistake that it finds."""
    return load_layers([*read_files(name_or_path), *settings])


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


def name_of(file: Layer) -> str:
    return Path(file.label).name.partition(".")[0]


def validated(
    spec: type[Checked],
    data: dict[str, Any],
    layers: list[Layer],
    check: Callable[[Checked], Iterable[Problem]] = lambda _: (),
) -> Checked:
    """If a table has a mistake, the refusal also has what `check` finds among the sound keys."""
    offers: dict[str, list[str]] = {}
    try:
        return spec.model_validate(data, context=offers)
    except ValidationError as error:
        found = list(from_validation(error, offers))
    told = {problem.key for problem in found}
    found += [one for one in further_problems(spec, data, check) if one.key not in told]
    raise refusal(layers, found)


def check_format(layer: Layer, layers: list[Layer], kind: str, version: int) -> None:
    if layer.text is not None and "format" not in layer.data:
        raise InputError(f"{layer.label}: a {kind} must start with the line: format = {version}")
    stated = layer.data.get("format", version)
    if stated != version:
        place = place_of(layers if layer.text is None else [layer], ("format",))
        is_newer = isinstance(stated, int) and stated > version
        advice = "Upgrade Stationkeep" if is_newer else f"Write format = {version}, without quotes"
        raise InputError(
            f"{place}: format is {stated!r}, and this version reads {version}. {advice}."
        )
