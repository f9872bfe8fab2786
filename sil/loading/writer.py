"""Scenarios as TOML: resolved for a run folder, or commented for a user to edit."""

import tomllib
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import Table

from sil.files.aliases import rename_keys
from sil.files.layers import Layer, anchor_paths, overlay
from sil.files.run_folder import RESOLVED_HEADING
from sil.files.textfile import write_new
from sil.loading.loader import load
from sil.scenario.as_flown import as_flown
from sil.scenario.schema import Scenario
from sil.vehicle.actuators import KINDS as ACTUATOR_KINDS

_ORDERED_SECTIONS = {"tasks", "activities", "phases", *ACTUATOR_KINDS, "faults", "commands"}


def resolved_text(scenario: Scenario, *, is_flown: bool = False) -> str:
    """Every key, defaults included, so that a later change of a default cannot change the run. Only
    `is_flown` fixes the derived values and an orbit file's state, since a campaign may vary what
    they come from."""
    keys = as_flown(scenario) if is_flown else scenario.model_dump(exclude_none=True)
    return RESOLVED_HEADING + tomlkit.dumps(keys)


def _parsed(file: Layer) -> Any:
    """The file with its comments, and with its keys under their present names."""
    document = tomlkit.parse(file.text or "")
    rename_keys(document, file.renamed)
    if "remove" in file.data:
        document["remove"] = file.data["remove"]
    return document


def _as_full_tables(document: Any, data: dict[str, Any]) -> Any:
    """An inline entry would be written ahead of the tables beside it, and their order matters."""
    plain = dict(document)
    for section in _ORDERED_SECTIONS & data.keys():
        plain[section] = {
            name: entry
            if isinstance(entry, Table) and not entry.is_super_table()
            else data[section][name]
            for name, entry in document[section].items()
        }
    return plain


def _in_order(document: Any, scenario: Scenario) -> str:
    """The text. A section that is split over several headers takes new tables into its first
    part, so it is written anew if that has changed its order."""
    written = tomllib.loads(document.as_string())
    for section in sorted(_ORDERED_SECTIONS & written.keys()):
        if list(written[section]) != (order := list(getattr(scenario, section))):
            entries, tables = _as_full_tables(document, written)[section], tomlkit.table(True)
            for name in order:
                tables[name] = entries[name]
            del document[section]
            document[section] = tables
    return str(document.as_string())


def write_copy(name_or_path: str, path: Path) -> None:
    """Writes a scenario and all that it extends as one new file, with the comments."""
    scenario, (base, *changes) = load(name_or_path)
    document = _parsed(base)
    anchor_paths(document, base)
    for layer in changes:
        overlay(document, layer, _as_full_tables(_parsed(layer), layer.data))
    document.pop("name", None)
    for key in ("optional_tasks", "optional_devices"):
        document.pop(key, None)
    for table, name in scenario.left_out:
        document.get(table, {}).pop(name, None)
    write_new(path, _in_order(document, scenario))
