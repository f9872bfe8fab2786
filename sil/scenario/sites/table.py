"""The sites in rows of cells, from a CSV file or a sheet."""

import re
from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from fsw.support.spelling import as_sentence
from sil.files.errors import InputError
from sil.files.textfile import MOST_MISTAKES
from sil.scenario.sites.angles import angle_or_none
from sil.scenario.sites.columns import Column, is_pair
from sil.scenario.sites.coordinates import Layout
from sil.scenario.sites.headings import Heading
from sil.scenario.sites.layout import NO_HEADINGS, columns_by_axis, layout_of, name_column
from sil.scenario.sites.site import MAX_SITES, Site, SiteList, site_name, too_many
from sil.scenario.sites.wkt import is_wkt

MAX_COLUMNS = 1000
MOST_TITLE_ROWS = 50
_TOTALS = ("total", "totals", "grand total", "sum", "average", "summe", "gesamt")

Row = tuple[int, list[str]]
"""The number of its line, and its cells."""


class Table(NamedTuple):
    rank: tuple[float, ...]
    """The lowest is the likeliest among the ways to divide a file into rows and cells."""
    titles: list[Row]
    headings: Row | None
    rows: list[Row]


def _is_comment(cells: list[str]) -> bool:
    is_rule = not any(mark.isalnum() for cell in cells for mark in cell)
    return is_rule or (cells[0].startswith("#") and not re.match(r"#\s*\d", cells[0]))


def _has_position(cells: list[str]) -> bool:
    if _is_comment(cells):
        return False
    angles = sum(angle_or_none(cell) is not None for cell in cells)
    return angles >= 2 or any(is_wkt(cell) or is_pair(cell) for cell in cells)


def _named_tables(rows: list[Row]) -> Iterator[Table]:
    """One for each row that names both axes."""
    start = [(line, cells[:MAX_COLUMNS]) for line, cells in rows[: MOST_TITLE_ROWS + 4]]
    for at, (line, cells) in enumerate(start[:MOST_TITLE_ROWS]):
        if all(places := columns_by_axis(list(map(Heading.of, cells)))) and not _has_position(
            cells
        ):
            below = (dict(enumerate(other)) for _, other in start[at + 1 : at + 4])
            has_angles = [
                all(any(angle_or_none(other.get(n, "")) for n in some) for some in places)
                for other in below
            ]
            distance = has_angles.index(True) if True in has_angles else inf
            has_digits = at + 1 < len(start) and re.search(r"\d", "".join(start[at + 1][1]))
            rank = distance == inf, 0, distance, not has_digits, line, -len(cells)
            yield Table(rank, rows[:at], rows[at], rows[at + 1 :])


def find_table(rows: list[Row]) -> Table | None:
    named = min(_named_tables(rows), key=lambda table: table.rank, default=None)
    return named or _table_from_first_position(rows)


def _table_from_first_position(rows: list[Row]) -> Table | None:
    starts = (
        at for at, row in enumerate(rows[:MOST_TITLE_ROWS]) if _has_position(row[1][:MAX_COLUMNS])
    )
    if (at := next(starts, None)) is None:
        return None
    while at and _is_only_numbers(rows[at - 1][1]):  # Whole degrees in one cell, or a mistake.
        at -= 1
    filled = [sum(map(bool, cells)) for _, cells in rows[max(at - 1, 0) : at + 1]]
    # A title is one cell above several. Any other row must be understood as the headings.
    if at and (filled[0] > 1 or filled[1] == 1) and not _is_rule_or_remark(rows[at - 1][1]):
        return Table((False, 1, rows[at][0]), rows[: at - 1], rows[at - 1], rows[at:])
    return Table((False, 1, rows[at][0]), rows[:at], None, rows[at:])


def _is_only_numbers(cells: list[str]) -> bool:
    return any(re.fullmatch(r"[-+(]*\d[\d.]*[,;]? +[-+]?\d[\d.]*\)?", cell) for cell in cells)


def _is_rule_or_remark(cells: list[str]) -> bool:
    return _is_comment(cells) and sum(map(bool, cells)) == 1 and not Heading.of(cells[0]).axes


def _with_second_row(headings: list[str], rows: list[Row]) -> tuple[list[str], list[Row]]:
    """A row of units, or of "deg, min, sec", goes on with the headings."""
    second = rows[0][1] if rows else []
    places = [at for some in columns_by_axis(list(map(Heading.of, headings))) for at in some]
    below = [Heading.of(second[at]) for at in places if at < len(second)]
    has_numbers = any(re.search(r"\d", one.text.replace("84", "")) for one in below)
    if has_numbers or not any(one.words for one in below) or not all(one.is_plain for one in below):
        return headings, rows
    width = max(len(headings), len(second))
    above, under = ([*cells, *[""] * (width - len(cells))] for cells in (headings, second))
    return [f"{first} {unit}".strip() for first, unit in zip(above, under, strict=True)], rows[1:]


