"""UTC as people write it, and TAI as the code counts it: nanoseconds since 2000-01-01 TAI."""

import re
from bisect import bisect_right
from datetime import UTC, date, datetime, timedelta
from functools import cache
from pathlib import Path

import astropy_iers_data

SECOND_NS = 10**9
DAY_NS = 86400 * SECOND_NS
ORIGIN_MJD = 51544
ORIGIN_JD = 2451544.5
TT_MINUS_TAI_S = 32.184
_ORIGIN = datetime(2000, 1, 1, tzinfo=UTC)
_LAST_YEAR = 2099
_SPELLING = re.compile(
    r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)"
    r"(?:(?:T|\s+)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?)?"
    r"\s*(?:Z|UTC|([+-])(\d\d):?(\d\d)?)?",
    re.IGNORECASE | re.ASCII,
)


@cache
def leap_seconds() -> tuple[list[int], list[int]]:
    """The UTC days (MJD) on which TAI - UTC changed, and its values from then on."""
    text = Path(astropy_iers_data.IERS_LEAP_SECOND_FILE).read_text(encoding="ascii")
    rows = [line.split() for line in text.splitlines() if line.strip() and line[0] != "#"]
    return [int(float(row[0])) for row in rows], [int(row[4]) for row in rows]


def tai_minus_utc_s(mjd: int) -> int:
    """TAI - UTC on a UTC day. No more leap seconds are assumed after the table's end."""
    days, offsets = leap_seconds()
    return offsets[max(bisect_right(days, mjd) - 1, 0)]


def parse_utc(epoch: str | date) -> int:
    """TAI of a year-first date with an optional time and zone. Second 60 is a leap second."""
    text = epoch.strip() if isinstance(epoch, str) else epoch.isoformat()
    match = _SPELLING.fullmatch(text)
    if match is None:
        raise ValueError(
            f'"{text}" is not a date with the year first, like 2010-03-21T00:00:00 '
            "(other orders leave day and month ambiguous)"
        )
    year, month, day, hour, minute, second = (int(part or 0) for part in match.groups()[:6])
    fraction, sign, zone_hours, zone_minutes = match.groups()[6:]
    if not 1972 <= year <= _LAST_YEAR:
        raise ValueError(f'"{text}" is outside the years 1972 to {_LAST_YEAR}')
    try:
        moment = datetime(year, month, day, hour, minute, tzinfo=UTC)
    except ValueError as error:
        raise ValueError(f'"{text}" is not a date: {error}') from None
    if int(zone_hours or 0) > 23 or int(zone_minutes or 0) > 59:
        raise ValueError(f'"{text}" is not a date: there is no such time zone')
    zone = timedelta(hours=int(zone_hours or 0), minutes=int(zone_minutes or 0))
    moment -= -zone if sign == "-" else zone
    if not 1972 <= moment.year <= _LAST_YEAR:
        raise ValueError(f'"{text}" is, in UTC, outside the years 1972 to {_LAST_YEAR}')
    elapsed = moment - _ORIGIN
    offset = tai_minus_utc_s(ORIGIN_MJD + elapsed.days)
    leap = tai_minus_utc_s(ORIGIN_MJD + elapsed.days + 1) - offset
    if second >= 60 + (leap if elapsed.seconds == 86340 else 0):
        raise ValueError(f'"{text}" is not a date: that minute has no second {second}')
    whole_s = elapsed.days * 86400 + elapsed.seconds + second + offset
    return whole_s * SECOND_NS + int((fraction or "").ljust(9, "0")[:9])


def utc_day(time_ns: int) -> tuple[int, int]:
    """The UTC day (MJD) of a TAI time, and the nanoseconds since that day began."""
    day = time_ns // DAY_NS
    if time_ns < day * DAY_NS + tai_minus_utc_s(ORIGIN_MJD + day) * SECOND_NS:
        day -= 1
    return ORIGIN_MJD + day, time_ns - day * DAY_NS - tai_minus_utc_s(ORIGIN_MJD + day) * SECOND_NS


def unix_minus_tai_ns(time_ns: int) -> int:
    """The offset that turns a TAI time into a Unix time, which leaves the leap seconds out."""
    return (int(_ORIGIN.timestamp()) - tai_minus_utc_s(utc_day(time_ns)[0])) * SECOND_NS


def tai_of_unix(unix_ns: int) -> int:
    return unix_ns - unix_minus_tai_ns(unix_ns - unix_minus_tai_ns(0))


def utc_mjd(time_ns: int) -> float:
    day, into_ns = utc_day(time_ns)
    return day + into_ns / DAY_NS


def date_of(mjd: float) -> date:
    return (_ORIGIN + timedelta(days=mjd - ORIGIN_MJD)).date()


def mjd_of(day: date) -> int:
    return ORIGIN_MJD + (day - _ORIGIN.date()).days


def format_utc(time_ns: int) -> str:
    """ISO 8601, with as many decimals as the time needs."""
    day, into_ns = utc_day(time_ns)
    minutes = min(into_ns // (60 * SECOND_NS), 1439)
    second, fraction = divmod(into_ns - minutes * 60 * SECOND_NS, SECOND_NS)
    decimals = f".{fraction:09d}".rstrip("0").rstrip(".")
    return f"{date_of(day)}T{minutes // 60:02d}:{minutes % 60:02d}:{second:02d}{decimals}"


def tt_julian_date(time_ns: int) -> tuple[float, float]:
    """Terrestrial Time as a Julian date in two parts."""
    days, rest_ns = divmod(time_ns, DAY_NS)
    return ORIGIN_JD + days, (rest_ns / SECOND_NS + TT_MINUS_TAI_S) / 86400.0
