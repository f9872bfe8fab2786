"""Reads a list of sites from a CSV file, as people and spreadsheets write it."""

import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from sil.files.errors import InputError
from sil.files.textfile import MOST_MISTAKES, SEPARATORS, csv_rows, read_text
from sil.scenario.angles import parse_angle

MAX_SITES = 1000
MAX_NAME = 100
_MOST_BYTES = 2_000_000
_MOST_TITLE_ROWS = 50
_LATITUDES = "latitude lat latitud latitudine breite breitengrad"
_LONGITUDES = "longitude lon long lng longitud longitudine lange laenge langengrad laengengrad"
_NAMES = (
    "name sitename placename nom nombre nome site location place target station city town label "
    "ort standort id"
)
_SIDES = ("n", "s", "e", "w", "north", "south", "east", "west")
_NEGATIVE = re.compile(r"neg|minus|[-\N{MINUS SIGN}]\s*(?:[=)\]]|ve|for|is)|[(\[]-", re.IGNORECASE)
_UNIT = r"\W*(?:deg(?:rees)?|text)?\W*"
_CODE_PAGES = {
    "cp1252": "Windows-1252",
    "mac_roman": "Mac Roman",
    "cp850": "DOS 850",
    "gbk": "GBK",
    "cp932": "Shift JIS",
    "cp949": "Korean 949",
}

Row = tuple[int, list[str]]
"""The number of its line, and its cells."""


class _Header(NamedTuple):
    cells: list[str]
    columns: dict[str, int]

    def positive(self, kind: str) -> str:
        """The hemisphere in which a bare number lies, as in "Longitude (°W)"; or nothing."""
        heading = self.cells[self.columns[kind]]
        sides = {word[0] for word in _words(heading) if word in _SIDES}
        return sides.pop() if len(sides) == 1 and not _NEGATIVE.search(heading) else ""


def _words(cell: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell)
    letters = unicodedata.normalize("NFKD", spaced.replace("º", " ")).encode("ascii", "ignore")
    return re.findall("[a-z]+", letters.decode().lower())


def _columns(cells: list[str]) -> dict[str, list[int]]:
    """The columns whose headings fit each kind. Those for the name are sorted by how well they
    fit."""
    headings = [set(_words(cell)) for cell in cells]
    fitting = {
        kind: [
            n
            for n, words in enumerate(headings)
            if words & set(known.split()) and "name" not in words
        ]
        or [n for n, words in enumerate(headings) if words == {letter}]
        for kind, known, letter in (("latitude", _LATITUDES, "y"), ("longitude", _LONGITUDES, "x"))
    }
    taken = [n for columns in fitting.values() for n in columns]
    free = sorted(set(range(len(cells))) - set(taken), key=lambda n: len(headings[n]))
    columns = {kind: [n for n in at if taken.count(n) == 1] for kind, at in fitting.items()}
    return columns | {"name": [n for word in _NAMES.split() for n in free if word in headings[n]]}


def _find_header(path: Path, text: str) -> tuple[_Header, Iterator[Row]]:
    """The first row that names both coordinates and has numbers below it. A title has none."""
    candidates = []
    for separator in filter(text.__contains__, SEPARATORS):
        rows = list(csv_rows(path, text, separator))
        for place, (line, cells) in enumerate(rows[:_MOST_TITLE_ROWS], 1):
            columns = _columns(cells)
            if columns["latitude"] and columns["longitude"]:
                below = "".join(rows[place][1]) if place < len(rows) else ""
                rank = not re.search(r"\d", below), line, -len(cells)
                candidates.append((rank, (line, cells, columns, rows[place:])))
    if not candidates:
        raise InputError(
            f"{path}: no row names the columns. Start with one like: name,latitude,longitude"
        )
    _, found = min(candidates, key=lambda candidate: candidate[0])
    line, cells, columns, rest = found
    for kind in ("latitude", "longitude"):
        headings = " and ".join(f'"{cells[column]}"' for column in columns[kind])
        if len(columns[kind]) > 1:
            raise InputError(f"{path}:{line}: the {kind} could be {headings}. Keep one column.")
        if {"rad", "radians"} & set(_words(headings)):
            raise InputError(f"{path}:{line}: {headings} must be in degrees.")
    return _Header(cells, {kind: at[0] for kind, at in columns.items() if at}), iter(rest)