def _fitted(cells: list[str], width: int, name_at: int | None) -> list[str]:
    """Fits a row to the table's width. A name that a bare comma has split, as in "Cairo, Egypt",
    is joined again."""
    if any("\n" in cell and re.search(r"\d\W{0,9}\n.*\d", cell[:1000]) for cell in cells):
        raise ValueError("a quotation mark is left open, and takes in the next line")
    extra = max(_width(cells), width) - width
    if not extra:
        return [*cells, *[""] * width][:width]
    if name_at is None or any(
        re.match(r"\W*\d", cell) for cell in cells[name_at + 1 : name_at + 1 + extra]
    ):
        raise ValueError(
            f"it has {_width(cells)} cells, and the table {width}. With decimal commas, separate "
            "the cells by semicolons"
        )
    name = ", ".join(cells[name_at : name_at + 1 + extra])
    return [*cells[:name_at], name, *cells[name_at + 1 + extra : width + extra]]


def _width(cells: list[str]) -> int:
    return max((at + 1 for at, cell in enumerate(cells) if cell), default=0)


def _refuse_any(source: str, mistakes: list[tuple[int, ValueError]]) -> None:
    shown = sorted(mistakes, key=lambda mistake: mistake[0])[:MOST_MISTAKES]
    lines = [f"{source}:{line}: {as_sentence(str(cause))}" for line, cause in shown]
    if lines:
        raise InputError("\n".join(lines))


def _texts_outside(table: Table, width: int) -> list[str]:
    """The titles, comments and footnotes."""
    footnotes = [row for row in table.rows if _is_comment(row[1]) or _width(row[1]) == 1 < width]
    # A site that is commented out says nothing about the others.
    outside = [cells[:width] for _, cells in (*table.titles, *footnotes[:MAX_SITES])]
    return [" ".join(cells).strip() for cells in outside if not _has_position(["", *cells])]


def _sites_of(
    source: str, layout: Layout, fitted: list[Row], mistakes: list[tuple[int, ValueError]]
) -> SiteList:
    """A refusal lists the earlier `mistakes` together with those in the coordinates."""
    sites: list[Site] = []
    remarks = []
    blanks = [line for line, cells in fitted if layout.is_blank(cells)]
    if 0 < len(blanks) < len(fitted):
        fitted = [row for row in fitted if row[0] not in blanks]
        remarks.append(
            f"rows without coordinates were left out ({len(blanks)} in all, first line {blanks[0]})"
        )
    for line, cells in fitted:
        name = site_name(cells[layout.name.at] if layout.name else "", len(sites) + 1)
        try:
            sites += [Site(name, *one, f"{source}:{line}") for one in layout.positions(cells, name)]
        except ValueError as error:
            mistakes.append((line, error))
    _refuse_any(source, mistakes)
    return SiteList(sites, remarks)


def sites_in(source: str, table: Table | None) -> SiteList:
    if table is None:
        raise InputError(f"{source}: {NO_HEADINGS}")
    first_line, stated = table.headings or (table.rows[0][0], [])
    rows = [row for row in table.rows if not _is_comment(row[1]) and row[1] != stated]
    headings, rows = _with_second_row(stated, rows)
    if not rows:
        raise InputError(f"{source}: it has headings, but no site.")
    remarks = [f"the lines before line {first_line} were taken for a title"]
    remarks *= bool(table.titles and not stated)
    if len(rows) > 1 and rows[-1][1][0].lower().rstrip(":") in _TOTALS:
        remarks.append(f"line {rows.pop()[0]} was taken for a total, and left out")
    if len(rows) > MAX_SITES:
        raise too_many(f"{source}:{rows[MAX_SITES][0]}")
    # A column of hemispheres may have no heading, so the narrowest row counts too.
    narrowest = min(_width(cells) for _, cells in rows)
    width = max(_width(headings), narrowest if len(headings) >= narrowest or not stated else 0)
    if width > MAX_COLUMNS:
        raise InputError(f"{source}:{first_line}: more than the limit of {MAX_COLUMNS} columns.")
    headings = [*headings, *[""] * width][:width]
    name_at = name_column(list(map(Heading.of, headings))) if stated else 0
    fitted, mistakes = [], []
    for line, cells in rows:
        try:
            fitted.append((line, _fitted(cells, width, name_at)))
        except ValueError as error:
            mistakes.append((line, error))
    _refuse_any(source, [] if fitted else mistakes)
    columns = [
        Column(at, heading, [cells[at] for _, cells in fitted])
        for at, heading in enumerate(headings)
    ]
    try:
        layout = layout_of(columns, _texts_outside(table, width))
    except ValueError as error:
        _refuse_any(source, [(first_line, error), *mistakes])
    sites, left_out = _sites_of(source, layout, fitted, mistakes)
    return SiteList(sites, layout.remarks + remarks + left_out)
