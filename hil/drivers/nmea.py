from datetime import date, timedelta

from hil.drivers.gnss import NO_FIX, ROLLOVER_DAYS, GnssDriver, GnssSpec, rollovers_behind
from hil.protocols import nmea
from hil.protocols.scanner import Frame, Values
from sil.bench_interface import DAY_NS, ORIGIN_MJD, date_of, mjd_of, parse_utc, utc_day

_MEASURED = (1, 2, 4, 5)
"""GGA's fix qualities, without the estimated, manual and simulated ones."""
_DATE_LASTS_S = 600.0


class NmeaSpec(GnssSpec):
    """Any receiver that sends GGA, and RMC or ZDA for the date. The driver only listens."""


def _seconds(utc_time: str) -> float:
    return 3600 * int(utc_time[:2]) + 60 * int(utc_time[3:5]) + float(utc_time[6:])


def _true_date(sent: date, now: int) -> date:
    """Of the dates that differ by centuries or by week rollovers, the one nearest the present."""
    centuries = round((date_of(utc_day(now)[0]).year - sent.year) / 100)
    day = date(sent.year + 100 * centuries, sent.month, 1) + timedelta(days=sent.day - 1)
    behind = rollovers_behind((mjd_of(day) - ORIGIN_MJD) * DAY_NS, now)
    return day + timedelta(days=behind * ROLLOVER_DAYS)


class NmeaDriver(GnssDriver):
    """GGA has no date, and dates sent without a fix are made up. So a fix waits for a date that
    was sent with one."""

    framings = nmea.FRAMINGS

    def _prepare(self) -> None:
        super()._prepare()
        self._has_fix = False
        self._dated: tuple[date, float, int] | None = None
        """A day, the time of day at which it was said, and when that arrived."""
        self._waiting: Values | None = None

    def _take(self, frame: Frame, now: int) -> None:
        if (values := nmea.decode(frame)) is None:
            return
        self._has_fix = values.get("valid", self._has_fix)
        if not self._has_fix:
            self._dated = self._waiting = None
        if "quality" in values:
            if self._waiting is not None:
                self.troubles["a fix came without a date"] += 1
            is_usable = values["quality"] in _MEASURED and values["utc_time"] and values["ecef_m"]
            self._waiting = values if is_usable else None
            if not is_usable:
                self.troubles[NO_FIX] += 1
        elif self._has_fix and values["utc_date"] and values["utc_time"]:
            day = _true_date(date.fromisoformat(values["utc_date"]), now)
            self._dated = day, _seconds(values["utc_time"]), now
        if self._waiting is not None and self._dated is not None:
            self._date(self._waiting, *self._dated, now)

    def _date(self, fix: Values, day: date, dated_s: float, received_ns: int, now: int) -> None:
        apart_s = _seconds(fix["utc_time"]) - dated_s
        midnights = round(-apart_s / 86400)
        if max(abs(apart_s + 86400 * midnights), (now - received_ns) / 1e9) > _DATE_LASTS_S:
            return
        self._waiting = None
        try:
            time_ns = parse_utc(f"{day + timedelta(days=midnights)}T{fix['utc_time']}")
        except ValueError:
            self.troubles["a fix had a time that does not exist"] += 1
        else:
            self._fix(time_ns, fix["ecef_m"], now)
