"""The layers that make up a scenario: the files that it extends, itself, and each setting.

Every layer knows where its keys stand, so that an error can name the place.
"""

import re
import tomllib
from collections.abc import Iterator, Mapping, MutableMapping, ValuesView
from copy import deepcopy
from pathlib import Path
from typing import Any, NamedTuple

from fsw.support.spelling import typed_value
from sil.files.catalog import Catalog
from sil.files.errors import InputError
from sil.files.textfile import read_text

MAX_FILE_BYTES = 1_000_000
MAX_FILES = 16
MAX_DEPTH = 16

Key = tuple[str, ...]

_OTHER_PATHS = [("ground", "sites")]
_PORTS = ("mode", "burn_request", "thrust_request", "thruster_status")
RETIRED_TABLE = ("tasks", "thruster_manager", "topics")
"""The first release's scenarios disconnect ports here, so a user's file may remove those keys."""
_RETIRED_KEYS = [RETIRED_TABLE, *((*RETIRED_TABLE, port) for port in _PORTS)]
_PART = r"""[\w-]+|"[^"\n]*"|'[^'\n]*'"""
_DOTTED = rf"(?:{_PART})(?:\s*\.\s*(?:{_PART}))*"
_HEADER = re.compile(rf"\s*\[+\s*({_DOTTED})\s*\]+\s*(?:#.*)?")
_ASSIGNMENT = re.compile(rf"\s*({_DOTTED})\s*=")
_SURROGATE = re.compile("[\ud800-\udfff]")
_SYNTAX_ERROR = re.compile(r"(.*) \(at (?:line (\d+), column (\d+)|end of document)\)", re.DOTALL)


class Layer(NamedTuple):
    label: str
    data: dict[str, Any]
    text: str | None = None
    """The file's text, or None for a setting."""
    renamed: Mapping[Key, Key] = {}
    """The key in `data` for each that the text has under an old name."""

    def places(self) -> Iterator[tuple[Key, str]]:
        """Each key that the layer sets, and its place as an error shows it."""
        if self.text is None:
            yield from ((key, self.label) for key, _ in flatten(self.data))
            return
        table: Key = ()
        for number, line in enumerate(self.text.split("\n"), 1):
            if header := _HEADER.fullmatch(line):
                table = split_key(header[1])
                yield table, f"{self.label}:{number}"
            elif assignment := _ASSIGNMENT.match(line):
                key = table + split_key(assignment[1])
                yield self.renamed.get(key, key), f"{self.label}:{number}"


def split_key(dotted: str) -> Key:
    return tuple(part.strip("\"'") for part in re.findall(_PART, dotted))


def flatten(table: Mapping[str, Any], prefix: Key = ()) -> Iterator[tuple[Key, Any]]:
    for name, value in table.items():
        if isinstance(value, Mapping) and value:
            yield from flatten(value, (*prefix, name))
        else:
            yield (*prefix, name), value


def nested(key: Key, value: Any) -> Any:
    for name in reversed(key):
        value = {name: value}
    return value


def place_of(layers: list[Layer], *keys: Key) -> str:
    """Where the deepest part of any of the keys was last set; failing that, the main layer."""
    found: str = next((one.label for one in layers[::-1] if one.text is not None), layers[0].label)
    best = (0, 0, False, 0)
    for order, layer in enumerate(layers):
        for known, place in layer.places():
            for rank, key in enumerate(keys):
                depth = min(len(known), len(key))
                # A key inside the table that is sought marks it too, but less well than a header.
                score = (depth, order, len(known) <= len(key), -rank)
                if depth and known[:depth] == key[:depth] and score > best:
                    best, found = score, place
    return found


def _within_limits(layer: Layer) -> Layer:
    """Refuses the depths and the integers that TOML's parser accepts but later code cannot
    handle."""
    level: list[Any] = [layer.data]
    for _ in range(MAX_DEPTH):
        if any(isinstance(item, int) and abs(item) > 1e300 for item in level):
            raise InputError(f"{layer.label[:200]}: a whole number has over 300 digits.")
        holders = (item.values() if isinstance(item, dict) else item for item in level)
        level = [inner for held in holders if isinstance(held, list | ValuesView) for inner in held]
    if level:
        raise InputError(f"{layer.label[:200]}: nested too deeply; the limit is {MAX_DEPTH}.")
    return layer


def read_file(path: Path) -> Layer:
    text = read_text(path, MAX_FILE_BYTES)
    try:
        layer = Layer(str(path), tomllib.loads(text), text)
    except RecursionError:
        raise InputError(f"{path}: not valid TOML: nested too deeply.") from None
    except ValueError as error:
        match = _SYNTAX_ERROR.fullmatch(str(error))
        cause, line, column = match.groups() if match else (str(error), None, None)
        lines = text.rstrip("\n").split("\n")
        number = min(int(line or len(lines)), len(lines))
        at = f" at column {column}" if column else ""
        shown = lines[number - 1].strip()[:100]
        raise InputError(f"{path}:{number}: not valid TOML{at}: {cause}, in {shown!r}.") from None
    _within_limits(layer)
    if undecoded := [key for key, value in flatten(layer.data) if "\ufffd" in f"{key}{value}"]:
        raise InputError(
            f"{place_of([layer], undecoded[0])}: {'.'.join(undecoded[0])} has a character that is "
            "not UTF-8, and its code page is not known. Save the file as UTF-8."
        )
    return layer


