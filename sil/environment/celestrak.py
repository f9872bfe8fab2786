"""Reads CelesTrak's space weather files, as text or as CSV."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import accumulate, pairwise
from pathlib import Path

from sil.environment.date_spelling import month_number
from sil.environment.timescales import mjd_of
from sil.environment.weather_rows import (
    FITTED,
    MONTHLY,
    OBSERVED,
    PREDICTED,
    Day,
    Mistakes,
    numbers_in,
)
from sil.files.errors import InputError
from sil.files.textfile import SEPARATORS, csv_rows

_SECTIONS = {
    "observed": OBSERVED,
    "daily_predicted": PREDICTED,
    "monthly_predicted": MONTHLY,
    "monthly_fit": FITTED,
}
_WIDTHS = (4, 3, 3, 5, 3, *[3] * 8, 4, *[4] * 8, 4, 4, 2, 4, 6, 2, *[6] * 5)
"""Of the text format's columns."""
_QUALITY_FLAG = 27
_CSV_KINDS = {"prd": PREDICTED, "prm": MONTHLY}
_CSV_COLUMNS = ("F10.7_OBS", "F10.7_OBS_CENTER81", "AP_AVG", *(f"AP{n}" for n in range(1, 9)))
_DATE_ORDERS = {"year first": (0, 1, 2), "day first": (2, 1, 0), "month first": (2, 0, 1)}


def celestrak_days(path: Path, lines: list[str], mistakes: Mistakes) -> Iterator[Day]:
    is_text = any(line.lower().split()[:1] == ["begin"] for line in lines)
    return _text_days(lines, mistakes) if is_text else _csv_days(path, lines, mistakes)


def _columns(line: str, kind: int) -> list[str]:
    """All of a row's columns if they can be told apart, with an empty text for each blank one."""
    words, ends = line.split(), [0, *accumulate(_WIDTHS)]
    if len(words) == len(_WIDTHS):
        return words
    cut = [line[start:end].ljust(end - start) for start, end in pairwise(ends)]
    if len(line.rstrip()) <= ends[-1] and all(re.fullmatch(r" *\S*", cell) for cell in cut):
        return [cell.strip() for cell in cut]
    # Forecasts lack the flux's quality flag, and monthly ones may lack the indices too.
    if len(words) == len(_WIDTHS) - 1 and len(words[_QUALITY_FLAG]) > 1:
        return [*words[:_QUALITY_FLAG], "", *words[_QUALITY_FLAG:]]
    if kind >= MONTHLY and len(words) in (12, 13):
        return [*words[:3], *[""] * (len(_WIDTHS) - 6), *words[-3:]]
    return words


def _text_days(lines: list[str], mistakes: Mistakes) -> Iterator[Day]:
    kind = None
    for number, line in enumerate(lines, 1):
        words = line.lower().split()
        if words[:1] in (["begin"], ["end"]):
            kind = _SECTIONS.get(words[-1]) if words[0] == "begin" else None
            if words[0] == "begin" and kind is None:
                mistakes.append((number, f'"{line.strip()[:60]}" starts no section that is known'))
        elif kind is not None and words and not words[0].startswith("#"):
            if len(cells := _columns(line, kind)) != len(_WIDTHS):
                mistakes.append((number, f"expected 33 columns, and found {len(cells)}"))
                continue
            try:
                day = mjd_of(date(*map(int, cells[:3])))
            except (ValueError, OverflowError):
                mistakes.append((number, f'"{" ".join(cells[:3])[:40]}" is not a date'))
                continue
            wanted = [*cells[-3:-1], cells[22], *cells[14:22]]
            yield Day(day, kind, number, numbers_in(wanted, number, mistakes))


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
        values = numbers_in((row.get(_plain(name), "") for name in _CSV_COLUMNS), line, mistakes)
        if day is None:
            mistakes.append((line, f'"{row.get("date", "")[:40]}" is not a date like 2024-05-31'))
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
        f"{path}: not a CelesTrak space weather file or an MSAFE forecast: it has no BEGIN "
        "OBSERVED line, no heading row with a DATE column, and no row like 2026.0003 JAN."
    )


def _date(text: str, order: tuple[int, int, int]) -> int | None:
    compact = re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text)
    parts = list(compact.groups()) if compact else re.findall(r"\d+|[a-su-z][a-z]+", text.lower())
    try:
        year, month, day = (parts[index] for index in order)
        number = month_number(month[:3]) if month.isalpha() else int(month)
        return mjd_of(date(int(year), number, int(day))) if len(year) == 4 else None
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
