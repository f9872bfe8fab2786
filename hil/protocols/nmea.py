"""NMEA 0183: GGA, RMC and ZDA, from any talker."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from functools import reduce
from math import atan2, degrees, hypot
from operator import xor

from hil.protocols.gnss import ecef_of, geodetic_of, north_east_down
from hil.protocols.scanner import Frame, Framing, Values, measure_text
from sil.bench_interface import format_utc

KNOT_M_S = 1852 / 3600
_FIRST_YEAR = 1980
"""The first of the hundred years in which a two-digit year is taken to lie."""
_SENTENCE = re.compile(rb"\$([A-Z][A-Z0-9]{3,7})(?:,.*)?\*([0-9A-Fa-f]{2})")
_NUMBER = re.compile(r"[+-]?(?:\d{1,15}\.?\d*|\.\d+)")
_TIME = re.compile(r"([01]\d|2[0-3])([0-5]\d)([0-5]\d|60)(?:\.(\d*))?")
_ANGLE = re.compile(r"(\d{1,3})([0-5]\d(?:\.\d*)?)")


def checksum(text: bytes) -> int:
    return reduce(xor, text, 0)


def sentence(*fields: str) -> bytes:
    text = ",".join(fields).encode("ascii")
    return b"$%s*%02X\r\n" % (text, checksum(text))


def number(field: str) -> float | None:
    return float(field) if _NUMBER.fullmatch(field) else None


def _identify(data: bytes) -> str | None:
    match = _SENTENCE.fullmatch(data)
    return match[1].decode() if match and checksum(data[1:-3]) == int(match[2], 16) else None


# "$VN" starts a VectorNav sentence, which has a framing of its own.
FRAMINGS = [Framing("nmea", b"$", measure_text(rb"\$(?!VN)[ -#%-)+-~]{0,400}", b"*", 2), _identify)]


def _time(field: str) -> str | None:
    match = _TIME.fullmatch(field)
    return match and f"{match[1]}:{match[2]}:{match[3]}.{match[4] or '':0<3}"


def _date(day: str, month: str, year: str) -> str | None:
    with suppress(ValueError, OverflowError):
        if (day + month + year).isdigit() and len(year) in (2, 4):
            full_year = int(year) if len(year) == 4 else _FIRST_YEAR + (int(year) - 80) % 100
            return date(full_year, int(month), int(day)).isoformat()
    return None


def _angle(field: str, side: str, sides: tuple[str, str], most_deg: float) -> float | None:
    match = _ANGLE.fullmatch(field)
    if match is None or side not in sides:
        return None
    size = int(match[1]) + float(match[2]) / 60.0
    return None if size > most_deg else size if side == sides[0] else -size


def _place(fields: Sequence[str]) -> Values:
    return {
        "lat_deg": _angle(fields[0], fields[1], ("N", "S"), 90.0),
        "lon_deg": _angle(fields[2], fields[3], ("E", "W"), 180.0),
    }


def _gga(fields: Sequence[str]) -> Values:
    quality = int(fields[6]) if fields[6].isdigit() else None
    place = _place(fields[2:])
    place |= {"alt_msl_m": number(fields[9]), "geoid_sep_m": number(fields[11])}
    lat, lon, altitude, separation = parts = place.values()
    ecef = None if None in parts else ecef_of(lat, lon, altitude + separation)
    return {"valid": bool(quality), "quality": quality, **place, "ecef_m": ecef}


def _rmc(fields: Sequence[str]) -> Values:
    return {
        "valid": fields[2] == "A",
        "utc_date": _date(fields[9][:2], fields[9][2:4], fields[9][4:]),
        **_place(fields[3:]),
        "speed_kn": number(fields[7]),
        "course_deg": number(fields[8]),
    }


def _zda(fields: Sequence[str]) -> Values:
    return {"utc_date": _date(*fields[2:5])}


_READERS = {"GGA": _gga, "RMC": _rmc, "ZDA": _zda}


def decode(frame: Frame) -> Values | None:
    """Dates are as sent. A field that is empty or malformed is None."""
    is_proprietary = frame.kind.startswith("P")
    if frame.framing != "nmea" or is_proprietary or frame.kind[2:] not in _READERS:
        return None
    fields = frame.data[1:-3].decode().split(",") + [""] * 12
    return {"type": frame.kind, "utc_time": _time(fields[1]), **_READERS[frame.kind[2:]](fields)}


def _angle_fields(angle_deg: float, width: int, sides: str) -> tuple[str, str]:
    whole, minutes_e7 = divmod(round(abs(angle_deg) * 60e7), 60 * 10**7)
    return f"{whole:0{width}d}{minutes_e7 / 1e7:010.7f}", sides[angle_deg < 0.0]


def encode_epoch(
    time_ns: int, ecef_m: Sequence[float] | None, ecef_vel_m_s: Sequence[float]
) -> bytes:
    """RMC, GGA and ZDA. Heights are above the ellipsoid, with a geoid separation of zero."""
    day, _, clock = format_utc(time_ns).partition("T")
    year, month, dd = day.split("-")
    whole, _, fraction = clock.replace(":", "").partition(".")
    time, ddmmyy = f"{whole}.{fraction[:3]:0<2}", dd + month + year[2:]
    zda = sentence("GPZDA", time, dd, month, year, "", "")
    if ecef_m is None:
        rmc = sentence("GPRMC", time, "V", *[""] * 6, ddmmyy, "", "", "N")
        return rmc + sentence("GPGGA", time, *[""] * 4, "0", "00", "", "", "M", "", "M", "", "")
    lat, lon, height_m = geodetic_of(ecef_m)
    place = *_angle_fields(lat, 2, "NS"), *_angle_fields(lon, 3, "EW")
    north, east, _ = north_east_down(lat, lon, ecef_vel_m_s)
    track = f"{hypot(north, east) / KNOT_M_S:.3f}", f"{degrees(atan2(east, north)) % 360:.2f}"
    rmc = sentence("GPRMC", time, "A", *place, *track, ddmmyy, "", "", "A")
    heights = f"{height_m:.3f}", "M", "0.0", "M"
    return rmc + sentence("GPGGA", time, *place, "1", "12", "1.0", *heights, "", "") + zda
