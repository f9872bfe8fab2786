"""Reads NASA Marshall's monthly forecast of solar activity (MSAFE)."""

import re
from collections.abc import Iterator
from datetime import date
from pathlib import Path

from sil.environment.date_spelling import month_number
from sil.environment.timescales import mjd_of
from sil.environment.weather_rows import MONTHLY, Day, Mistakes, numbers_in
from sil.files.errors import InputError

MEDIAN = 50
_USUAL_PERCENTILES = [95.0, MEDIAN, 5.0]
_ROW = re.compile(r'[\s,;|"]*([12]\d{3})[.,](\d+)[\s,;|"]+([a-z]{3,9})\b(.*)', re.IGNORECASE)
_PERCENTILE = re.compile(r"(?<![\d.])(\d\d?(?:\.\d+|,0+)?) ?%")


def is_msafe(lines: list[str]) -> bool:
    return any(map(_ROW.match, lines[:100]))


def _cells(text: str) -> list[str]:
    """A comma separates cells unless the row has no decimal point."""
    return re.findall(r'[^\s,;|"]+' if "." in text else r'[^\s;|"]+', text.replace('","', " "))


def _percentiles(path: Path, lines: list[str]) -> list[float]:
    """Those of the flux's columns, which the columns of Ap repeat."""
    for number, line in enumerate(lines[:100], 1):
        stated = [float(text.replace(",", ".")) for text in _PERCENTILE.findall(line)]
        if len(stated) >= 4:
            if stated != 2 * (first := stated[: len(stated) // 2]):
                raise InputError(f"{path}:{number}: F10.7 and Ap must have the same percentiles.")
            return first
    return _USUAL_PERCENTILES


def msafe_days(path: Path, lines: list[str], percentile: int, mistakes: Mistakes) -> Iterator[Day]:
    """Each row holds on the first of its month. Its flux is a 13-month mean, so it serves for the
    day and for the 81-day mean. Some low percentiles of Ap are below zero, and are taken as 0."""
    percentiles = _percentiles(path, lines)
    if percentile not in percentiles:
        listed = ", ".join(f"{one:g}" for one in percentiles)
        raise InputError(f"{path}: it has the percentiles {listed}, and not {percentile}.")
    column, width = percentiles.index(percentile), len(percentiles)
    for number, line in enumerate(lines, 1):
        if not (row := _ROW.match(line)):
            if re.match(r'[\s,;|"]*[12]\d{3}[.,]\d', line):
                mistakes.append((number, "expected a month like JAN after the decimal year"))
            continue
        year, share, name, rest = row.groups()
        try:
            month = month_number(name)
        except ValueError as error:
            mistakes.append((number, str(error)))
            continue
        if abs(12 * float(f"0.{share}") - month + 0.5) > 1.1:
            mistakes.append((number, f"{year}.{share[:9]} is not in {name}"))
        elif len(cells := _cells(rest)) != 2 * width:
            mistakes.append((number, f"expected {2 * width} numbers, and found {len(cells)}"))
        elif len(values := numbers_in(cells[column::width], number, mistakes)) == 2:
            flux, ap = values[0], max(values[1], 0.0)
            yield Day(mjd_of(date(int(year), month, 1)), MONTHLY, number, (flux, flux, *[ap] * 9))
