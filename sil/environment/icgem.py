"""Reads a gravity field in the ICGEM format, versions 1 and 2."""

from collections.abc import Iterator
from datetime import date
from math import cos, exp, isfinite, lgamma, sin, sqrt, tau
from pathlib import Path

import numpy as np

from sil.environment.gravity import GravityField
from sil.environment.harmonics import degrees_and_orders, row_count, row_of
from sil.environment.timescales import date_of, utc_mjd
from sil.files.errors import InputError
from sil.files.textfile import read_text

MAX_FILE_BYTES = 300_000_000
_SIGMA_COLUMNS = {"no": 0, "formal": 2, "calibrated": 2, "calibrated_and_formal": 4}
_TIDE_SYSTEMS = ("tide_free", "zero_tide", "mean_tide", "unknown")
_YEAR_DAYS = 365.25
_LARGEST_TERM = 2.0
"""The bound on a normalised coefficient. The central term is 1, and every other is far less."""

Header = dict[str, tuple[str, int]]
"""Each keyword's value and line."""


def _number(word: str) -> float:
    try:
        value = float(word.replace("d", "e"))
    except ValueError:
        raise ValueError(f'"{word[:40]}" is not a number') from None
    if not isfinite(value):
        raise ValueError(f'"{word[:40]}" is not finite')
    return value


def _day(word: str) -> float:
    """The day of a date that is written as yyyymmdd or yyyymmdd.hhmm."""
    day, _, clock = word.partition(".")
    clock = clock.ljust(4, "0")
    try:
        hours = int(clock[:2]) + int(clock[2:4]) / 60
        return date(int(day[:4]), int(day[4:6]), int(day[6:])).toordinal() + hours / 24
    except (ValueError, OverflowError):
        raise ValueError(f'"{word[:40]}" is not a date like 20050101') from None


def _read_header(path: Path, lines: Iterator[tuple[int, list[str]]]) -> Header:
    header: Header = {}
    for number, words in lines:
        if words[0].startswith("end_of_head"):
            return header
        if words[0].startswith("begin_of_head"):
            header.clear()
        header[words[0].removeprefix("earth_")] = "_".join(words[1:]), number
    raise InputError(f"{path}: not an ICGEM gravity file: it has no end_of_head line.")


def _constant(path: Path, header: Header, key: str, lowest: float, highest: float) -> float:
    if key not in header:
        raise InputError(f"{path}: the header has no {key}.")
    text, line = header[key]
    try:
        value = _number(text.partition("_")[0])
    except ValueError as error:
        raise InputError(f"{path}:{line}: {key}: {error}.") from None
    if not lowest <= value <= highest:
        raise InputError(f"{path}:{line}: {key} ({value:g}) is not the Earth's, in SI units.")
    return value


def _choice(path: Path, header: Header, key: str, choices: tuple[str, ...], default: str) -> str:
    text, line = header.get(key, (default, 0))
    text = text.replace("-", "_")
    for choice in sorted(choices, key=len, reverse=True):
        if text == choice or text.startswith(choice + "_"):
            return choice
    raise InputError(
        f'{path}:{line}: {key} is "{text[:40]}". Expected one of {", ".join(choices)}.'
    )


def _weight(kind: str, extra: list[str], today: float, origin: float | None) -> float:
    """What a line that varies in time contributes today, for each unit of its coefficients."""
    period = _number(extra.pop()) if kind in ("acos", "asin") and extra else None
    if extra:
        origin = _day(extra[0])
    if len(extra) > 1 and not _day(extra[0]) <= today < _day(extra[1]):
        return 0.0
    if kind == "gfct":
        return 1.0
    if origin is None:
        raise ValueError(f"{kind} comes without a gfct line that gives its epoch")
    years = (today - origin) / _YEAR_DAYS
    if kind in ("trnd", "dot"):
        return years
    if not period:
        raise ValueError(f"{kind} needs a period in years")
    return (cos if kind == "acos" else sin)(tau * years / period)


def read_icgem(path: Path, degree: int, epoch_ns: int) -> GravityField:
    """Reads the field up to `degree`. Terms that vary in time take their values at the epoch."""
    numbered = enumerate(read_text(path, MAX_FILE_BYTES).lower().split("\n"), 1)
    lines = ((number, words) for number, line in numbered if (words := line.split()))
    header = _read_header(path, lines)
    mu = _constant(path, header, "gravity_constant", 3.9e14, 4.1e14)
    radius = _constant(path, header, "radius", 6.3e6, 6.4e6)
    norm = _choice(path, header, "norm", ("fully_normalized", "unnormalized"), "fully_normalized")
    first_extra = (
        5 + _SIGMA_COLUMNS[_choice(path, header, "errors", tuple(_SIGMA_COLUMNS), "formal")]
    )
    tide_system = _choice(path, header, "tide_system", _TIDE_SYSTEMS, "unknown")

    mjd = utc_mjd(epoch_ns)
    today = date_of(mjd).toordinal() + mjd % 1.0
    coefficients = np.zeros((row_count(degree), 2))
    found: set[tuple[int, int]] = set()
    origins: dict[tuple[int, int], float] = {}
    for number, words in lines:
        try:
            kind = words[0]
            if kind not in ("gfc", "gfct", "trnd", "dot", "acos", "asin") or len(words) < 5:
                raise ValueError("expected a line like: gfc degree order C S")
            n, m = int(_number(words[1])), int(_number(words[2]))
            if not 0 <= m <= n:
                raise ValueError(f"degree {n} has no order {m}")
            if n > degree:
                continue
            extra = words[first_extra:]
            if kind == "gfct" and extra:
                origins[n, m] = _day(extra[0])
            weight = 1.0 if kind == "gfc" else _weight(kind, extra, today, origins.get((n, m)))
            if kind in ("gfc", "gfct") and weight:
                if (n, m) in found:
                    raise ValueError(f"degree {n}, order {m} is given twice")
                found.add((n, m))
            if norm == "unnormalized":
                ratio = exp(0.5 * (lgamma(n + m + 1) - lgamma(n - m + 1)))
                weight *= ratio / sqrt((2 * n + 1) * (2 if m else 1))
            cosine, sine = weight * _number(words[3]), weight * _number(words[4])
            if not (abs(cosine) <= _LARGEST_TERM and abs(sine) <= _LARGEST_TERM):
                raise ValueError(f"degree {n}, order {m} is too large to be the Earth's")
            coefficients[row_of(n, m)] += cosine, sine
        except ValueError as error:
            raise InputError(f"{path}:{number}: {error}.") from None
    if (0, 0) not in found:
        coefficients[0, 0] = 1.0
    for n, m in zip(*(part.tolist() for part in degrees_and_orders(degree)), strict=True):
        if n >= 2 and (n, m) not in found:
            when = f" for {date_of(mjd)}" if (n, m) in origins else ""
            raise InputError(
                f"{path}: there is no coefficient of degree {n}, order {m}{when}, and degree "
                f"{degree} was asked for."
            )
    return GravityField(mu, radius, coefficients, tide_system)
