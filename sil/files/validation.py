"""From a file's layers to a validated table, or to a refusal that names every mistake."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from sil.files.errors import InputError
from sil.files.layers import Layer, place_of
from sil.files.partial_validation import further_problems
from sil.files.problems import Problem, from_validation, refusal
from sil.files.spec import Spec

Checked = TypeVar("Checked", bound=Spec)


def name_of(file: Layer) -> str:
    return Path(file.label).name.partition(".")[0]


def validated(
    spec: type[Checked],
    data: dict[str, Any],
    layers: list[Layer],
    check: Callable[[Checked], Iterable[Problem]] = lambda _: (),
) -> Checked:
    """Validates the data. If a table has a mistake, the refusal also has what `check` finds among
    the valid keys."""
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
