"""The keywords and rows of CCSDS orbit data messages (502.0-B), from KVN, XML, JSON or CSV."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from sil.environment.timescales import SCALES, parse_time
from sil.files.errors import InputError
from sil.files.structured import parse_json, parse_xml
from sil.files.textfile import SEPARATORS, csv_rows

STATE_KEYS = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
_KINDS = ("OMM", "OPM", "OEM")
_MOST_TITLE_ROWS = 50
_LARGEST = 1e30
_KEYWORD = re.compile(r"(\w{1,100})\s*=(.*)")
_COMMENT = re.compile(r"comment(\s|=|$)|#", re.IGNORECASE)
_VERSION = re.compile(r"CCSDS_(\w+)_VERS")
_QUANTITY = re.compile(r"([^\s\[]*)\s*\[?([^\[\]]*)\]?")
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([ed][+-]?\d+)?", re.IGNORECASE | re.ASCII)


class Value(NamedTuple):
    text: str
    place: str


class Row(NamedTuple):
    """A point of an OEM."""

    line: int
    epoch: str
    state: list[str]


def _plain_number(value: Value, name: str) -> float:
    text = value.text.replace("\N{MINUS SIGN}", "-")
    if len(text) <= 100 and _NUMBER.fullmatch(text):
        number = float(text.lower().replace("d", "e").replace(",", "."))
        if abs(number) < _LARGEST:
            return number
    raise InputError(f'{value.place}: {name} must be a number, not "{value.text[:40]}".')


def quantity(value: Value, name: str, units: Mapping[str, float]) -> float:
    """`units` has the factor of each unit. The first is the standard's, which may be left out."""
    match = _QUANTITY.fullmatch(value.text[:200])
    digits, stated = match.groups() if match else (value.text, "")
    number = _plain_number(Value(digits, value.place), name)
    unit = unicodedata.normalize("NFKC", stated).lower().replace(" ", "")
    unit = re.sub(r"\W?s[*^]*[-\N{MINUS SIGN}]1$", "/s", unit)
    factors = {"": next(iter(units.values())), **units}
    if unit not in factors:
        allowed = f"be in {' or '.join(units)}" if "n/a" not in units else "have no unit"
        raise InputError(f'{value.place}: {name} must {allowed}, not "{stated[:40]}".')
    return number * factors[unit]


class Segment:
    """The metadata and the data of one object."""

    def __init__(self, path: Path, kind: str, place: str) -> None:
        if kind not in _KINDS:
            raise InputError(
                f"{place}: this is a CCSDS {kind[:20]}. An orbit comes from an OMM, an OPM or an "
                "OEM."
            )
        self.path, self.kind, self.place = path, kind, place
        self.values: dict[str, list[Value]] = {}
        self.rows: list[Row] = []

    def add(self, key: str, text: str, place: str) -> None:
        if text := text.strip():
            self.values.setdefault(key, []).append(Value(text, place))

    def value(self, key: str) -> Value:
        if key not in self.values:
            raise InputError(f"{self.place}: the {self.kind} has no {key}.")
        first, *others = self.values[key]
        for other in others:
            if other.text != first.text:
                raise InputError(f"{other.place}: {key} is stated already, at {first.place}.")
        return first

    def text(self, key: str, default: str = "") -> str:
        return self.value(key).text if key in self.values else default

    def number(self, key: str, units: Mapping[str, float]) -> float:
        return quantity(self.value(key), key, units)

    def time_ns(self, value: Value) -> int:
        scale = self.choice("TIME_SYSTEM", *SCALES)
        try:
            return parse_time(value.text, scale)
        except ValueError as error:
            raise InputError(f"{value.place}: {error}.") from None

    def choice(self, key: str, *allowed: str) -> str:
        """The first of `allowed` is the default."""
        if (stated := self.text(key, allowed[0]).upper()) not in allowed:
            listed = " or ".join(filter(None, [", ".join(allowed[:-1]), allowed[-1]]))
            raise InputError(
                f'{self.value(key).place}: {key} is "{stated[:40]}", and only {listed} can be read.'
            )
        return stated


def _keyword(name: str) -> str:
    return re.sub(r"[\s-]+", "_", name.strip().upper())


def is_kvn(text: str) -> bool:
    keys = r"CCSDS_\w{1,10}_VERS|OBJECT_NAME|EPOCH"
    return bool(re.search(rf"^[^\S\n]*({keys})[^\S\n]*=", text[:100_000], re.I | re.M))


def _kvn_lines(text: str) -> Iterator[tuple[int, str]]:
    """Leaves out comments and covariances."""
    is_covariance = False
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line[:11].upper() == "COVARIANCE_" and "=" not in line:
            is_covariance = line.upper() == "COVARIANCE_START"
        elif line and not is_covariance and not _COMMENT.match(line):
            yield number, line