def read_files(name: str, catalog: Catalog) -> list[Layer]:
    """Reads a file and those that it extends. The base comes first, and the file itself last."""
    layers: list[Layer] = []
    paths = [catalog.find(name)]
    while True:
        layers.insert(0, read_file(paths[-1]))
        parent = layers[0].data.get("extends")
        if parent is None:
            return layers
        place = place_of(layers[:1], ("extends",))
        if not isinstance(parent, str):
            raise InputError(f"{place}: extends must be a shipped name or a path, in quotes.")
        try:
            paths.append(catalog.find(parent, paths[-1].parent))
        except InputError as error:
            raise InputError(f"{place}: extends: {error}") from None
        if any(paths[-1].samefile(earlier) for earlier in paths[:-1]):
            raise InputError(f"{place}: extends goes in a loop: {' -> '.join(map(str, paths))}.")
        if len(paths) > MAX_FILES:
            raise InputError(f"{place}: extends goes through more than {MAX_FILES} files.")


def descriptions(catalog: Catalog) -> Iterator[str]:
    """A line for each shipped file."""
    width = max(map(len, catalog.shipped()))
    for name, path in catalog.shipped().items():
        yield f"{name:{width}}  {read_file(path).data['description']}"


def setting(label: str, dotted: str, value: Any) -> Layer:
    """A layer that sets one key."""
    if _SURROGATE.search(label):
        raise InputError(f"{label!a}: it has a character that is not UTF-8.")
    if not re.fullmatch(_DOTTED, dotted.strip()):
        raise InputError(f'{label}: "{dotted}" is not a key like tasks.navigation.period_s.')
    value = nested(split_key(dotted), value)
    if "extends" in value:
        raise InputError(f"{label}: extends can be given only in a file.")
    return _within_limits(Layer(label, value))


def typed_dispersion(assignment: str) -> Layer:
    """The layer for KEY=DISPERSION on a command line."""
    dotted, equals, text = assignment.partition("=")
    if not equals:
        raise InputError(f"--vary {assignment}: expected KEY=DISPERSION.")
    return setting(f"--vary {assignment}", "dispersions", {dotted.strip(): text})


def typed_setting(assignment: str) -> Layer:
    """The layer for KEY=VALUE on a command line. A value that is not TOML is text."""
    label = f"--set {assignment}"
    dotted, equals, text = assignment.partition("=")
    if not equals:
        raise InputError(f"{label}: expected KEY=VALUE.")
    return setting(label, dotted, typed_value(text))


def overlay(base: MutableMapping[str, Any], layer: Layer, data: Mapping[str, Any]) -> None:
    """Changes `base` as the layer says. `data` is the layer's, in a form that suits `base`."""
    removals = data.get("remove", [])
    if not isinstance(removals, list) or not all(isinstance(key, str) for key in removals):
        raise InputError(f'{_removal_place(layer)}: remove must be a list like ["wheels.z"].')
    for dotted in removals:
        if not remove_key(base, dotted):
            raise InputError(f'{_removal_place(layer)}: remove: there is no "{dotted}" to remove.')
    merge(base, {key: value for key, value in data.items() if key not in ("extends", "remove")})
    anchor_paths(base, layer)


def remove_key(base: MutableMapping[str, Any], dotted: str) -> bool:
    """Removes a dotted key. Returns False if it is not there."""
    *tables, last = split_key(dotted) or ("",)
    holder: Any = base
    for name in tables:
        holder = holder.get(name) if isinstance(holder, Mapping) else None
    if not isinstance(holder, MutableMapping) or last not in holder:
        return (*tables, last) in _RETIRED_KEYS
    del holder[last]
    return True


def is_path(key: Key) -> bool:
    return (key[-1].endswith("_file") or key in _OTHER_PATHS) and key[0] != "dispersions"


def anchor_paths(base: MutableMapping[str, Any], layer: Layer) -> None:
    """Makes the layer's paths absolute in `base`. A path is from the file that states it."""
    folder = Path() if layer.text is None else Path(layer.label).parent
    for key, value in flatten(layer.data):
        if is_path(key) and isinstance(value, str) and value:
            merge(base, nested(key, str((folder / value).absolute())))


def _removal_place(layer: Layer) -> str:
    return layer.label if layer.text is None else place_of([layer], ("remove",))


def merge(base: MutableMapping[str, Any], changes: Mapping[str, Any]) -> None:
    for name, value in changes.items():
        if isinstance(value, Mapping) and isinstance(base.get(name), MutableMapping):
            merge(base[name], value)
        else:
            base[name] = deepcopy(value)
