"""Two-line element sets as people paste them, and SGP4's way from its elements to GCRF."""

import re
import unicodedata
from math import ceil, isfinite
from typing import Any, NamedTuple

from sil.environment.frames import State, gcrf_state
from sil.environment.timescales import (
    DAY_NS,
    ORIGIN_JD,
    ORIGIN_MJD,
    SECOND_NS,
    format_utc,
    tai_minus_utc_s,
)
from sil.files.textfile import PLAIN_DASHES
from sil.numerics.vectors import scale, vector

OLDEST_DAYS = 30
_COLUMNS = 69
_MINUTE_NS = 60 * SECOND_NS
_INVISIBLE = dict.fromkeys(map(ord, "\N{ZERO WIDTH SPACE}\ufeff"), "")
_ANGLE, _POWER = r" +(\d{1,3}\.\d{4})", r" +([+-]?\d{5}[+-]\d)"
_FIELDS = {
    1: (
        r"1 +(\w{1,5}?)([A-Z]) +(?:(\d{5}[A-Z]{0,3}) +)?(\d{5}\.\d{8}) +([0+-]?\.\d{8})"
        rf"{_POWER}{_POWER} +(\d) +(\d{{2,5}})",
        "1 {:>5}{} {:8} {} {:>10} {:>8} {:>8} {} {:>5}",
    ),
    2: (
        rf"2 +(\w{{1,5}}){_ANGLE}{_ANGLE} +(\d{{7}}){_ANGLE}{_ANGLE}"
        r" +(\d\d?\.\d{8}) *(\d{2,6})",
        "2 {:>5} {:>8} {:>8} {} {:>8} {:>8} {:>11}{:>6}",
    ),
}
"""Each line's fields with any blanks between them, and how to put them back in their columns."""


def plain(line: str) -> str:
    """Without the no-break spaces and typographic dashes of a web page or a document."""
    return (
        unicodedata.normalize("NFKC", line)
        .translate(PLAIN_DASHES | _INVISIBLE)
        .expandtabs(1)
        .strip()
    )


def check_line(number: int, line: str) -> str:
    """The line in its 69 columns. It may lack its checksum or have lost runs of blanks, but not
    both, since a lost digit would then pass unseen."""
    line, (fields, columns) = plain(line), _FIELDS[number]
    checksum = str(sum(int(m) if m in "0123456789" else m == "-" for m in line[:68]) % 10)
    match = re.fullmatch(fields, line, re.ASCII)
    spaced = columns.format(*match.groups("")) if match else line
    is_aligned = line[63:64] == " " if number == 1 else line[51:52] + line[54:55] == " ."
    if len(line) == _COLUMNS - 1 and is_aligned:
        line += checksum
    elif len(line) != _COLUMNS and len(spaced) == _COLUMNS:
        return check_line(number, spaced)
    if len(line) != _COLUMNS or not line.startswith(f"{number} ") or not line.isascii():
        raise ValueError(
            f'line {number} of a TLE starts with "{number} " and has {_COLUMNS} plain characters, '
            f"or {_COLUMNS - 1} without its checksum; this has {len(line)}"
        )
    if line[-1] != checksum:
        raise ValueError(
            f"line {number} of the TLE ends in {line[-1]}, but its checksum is {checksum}"
        )
    return line


def check_ephemeris_type(stated: str) -> None:
    """Types 1 to 3 are older labels of the same elements as type 0."""
    if stated.strip() not in ("", "0", "1", "2", "3"):
        kind = "SGP4-XP" if stated.strip() == "4" else "another theory"
        raise ValueError(
            f"the elements have ephemeris type {stated}, so they are for {kind}, and SGP4 would "
            "give a wrong orbit. Use a set of type 0, an OPM or an OEM"
        )


def _with_short_exponents(line1: str) -> str:
    """An exponent of two digits, as in 87000-10, takes the column of the sign, and the sgp4
    package would misread it. The same number is written 08700-9."""
    for start in (43, 52):
        if match := re.fullmatch(r"([ +-])(\d{5})-(\d\d)", line1[start : start + 9]):
            shift = max(int(match[3]) - 9, 0)
            digits = round(int(match[2]) / 10**shift)
            field = f" {match[1]}{digits:05d}-{int(match[3]) - shift}"
            line1 = line1[:start] + field + line1[start + 9 :]
    return line1


class ElementSet(NamedTuple):
    """SGP4's mean elements, from a TLE or an OMM. Each refusal is a `ValueError`."""

    satellite: Any
    epoch_ns: int

    def state_at(self, time_ns: int) -> State:
        from sgp4.api import SGP4_ERRORS

        error, *state_km = self.satellite.sgp4_tsince((time_ns - self.epoch_ns) / _MINUTE_NS)
        if error:
            raise ValueError(f"SGP4 cannot carry the elements to the epoch: {SGP4_ERRORS[error]}")
        if not all(map(isfinite, (*state_km[0], *state_km[1]))):
            raise ValueError("SGP4 gives no finite state: one of the elements is unsound")
        position, velocity = (scale(1e3, vector(part)) for part in state_km)
        return gcrf_state("teme", time_ns, (position, velocity))

    def check_way_to(self, time_ns: int) -> None:
        """After a decay, SGP4's drag polynomial passes through zero and gives a large orbit again,
        with no error. So every minute on the way is tried."""
        import numpy as np
        from sgp4.api import SGP4_ERRORS

        days = (time_ns - self.epoch_ns) / DAY_NS
        if abs(days) > OLDEST_DAYS:
            raise ValueError(
                f"the elements are of {format_utc(self.epoch_ns)}, {abs(days):.0f} days from the "
                f"epoch, and are trusted for {OLDEST_DAYS}"
            )
        way = np.linspace(0.0, days, ceil(1440 * abs(days)) + 1)
        whole = np.full_like(way, self.satellite.jdsatepoch)
        errors = self.satellite.sgp4_array(whole, self.satellite.jdsatepochF + way)[0]
        if errors.any():
            first = int(np.flatnonzero(errors)[0])
            when = format_utc(self.epoch_ns + round(way[first] * DAY_NS))[:16]
            # Drag drives the eccentricity (code 1) or the radius (6) out of range.
            event = "decay" if first and errors[first] in (1, 6) and days > 0 else "an error"
            raise ValueError(
                f"SGP4 reports {event} at {when}, on the way to the epoch {format_utc(time_ns)}: "
                f"{SGP4_ERRORS[int(errors[first])]}"
            )
        self.state_at(time_ns)


def parse(line1: str, line2: str) -> ElementSet:
    """From two lines that `check_line` has returned."""
    from sgp4 import earth_gravity, io
    from sgp4.api import Satrec

    check_ephemeris_type(line1[62])
    line1 = _with_short_exponents(line1)
    try:
        io.twoline2rv(line1, line2, earth_gravity.wgs72)  # The fast reader checks nothing.
        satellite = Satrec.twoline2rv(line1, line2)
        day = round(satellite.jdsatepoch - ORIGIN_JD)
        into_day_ns = 1000 * round(satellite.jdsatepochF * DAY_NS / 1000)
    except (ValueError, ArithmeticError, TypeError) as error:
        raise ValueError(f"not a TLE: {str(error).splitlines()[0].rstrip('.')}") from None
    if line1[53] not in " +-" or line1[59] not in " +-0":
        raise ValueError(f'not a TLE: "{line1[53:61]}" is not a drag term like " 12345-3"')
    offset_ns = tai_minus_utc_s(ORIGIN_MJD + day) * SECOND_NS
    return ElementSet(satellite, int(day * DAY_NS + into_day_ns + offset_ns))
