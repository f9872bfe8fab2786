"""Two-line element sets, through SGP4 and out of its TEME frame."""

from math import isfinite
from typing import Any

from sil.environment.timescales import DAY_NS, ORIGIN_JD, ORIGIN_MJD, SECOND_NS, tai_minus_utc_s
from sil.numerics.vectors import Vector

_COLUMNS = 69


def check_line(number: int, line: str) -> str:
    """The line without the blanks around it."""
    line = line.strip()
    if len(line) != _COLUMNS or not line.startswith(f"{number} ") or not line.isascii():
        raise ValueError(
            f'line {number} of a TLE starts with "{number} " and has {_COLUMNS} plain characters; '
            f"this has {len(line)}"
        )
    checksum = sum(int(mark) if mark.isdigit() else mark == "-" for mark in line[:-1]) % 10
    if line[-1] != str(checksum):
        raise ValueError(
            f"line {number} of the TLE ends in {line[-1]}, but its checksum is {checksum}"
        )
    return line


def parse(line1: str, line2: str) -> Any:
    from sgp4 import earth_gravity, io
    from sgp4.api import Satrec

    try:
        io.twoline2rv(line1, line2, earth_gravity.wgs72)  # The fast reader checks nothing.
    except (ValueError, ArithmeticError, TypeError) as error:
        raise ValueError(f"not a TLE: {str(error).splitlines()[0].rstrip('.')}") from None
    return Satrec.twoline2rv(line1, line2)


def epoch_of(satellite: Any) -> int:
    day = round(satellite.jdsatepoch - ORIGIN_JD)
    into_day_ns = 1000 * round(satellite.jdsatepochF * DAY_NS / 1000)
    return int(day * DAY_NS + into_day_ns + tai_minus_utc_s(ORIGIN_MJD + day) * SECOND_NS)


def state_at(satellite: Any, time_ns: int) -> tuple[Vector, Vector]:
    """The position and the velocity in GCRF."""
    from sgp4.api import SGP4_ERRORS

    from sil.environment.earth_orientation import gcrf_from_teme

    error, position_km, velocity_km_s = satellite.sgp4_tsince(
        (time_ns - epoch_of(satellite)) / (60 * SECOND_NS)
    )
    if error:
        raise ValueError(f"SGP4 cannot carry the TLE to the epoch: {SGP4_ERRORS[error]}")
    if not all(map(isfinite, (*position_km, *velocity_km_s))):
        raise ValueError("SGP4 gives no finite state for the TLE: one of its numbers is unsound")
    rotation = 1e3 * gcrf_from_teme(time_ns)
    return tuple((rotation @ position_km).tolist()), tuple((rotation @ velocity_km_s).tolist())