def _row(path: Path, number: int, line: str) -> Row:
    words = line.split()
    clock = 1 + (len(words) > 1 and ":" in words[1])
    if len(words) - clock not in (6, 9):
        raise InputError(
            f"{path}:{number}: expected a time and 6 or 9 numbers, and found {line[:60]!r}."
        )
    return Row(number, " ".join(words[:clock]), words[clock : clock + 6])


def kvn_segments(path: Path, text: str) -> list[Segment]:
    """A message without its header is known by its keywords. Text before the first is a title."""
    segments: list[Segment] = []
    for number, line in _kvn_lines(text):
        place, keyword = f"{path}:{number}", _KEYWORD.fullmatch(line)
        key = (keyword[1] if keyword else line[:20]).upper()
        if version := _VERSION.fullmatch(key):
            segments.append(Segment(path, version[1], place))
        elif key == "META_START" and (not segments or "REF_FRAME" in segments[-1].values):
            segments.append(Segment(path, "OEM", place))
        elif keyword:
            if not segments:
                has_state = re.search(r"^[^\S\n]*X_DOT\b", text, re.I | re.M)
                kind = "OEM" if "META_START" in text.upper() else "OPM" if has_state else "OMM"
                segments.append(Segment(path, kind, place))
            segments[-1].add(key, keyword[2], place)
        elif segments and key not in ("META_START", "META_STOP"):
            if segments[-1].kind != "OEM":
                raise InputError(f"{place}: expected KEYWORD = VALUE, and found {line[:60]!r}.")
            segments[-1].rows.append(_row(path, number, line))
    return segments


def _with_unit(element: Any) -> str:
    text, unit = (element.text or "").strip(), element.get("units")
    return f"{text} [{unit}]" if text and unit else text


def xml_segments(path: Path, text: str) -> Iterator[Segment]:
    for element in parse_xml(path, text).iter("segment"):
        message = next((one for one in element.iterancestors() if one.tag != "body"), element)
        segment = Segment(path, message.tag.upper(), f"{path}:{element.sourceline}")
        for leaf in element.iter():
            if leaf.tag == "statevector" and segment.kind == "OEM":
                parts = {part.tag.upper(): _with_unit(part) for part in leaf}
                state = [parts.get(key, "") for key in STATE_KEYS]
                segment.rows.append(Row(leaf.sourceline, parts.get("EPOCH", ""), state))
            elif segment.kind != "OEM" or leaf.getparent().tag == "metadata":
                segment.add(leaf.tag.upper(), _with_unit(leaf), f"{path}:{leaf.sourceline}")
        yield segment


def json_segments(path: Path, text: str) -> Iterator[Segment]:
    """An OMM as CelesTrak and Space-Track serve it, or a list of them."""
    content = parse_json(path, text)
    if isinstance(content, dict) and "EPOCH" not in map(_keyword, content):
        content = next((one for one in content.values() if isinstance(one, list)), content)
    for number, entry in enumerate(content if isinstance(content, list) else [content], 1):
        segment = Segment(path, "OMM", f"{path}: entry {number}")
        if not isinstance(entry, dict):
            raise InputError(f"{segment.place}: expected an object with the keywords of an OMM.")
        for key, value in entry.items():
            if isinstance(value, str):
                segment.add(_keyword(key), value, segment.place)
        yield segment


def csv_segments(path: Path, text: str) -> Iterator[Segment]:
    """An OMM in each row, under a row of keywords. Nothing if there is no such row."""
    lines = text.split("\n", _MOST_TITLE_ROWS)
    for at, heading in enumerate(lines[:_MOST_TITLE_ROWS]):
        for separator in SEPARATORS:
            keys = [_keyword(cell.replace('"', "")) for cell in heading.split(separator)]
            if {"EPOCH", "MEAN_MOTION"} <= set(keys):
                rows = csv_rows(path, "\n".join(lines[at + 1 :]), separator, at + 2)
                yield from _csv_segments(path, keys, rows)
                return


def _csv_segments(
    path: Path, keys: list[str], rows: Iterator[tuple[int, list[str]]]
) -> Iterator[Segment]:
    width = max(at for at, key in enumerate(keys) if key) + 1
    for line, cells in rows:
        if cells[0].startswith("#") or list(map(_keyword, cells)) == keys:
            continue
        segment = Segment(path, "OMM", f"{path}:{line}")
        if len(cells) < width or any(cells[width:]):
            raise InputError(
                f"{segment.place}: it has {len(cells)} cells, and the headings {width}."
            )
        for key, cell in zip(keys, cells, strict=False):
            segment.add(key, cell, segment.place)
        yield segment
