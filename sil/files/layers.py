"""The layers that make up a scenario: the files that it extends, itself, and each setting.

Every layer knows where its keys stand, so that an error can name the place.
"""

import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping, MutableMapping
from copy import deepcopy
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from fsw.support.limits import TYPED, OverLimit, check_data, check_toml, shortened
from fsw.support.spelling import typed_value
from sil.files.catalog import Catalog
from sil.files.errors import InputError
from sil.files.textfile import read_text

MAX_FILE_BYTES = 1_000_000
MAX_FILES = 16

Key = tuple[str, ...]

_PORTS = ("mode", "burn_request", "thrust_request", "thruster_status")
RETIRED_TABLE = ("tasks", "thruster_manager", "topics")
"""The first release's scenarios disconnect ports here, so a user's file may remove those keys."""
_RETIRED_KEYS = [RETIRED_TABLE, *((*RETIRED_TABLE, port) for port in _PORTS)]
_PART = r"""[\w-]++|"[^"\n]*+"|'[^'\n]*+'"""
# An atomic group, since Python before 3.11.5 matches a possessive repeat of a group wrongly.
_DOTTED = rf"(?:{_PART})(?>(?:[ \t]*+\.[ \t]*+(?:{_PART}))*)"
_KEY_LINE = re.compile(
    rf"^[^\S\n]*+(?:\[++[ \t]*+({_DOTTED})[ \t]*+\]++[ \t]*+(?:#.*)?$|({_DOTTED})[ \t]*+=)",
    re.MULTILINE,
)
"""A table's header, or an assignment."""
_SURROGATE = re.compile("[\ud800-\udfff]")
_SYNTAX_ERROR = re.compile(r"(.*) \(at (?:line (\d+), column (\d+)|end of document)\)", re.DOTALL)


class Layer(NamedTuple):
    label: str
    data: dict[str, Any]
    text: str | None = None
    """The file's text, or None for a setting."""
    renamed: Mapping[Key, Key] = {}
    """The key in `data` for each that the text has under an old name."""


class _Lines(NamedTuple):
    """Where a layer first sets each key, and where it first sets something inside each table."""

    of_key: dict[Key, int]
    inside: dict[Key, int]

    @classmethod
    def of(cls, keys: Iterable[tuple[Key, int]]) -> "_Lines":
        lines = cls({}, {})
        for key, line in keys:
            lines.of_key.setdefault(key, line)
            for depth in range(1, min(len(key), TYPED.depth + 1)):
                lines.inside.setdefault(key[:depth], line)
        return lines


def _keys_in(text: str, renamed: Mapping[Key, Key]) -> Iterator[tuple[Key, int]]:
    table: Key = ()
    line, counted = 1, 0
    for found in _KEY_LINE.finditer(text):
        line, counted = line + text.count("\n", counted, found.start()), found.start()
        if found[1]:
            # A line inside a long string can look like a header of any depth.
            table = split_key(found[1])[: TYPED.depth]
            yield table, line
        else:
            key = table + split_key(found[2])
            yield renamed.get(key, key), line


@lru_cache(maxsize=MAX_FILES)
def _lines_in(text: str, renamed: tuple[tuple[Key, Key], ...]) -> _Lines:
    return _Lines.of(_keys_in(text, dict(renamed)))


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
        if layer.text is None:
            lines = _Lines.of((key, 0) for key, _ in flatten(layer.data))
        else:
            lines = _lines_in(layer.text, tuple(layer.renamed.items()))
        for rank, key in enumerate(keys):
            # A key inside the table that is sought marks it too, but less well than a header.
            marks = [(len(key), False, lines.inside.get(key))]
            marks += [(n, True, lines.of_key.get(key[:n])) for n in range(1, len(key) + 1)]
            for depth, is_exact, line in marks:
                if line is not None and (score := (depth, order, is_exact, -rank)) > best:
                    best, found = score, f"{layer.label}:{line}" if line else layer.label
    return found


def _has_huge_integer(value: Any) -> bool:
    if isinstance(value, dict | list):
        return any(map(_has_huge_integer, value.values() if isinstance(value, dict) else value))
    return isinstance(value, int) and abs(value) > 1e300


def _check_removals(key: Key, removals: list[Any]) -> None:
    """Each entry is a dotted key."""
    try:
        check_data({one: None for one in removals if isinstance(one, str)}, TYPED)
    except OverLimit as error:
        raise OverLimit(str(error), key=key) from None


def _within_limits(layer: Layer) -> Layer:
    """Refuses what TOML's parser accepts but later code cannot handle."""
    try:
        check_data(layer.data, TYPED)
        for key, value in flatten(layer.data):
            if _has_huge_integer(value):
                raise OverLimit("a whole number has over 300 digits", key=key)
            if key[-1] == "remove" and isinstance(value, list):
                _check_removals(key, value)
    except OverLimit as error:
        place = layer.label if layer.text is None else place_of([layer], error.key)
        raise InputError(f"{place}: {error}.") from None
    return layer


def read_file(path: Path) -> Layer:
    text = read_text(path, MAX_FILE_BYTES)
    try:
        check_toml(text)
        layer = Layer(str(path), tomllib.loads(text), text)
    except OverLimit as error:
        raise InputError(f"{path}:{error.line}: {error}.") from None
    except ValueError as error:
        match = _SYNTAX_ERROR.fullmatch(str(error))
        cause, line, column = match.groups() if match else (str(error), None, None)
        lines = text.rstrip("\n").split("\n")
        number = min(int(line or len(lines)), len(lines))
        at = f" at column {column}" if column else ""
        shown = lines[number - 1].strip()[:100]
        cause = f"not valid TOML{at}: {shortened(cause)}, in {shown!r}"
        raise InputError(f"{path}:{number}: {cause}.") from None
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
            raise InputError(f"{place}: extends: {shortened(str(error), 1000)}") from None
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
        raise InputError(f"{shortened(label)!a}: it has a character that is not UTF-8.")
    label = shortened(label)
    if not re.fullmatch(_DOTTED, dotted.strip()):
        cause = f'"{shortened(dotted)}" is not a key like tasks.navigation.period_s'
        raise InputError(f"{label}: {cause}.")
    value = nested(split_key(dotted)[: TYPED.depth + 1], value)
    if "extends" in value:
        raise InputError(f"{label}: extends can be given only in a file.")
    return _within_limits(Layer(label, value))


def typed_dispersion(assignment: str) -> Layer:
    """The layer for KEY=DISPERSION on a command line."""
    dotted, equals, text = assignment.partition("=")
    if not equals:
        raise InputError(f"--vary {shortened(assignment)}: expected KEY=DISPERSION.")
    return setting(f"--vary {assignment}", "dispersions", {dotted.strip(): text})


def typed_setting(assignment: str) -> Layer:
    """The layer for KEY=VALUE on a command line. A value that is not TOML is text."""
    label = f"--set {assignment}"
    dotted, equals, text = assignment.partition("=")
    if not equals:
        raise InputError(f"{shortened(label)}: expected KEY=VALUE.")
    try:
        return setting(label, dotted, typed_value(text))
    except OverLimit as error:
        raise InputError(f"{shortened(label)}: {error}.") from None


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
    has_sites = key == ("ground", "sites") or key[-3::2] == ("activities", "sites")
    return (key[-1].endswith("_file") or has_sites) and key[0] != "dispersions"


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
