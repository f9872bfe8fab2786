"""UTC as people write it, and TAI as the code counts it: nanoseconds since 2000-01-01 TAI."""

import re
from bisect import bisect_right
from datetime import UTC, date, datetime, timedelta
from functools import cache
from pathlib import Path

import astropy_iers_data

from sil.environment.date_spelling import spelled

SECOND_NS = 10**9
DAY_NS = 86400 * SECOND_NS
ORIGIN_MJD = 51544
ORIGIN_JD = 2451544.5
TT_MINUS_TAI_S = 32.184
_ORIGIN = datetime(2000, 1, 1, tzinfo=UTC)
_LAST_YEAR = 2099
_AHEAD_OF_TAI_S = {"TAI": 0.0, "GPS": -19.0, "TT": TT_MINUS_TAI_S, "TDB": TT_MINUS_TAI_S}
SCALES = ("UTC", *_AHEAD_OF_TAI_S)


def _leap_second_text() -> str:
    return Path(astropy_iers_data.IERS_LEAP_SECOND_FILE).read_text(encoding="ascii")


def leap_seconds_expire() -> str | None:
    """The day until which the table is known to be complete."""
    stated = re.search(r"expires on (\d+ \w+ \d{4})", _leap_second_text())
    return str(spelled(stated[1]).minute.date()) if stated else None


@cache
def leap_seconds() -> tuple[list[int], list[int]]:
    """The UTC days (MJD) on which TAI - UTC changed, and its values from then on."""
    lines = _leap_second_text().splitlines()
    rows = [line.split() for line in lines if line.strip() and line[0] != "#"]
    return [int(float(row[0])) for row in rows], [int(row[4]) for row in rows]


def tai_minus_utc_s(mjd: int) -> int:
    """TAI - UTC on a UTC day. No more leap seconds are assumed after the table's end."""
    days, offsets = leap_seconds()
    return offsets[max(bisect_right(days, mjd) - 1, 0)]


def parse_utc(epoch: str | date) -> int:
    """TAI of a date with an optional time, which is in UTC unless it names a zone or a scale."""
    return parse_time(epoch if isinstance(epoch, str) else epoch.isoformat(), "UTC")


def parse_time(text: str, scale: str) -> int:
    """TAI of a text that is in one of `SCALES`, unless it names another. The Z that may end a CCSDS
    time is only a terminator. Second 60 is a leap second."""
    text = text.strip()
    try:
        minute, into_ns, named = spelled(text if scale == "UTC" else text.rstrip("Zz"))
    except ValueError as error:
        raise ValueError(f'"{text[:60]}" {error}') from None
    _check_year(text, minute.year)
    scale, elapsed = named or scale, minute.replace(tzinfo=UTC) - _ORIGIN
    offset = tai_minus_utc_s(ORIGIN_MJD + elapsed.days)
    is_last = scale == "UTC" and elapsed.seconds == 86340
    leap = tai_minus_utc_s(ORIGIN_MJD + elapsed.days + 1) - offset if is_last else 0
    if (second := into_ns // SECOND_NS) >= 60 + leap:
        raise ValueError(f'"{text}" is not a date: that minute has no second {second}')
    counted_ns = elapsed.days * DAY_NS + elapsed.seconds * SECOND_NS + into_ns
    if scale == "UTC":
        return counted_ns + offset * SECOND_NS
    time_ns = counted_ns - round(_AHEAD_OF_TAI_S[scale] * SECOND_NS)
    time_ns -= _tdb_minus_tt_ns(time_ns) if scale == "TDB" else 0
    _check_year(text, date_of(utc_day(time_ns)[0]).year)
    return time_ns


def _check_year(text: str, year: int) -> None:
    if not 1972 <= year <= _LAST_YEAR:
        raise ValueError(f'"{text}" is, in UTC, outside the years 1972 to {_LAST_YEAR}')


def _tdb_minus_tt_ns(time_ns: int) -> int:
    import erfa

    return round(SECOND_NS * float(erfa.dtdb(*tt_julian_date(time_ns), 0.0, 0.0, 0.0, 0.0)))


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
