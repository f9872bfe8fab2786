"""A date and a time as ISO 8601, CCSDS, STK and Horizons spell them, taken apart."""

import re
from calendar import isleap
from datetime import date, datetime, timedelta
from fractions import Fraction
from typing import NamedTuple

MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_LONGEST = 100
_SCALES = {
    **dict.fromkeys(("z", "utc", "utcg", "ut", "gmt"), "UTC"),
    **dict.fromkeys(("tai", "taig"), "TAI"),
    **dict.fromkeys(("tt", "tdt", "tdtg"), "TT"),
    **dict.fromkeys(("tdb", "tdbg"), "TDB"),
    **dict.fromkeys(("gps", "gpsg"), "GPS"),
}
_YEAR, _DAY, _NAME = r"(?P<year>\d{4})", r"(?P<day>\d\d?)", r"(?P<name>[a-z]{3,9})\.?"
_FRACTION = r"(?:[.,](?P<fraction>\d*))?"
_CLOCK = (
    rf"(?:(?:t|,? |[_:/])(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d){_FRACTION})?"
    r"(?: ?(?P<half>[ap])m)?)?"
)
_BASIC_CLOCK = rf"(?:[t _]?(?P<hour>\d\d)(?P<minute>\d\d)(?:(?P<second>\d\d){_FRACTION})?)?"
_SCALE = rf"(?: ?\(?(?P<scale>{'|'.join(_SCALES)})\)?)?"
_ZONE = r"(?: ?(?P<sign>[+-])(?P<zone_hours>\d\d):?(?P<zone_minutes>\d\d)?)?"
_FORMS = [
    form + _SCALE + _ZONE
    for form in (
        rf"{_YEAR}[-/.](?P<month>\d\d?)[-/.]{_DAY}{_CLOCK}",
        rf"{_YEAR}[-/:](?P<ordinal>\d{{3}}){_CLOCK}",
        rf"(?:(?:[\d.]+ = )?a\.d\. )?{_YEAR}[-/ ]{_NAME}[-/ ]{_DAY}{_CLOCK}",
        rf"{_DAY}\.?[-/ ]?{_NAME}[-/ ]?{_YEAR}{_CLOCK}",
        rf"{_NAME} {_DAY},? {_YEAR}{_CLOCK}",
        rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d){_BASIC_CLOCK}",
        rf"{_YEAR}(?P<ordinal>\d{{3}})(?=t){_BASIC_CLOCK}",
    )
]
_JULIAN = rf"(?P<count>m?jd) ?(?P<days>\d{{1,7}}(?:\.\d*)?){_SCALE}"
_MJD_ORIGIN = datetime(1858, 11, 17)


class Spelled(NamedTuple):
    minute: datetime
    """The start of the minute, less the offset of any time zone."""
    nanoseconds: int
    """Into that minute. In a leap second they pass 60 seconds."""
    scale: str
    """UTC, TAI, TT, TDB or GPS; empty if the text names none."""


def month_number(name: str) -> int:
    """Of an English name, whole or cut to three letters or more."""
    for number, month in enumerate(MONTHS, 1):
        if len(name) >= 3 and month.startswith(name.lower()):
            return number
    raise ValueError(f'there is no month "{name}"')


def spelled(text: str) -> Spelled:
    """A `ValueError` completes a sentence whose subject is the text."""
    plain = " ".join(text.lower().split()) if len(text) <= _LONGEST else ""
    for form in (*_FORMS, _JULIAN):
        if match := re.fullmatch(form, plain, re.ASCII):
            parts = {name: part for name, part in match.groupdict().items() if part}
            try:
                minute, nanoseconds = _julian(parts) if "days" in parts else _calendar(parts)
            except (ValueError, OverflowError) as error:
                raise ValueError(f"is not a date: {error}") from None
            scale = _SCALES.get(parts.get("scale", ""), "UTC" if "sign" in parts else "")
            return Spelled(minute, nanoseconds, scale)
    raise ValueError(
        "is not a date like 2010-03-21T00:00:00, 2010-080T00:00:00 or 21 Mar 2010 00:00:00 "
        "(numbers with the year last leave day and month ambiguous)"
    )


def _julian(parts: dict[str, str]) -> tuple[datetime, int]:
    mjd = Fraction(parts["days"]) - (Fraction("2400000.5") if parts["count"] == "jd" else 0)
    minutes, nanoseconds = divmod(round(mjd * 86400 * 10**9), 60 * 10**9)
    return _MJD_ORIGIN + timedelta(minutes=minutes), nanoseconds


def _day(parts: dict[str, str]) -> date:
    year = int(parts["year"])
    if "ordinal" not in parts:
        month = month_number(parts["name"]) if "name" in parts else int(parts["month"])
        return date(year, month, int(parts["day"]))
    if not 1 <= (ordinal := int(parts["ordinal"])) <= 365 + isleap(year):
        raise ValueError(f"{year} has no day {ordinal}")
    return date(year, 1, 1) + timedelta(days=ordinal - 1)


def _calendar(parts: dict[str, str]) -> tuple[datetime, int]:
    hour, minute, second, zone_hours, zone_minutes = (
        int(parts.get(name, 0))
        for name in ("hour", "minute", "second", "zone_hours", "zone_minutes")
    )
    if "half" in parts:
        if not 1 <= hour <= 12:
            raise ValueError("with AM or PM, the hour must be from 1 to 12")
        hour = hour % 12 + 12 * (parts["half"] == "p")
    if zone_hours > 23 or zone_minutes > 59:
        raise ValueError("there is no such time zone")
    day, zone = _day(parts), timedelta(hours=zone_hours, minutes=zone_minutes)
    start = datetime(day.year, day.month, day.day, hour, minute)
    nanoseconds = second * 10**9 + int(parts.get("fraction", "").ljust(9, "0")[:9])
    return start + zone if parts.get("sign") == "-" else start - zone, nanoseconds
