"""Scenarios as TOML: resolved for a run folder, or commented for a user to edit."""

from pathlib import Path

import tomlkit

from sil.errors import InputError
from sil.scenario.layers import anchor_paths, overlay
from sil.scenario.loader import load
from sil.scenario.schema import Scenario


def resolved_text(scenario: Scenario) -> str:
    """Every key, defaults included, so that a later change of a default cannot change the run."""
    heading = "# Fully resolved: `sil run` on this file repeats the run.\n"
    return heading + tomlkit.dumps(scenario.model_dump(exclude_none=True))


def write_copy(name_or_path: str, path: Path) -> None:
    """Writes a scenario and all that it extends as one new file, with the comments."""
    base, *changes = load(name_or_path).layers
    document = tomlkit.parse(base.text or "")
    anchor_paths(document, base)
    for layer in changes:
        overlay(document, layer, tomlkit.parse(layer.text or ""))
    document.pop("name", None)
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(document.as_string())
    except FileExistsError:
        raise InputError(f"{path}: already exists. Choose another name, or delete it.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None
