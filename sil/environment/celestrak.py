"""Reads CelesTrak's space weather files, as text or as CSV."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise
from math import nan
from pathlib import Path
from typing import NamedTuple

from sil.environment.timescales import mjd_of
from sil.files.errors import InputError
from sil.files.textfile import MOST_MISTAKES, SEPARATORS, csv_rows, read_text

MAX_FILE_BYTES = 50_000_000
OBSERVED, PREDICTED, MONTHLY = 0, 1, 2
_SECTIONS = {"observed": OBSERVED, "daily_predicted": PREDICTED, "monthly_predicted": MONTHLY}
_CSV_KINDS = {"prd": PREDICTED, "prm": MONTHLY}
_CSV_COLUMNS = ("F10.7_OBS", "F10.7_OBS_CENTER81", "AP_AVG", *(f"AP{n}" for n in range(1, 9)))
_DATE_ORDERS = {"year first": (0, 1, 2), "day first": (2, 1, 0), "month first": (2, 0, 1)}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")

Mistakes = list[tuple[int, str]]
"""The line and the cause of each mistake."""


class Day(NamedTuple):
    mjd: int
    kind: int
    line: int
    values: tuple[float, ...]
    """Observed F10.7, its centred 81-day mean, Ap, and the eight 3-hourly ap. NaN if blank."""


def read_celestrak(path: Path) -> list[Day]:
    """Reads the file's days, in order of date."""
    lines = read_text(path, MAX_FILE_BYTES).split("\n")
    is_text = any(line.lower().split()[:1] == ["begin"] for line in lines)
    mistakes: Mistakes = []
    days = sorted((_text_days if is_text else _csv_days)(path, lines, mistakes))
    for earlier, later in pairwise(days):
        if earlier.mjd == later.mjd and earlier.kind == later.kind:
            mistakes.append((later.line, f"the same date is on line {earlier.line}"))
    if mistakes:
        shown = sorted(mistakes)[:MOST_MISTAKES]
        raise InputError("\n".join(f"{path}:{line}: {cause}." for line, cause in shown))
    if not days:
        raise InputError(f"{path}: there are no days in it.")
    # Where a forecast overlaps an observation, the observation sorts first and stays.
    return [days[0], *(later for earlier, later in pairwise(days) if later.mjd != earlier.mjd)]


def _numbers(mistakes: Mistakes, line: int, words: Sequence[str]) -> tuple[float, ...]:
    numbers = []
    for word in words:
        try:
            numbers.append(float(word.replace(",", ".")) if word else nan)
        except ValueError:
            mistakes.append((line, f'"{word}" is not a number'))
    return tuple(numbers)


def _text_days(path: Path, lines: list[str], mistakes: Mistakes) -> Iterator[Day]:
    kind = None
    for number, line in enumerate(lines, 1):
        words = line.lower().split()
        if words[:1] in (["begin"], ["end"]):
            kind = _SECTIONS.get(words[-1]) if words[0] == "begin" else None
        elif kind is not None and words and not words[0].startswith("#"):
            # Forecasts lack the flux's quality flag, and monthly ones may lack the indices too.
            has_indices = len(words) in (32, 33)
            if not has_indices and not (kind == MONTHLY and len(words) in (12, 13)):
                mistakes.append((number, f"expected 33 columns, and found {len(words)}"))
                continue
            try:
                day = mjd_of(date(*map(int, words[:3])))
            except (ValueError, OverflowError):
                mistakes.append((number, f'"{" ".join(words[:3])}" is not a date'))
                continue
            indices = [words[22], *words[14:22]] if has_indices else [""] * 9
            yield Day(day, kind, number, _numbers(mistakes, number, [*words[-3:-1], *indices]))


def _plain(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", name.lower())


def _csv_days(path: Path, lines: list[str], mistakes: Mistakes) -> Iterator[Day]:
    start, separator, names = _csv_header(path, lines)
    for column in _CSV_COLUMNS:
        if _plain(column) not in names:
            raise InputError(f"{path}:{start}: there is no column {column}.")
    rows = [
        (line, dict(zip(names, cells, strict=False)))
        for line, cells in csv_rows(path, "\n".join(lines[start:]), separator, start + 1)
        if not cells[0].startswith("#")
    ]
    days = _dates(path, [(line, row.get("date", "")) for line, row in rows])
    for day, (line, row) in zip(days, rows, strict=True):
        values = _numbers(mistakes, line, [row.get(_plain(column), "") for column in _CSV_COLUMNS])
        if day is None:
            mistakes.append((line, f'"{row.get("date", "")}" is not a date like 2024-05-31'))
        else:
            yield Day(
                day, _CSV_KINDS.get(row.get("f107datatype", "").lower(), OBSERVED), line, values
            )


def _csv_header(path: Path, lines: list[str]) -> tuple[int, str, list[str]]:
    for number, line in enumerate(lines[:100], 1):
        for separator in SEPARATORS:
            names = [_plain(name) for name in line.split(separator)]
            if "date" in names and len(names) > 2:
                return number, separator, names
    raise InputError(
        f"{path}: not a CelesTrak space weather file: it has neither a BEGIN OBSERVED line nor a "
        "heading row with a DATE column."
    )


def _date(text: str, order: tuple[int, int, int]) -> int | None:
    compact = re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text)
    parts = list(compact.groups()) if compact else re.findall(r"\d+|[a-su-z][a-z]+", text.lower())
    try:
        year, month, day = (parts[index] for index in order)
        month_number = _MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month)
        return mjd_of(date(int(year), month_number, int(day))) if len(year) == 4 else None
    except (ValueError, IndexError, OverflowError):
        return None


def _dates(path: Path, texts: list[tuple[int, str]]) -> Sequence[int | None]:
    """Parses the dates. A spreadsheet may have put the day or the month first, and the right order
    is the one in which the rows are a day apart."""
    readings = [[_date(text, order) for _, text in texts] for order in _DATE_ORDERS.values()]
    whole = {tuple(day for day in days if day is not None) for days in readings if None not in days}
    if not whole:
        return min(readings, key=lambda days: days.count(None))
    if len(whole) > 1:
        whole = {days for days in whole if any(b - a == 1 for a, b in pairwise(sorted(days)))}
    if len(whole) != 1:
        line, text = texts[0]
        raise InputError(
            f'{path}:{line}: "{text}" may have the day or the month first. Write yyyy-mm-dd.'
        )
    return list(whole.pop())