def _fitted(cells: list[str], header: _Header) -> list[str]:
    """Fits a row to the header's width. A name that a bare comma has split, as in "Cairo, Egypt",
    is joined again."""
    width = max(n for n, heading in enumerate(header.cells) if heading) + 1
    while len(cells) > width and not cells[-1]:
        cells = cells[:-1]
    extra, at = len(cells) - width, header.columns.get("name")
    if extra <= 0:
        return cells + [""] * -extra
    if at is None or any(re.match(r"\W*\d", cell) for cell in cells[at + 1 : at + 1 + extra]):
        raise ValueError(
            f"it has {len(cells)} cells, and the headings {width}. With decimal commas, separate "
            "the cells by semicolons"
        )
    return [*cells[:at], ", ".join(cells[at : at + 1 + extra]), *cells[at + 1 + extra :]]


def _site(cells: list[str], header: _Header, number: int) -> dict[str, Any]:
    if any("\n" in cell and re.search(r"\d\W*\n.*\d", cell) for cell in cells):
        raise ValueError("a quotation mark is left open, and takes in the next line")
    cells = _fitted(cells, header)
    name = " ".join(cells[header.columns["name"]].split()) if "name" in header.columns else ""
    site: dict[str, Any] = {"name": name[:MAX_NAME] or f"Site {number}"}
    for kind in ("latitude", "longitude"):
        if not (cell := cells[header.columns[kind]]):
            raise ValueError(f'"{site["name"]}" has no {kind}')
        try:
            site[f"{kind}_deg"] = parse_angle(cell, kind, header.positive(kind))
        except ValueError as error:
            raise ValueError(f'the {kind} "{cell[:40]}" of "{site["name"]}" {error}') from None
    return site


def _decoded(path: Path) -> tuple[str, str]:
    """The text, and a remark if its code page had to be guessed."""
    text = read_text(path, _MOST_BYTES)
    if "\ufffd" not in text:
        return text, ""
    if 2 * text.count("\ufffd") < len(re.findall(r"[^\0-\x7f]", text)) and re.search(
        "[\xa0-\u017f]", text
    ):
        return text, f"{path.name} has bytes that are not UTF-8, so check the names."
    texts = {page: read_text(path, _MOST_BYTES, page) for page in _CODE_PAGES}
    page = max(texts, key=lambda page: len(re.findall(r"\d°[\0-\x7f]", texts[page])))
    remark = f"{path.name} is not Unicode. It was read as {_CODE_PAGES[page]}, so check the names."
    return texts[page], remark


def read_sites(path: Path) -> tuple[list[dict[str, Any]], str]:
    """Each site's name, latitude_deg, longitude_deg and place in the file; and any remark."""
    text, remark = _decoded(path)
    header, rows = _find_header(path, text)
    sites: list[dict[str, Any]] = []
    mistakes = []
    for line, cells in rows:
        is_comment = cells[0].startswith("#") and not re.match(r"#\s*\d", cells[0])
        has_only_units = all(re.fullmatch(_UNIT, cell, re.IGNORECASE) for cell in cells)
        if is_comment or has_only_units or cells == header.cells:
            continue
        if len(sites) == MAX_SITES:
            raise InputError(f"{path}:{line}: more than the limit of {MAX_SITES} sites.")
        try:
            sites.append(_site(cells, header, len(sites) + 1) | {"place": f"{path}:{line}"})
        except ValueError as error:
            mistakes.append(f"{path}:{line}: {error}{'' if str(error).endswith('?') else '.'}")
            if len(mistakes) == MOST_MISTAKES:
                break
    if mistakes or not sites:
        raise InputError("\n".join(mistakes) or f"{path}: it has headings, but no site.")
    return sites, remark
