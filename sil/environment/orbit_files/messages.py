"""The orbit in a CCSDS message: an OMM's mean elements, an OPM's state or an OEM's ephemeris."""

import re
from bisect import bisect_right
from functools import cached_property
from math import degrees

from sil.environment.frames import EARTH_FIXED, FRAMES, State, frame_name, gcrf_state
from sil.environment.orbit_files.segments import STATE_KEYS, Row, Segment, Value, quantity
from sil.environment.orbit_files.source import Sgp4Source, Source, Span, Start
from sil.environment.timescales import format_utc
from sil.environment.tle import ElementSet, check_ephemeris_type
from sil.files.errors import InputError
from sil.numerics.vectors import vector

_LENGTH, _SPEED = {"km": 1e3, "m": 1.0}, {"km/s": 1e3, "m/s": 1.0}
_ANGLE = {"deg": 1.0, "rad": degrees(1.0)}
_MEAN_ELEMENTS = {
    "MEAN_MOTION": ({"rev/day": 1.0, "rev/d": 1.0}, 0.01, 18.0),
    "ECCENTRICITY": ({"n/a": 1.0}, 0.0, 0.9999999),
    "INCLINATION": (_ANGLE, 0.0, 180.0),
    "RA_OF_ASC_NODE": (_ANGLE, -360.0, 360.0),
    "ARG_OF_PERICENTER": (_ANGLE, -360.0, 360.0),
    "MEAN_ANOMALY": (_ANGLE, -360.0, 360.0),
    "BSTAR": ({"1/er": 1.0}, -100.0, 100.0),
}
"""The units, the lowest value and the highest."""
_NOT_IN_SGP4 = {
    **dict.fromkeys(("EPHEMERIS_TYPE", "ELEMENT_SET_NO", "REV_AT_EPOCH", "NORAD_CAT_ID"), 0),
    **dict.fromkeys(("MEAN_MOTION_DOT", "MEAN_MOTION_DDOT"), 0.0),
    "CLASSIFICATION_TYPE": "U",
    "OBJECT_ID": "",
}
"""The sgp4 package wants these too. They change no state, and it refuses some that are valid."""
_NEIGHBOURS = 6
"""The points of an OEM on either side of a time from which its state is found."""


class _Message(Source):
    def __init__(self, segment: Segment) -> None:
        identifiers = map(segment.text, ("NORAD_CAT_ID", "OBJECT_ID"))
        super().__init__(segment.place, segment.text("OBJECT_NAME"), identifiers)
        self._segment, self.kind = segment, f"an {segment.kind}"

    @cached_property
    def span(self) -> Span:
        epoch_ns = self._segment.time_ns(self._segment.value("EPOCH"))
        return Span(epoch_ns, epoch_ns)

    def _in_gcrf(self, time_ns: int, values: list[Value]) -> State:
        segment = self._segment
        segment.choice("CENTER_NAME", "EARTH")
        segment.value("TIME_SYSTEM")
        stated = segment.value("REF_FRAME")
        if (frame := frame_name(stated.text)) not in FRAMES:
            raise InputError(
                f'{stated.place}: REF_FRAME is "{stated.text[:40]}", and only GCRF, ICRF, EME2000, '
                "MOD, TOD, TEME, CIRS, TDR or an ITRF can be read."
            )
        if "REF_FRAME_EPOCH" in segment.values and frame not in EARTH_FIXED:
            time_ns = segment.time_ns(segment.value("REF_FRAME_EPOCH"))
        numbers = list(map(quantity, values, STATE_KEYS, [_LENGTH] * 3 + [_SPEED] * 3))
        return gcrf_state(frame, time_ns, (vector(numbers), vector(numbers[3:])))


class _Omm(_Message, Sgp4Source):
    @cached_property
    def elements(self) -> ElementSet:
        from sgp4 import omm
        from sgp4.api import Satrec

        segment, numbers = self._segment, {}
        segment.choice("MEAN_ELEMENT_THEORY", "SGP4", "SGP/SGP4", "SDP4", "TLE")
        segment.choice("CENTER_NAME", "EARTH")
        segment.choice("REF_FRAME", "TEME")
        try:
            check_ephemeris_type(segment.text("EPHEMERIS_TYPE").removesuffix(".0"))
        except ValueError as error:
            raise InputError(f"{segment.value('EPHEMERIS_TYPE').place}: {error}.") from None
        for key, (units, lowest, highest) in _MEAN_ELEMENTS.items():
            if not lowest <= (number := segment.number(key, units)) <= highest:
                raise InputError(
                    f"{segment.value(key).place}: {key} must be from {lowest:g} to {highest:g}, "
                    f"not {number:g}."
                )
            numbers[key] = number
        if not re.search(
            r"\d:\d\d:\d|T\d{6}", (epoch := segment.value("EPOCH")).text, re.IGNORECASE
        ):
            raise InputError(
                f'{epoch.place}: the EPOCH "{epoch.text[:40]}" has no seconds. A spreadsheet drops '
                "them, so use the file as it was downloaded."
            )
        satellite, epoch_ns = Satrec(), self.span.first_ns
        whole, _, fraction = format_utc(epoch_ns).replace(":60", ":59").partition(".")
        omm.initialize(satellite, _NOT_IN_SGP4 | numbers | {"EPOCH": f"{whole}.{fraction:0<6.6}"})
        return ElementSet(satellite, epoch_ns)


class _Opm(_Message):
    def start_at(self, time_ns: int) -> Start:
        segment, own_ns = self._segment, self.span.first_ns
        # An epoch that is copied from the file may have lost digits that a TOML date cannot hold.
        if abs(time_ns - own_ns) >= 1000:
            raise InputError(
                f"{self.place}: an OPM has a state only at its own epoch, {self.span} UTC, and not "
                f"at {format_utc(time_ns)}."
            )
        notes = []
        if segment.values.keys() & {"MASS", "DRAG_AREA", "SOLAR_RAD_AREA"}:
            notes.append("The mass and the areas in the OPM are not used.")
        if burns := len(segment.values.get("MAN_EPOCH_IGNITION", ())):
            notes.append(f"The manoeuvres in the OPM ({burns} in all) are not flown.")
        return Start(self._in_gcrf(own_ns, list(map(segment.value, STATE_KEYS))), notes)


class _Oem(_Message):
    @cached_property
    def _points(self) -> tuple[list[int], list[Row]]:
        """In order of time. Of two points at one time, the earlier in the file comes first."""
        segment = self._segment
        if not segment.rows:
            raise InputError(f"{self.place}: this segment of the OEM has no points.")
        times_ns = [segment.time_ns(self._value(row, row.epoch)) for row in segment.rows]
        order = sorted(range(len(times_ns)), key=times_ns.__getitem__)
        return [times_ns[at] for at in order], [segment.rows[at] for at in order]

    @cached_property
    def span(self) -> Span:
        segment, times_ns = self._segment, self._points[0]
        first, last = (
            segment.time_ns(segment.value(key)) if key in segment.values else end_ns
            for key, end_ns in zip(
                ("USEABLE_START_TIME", "USEABLE_STOP_TIME"),
                (times_ns[0], times_ns[-1]),
                strict=True,
            )
        )
        span = Span(max(first, times_ns[0]), min(last, times_ns[-1]))
        if span.first_ns > span.last_ns:
            raise InputError(f"{self.place}: the useable times lie outside the segment's points.")
        return span

    @staticmethod
    def default_ns(spans: list[Span]) -> int:
        return min(span.first_ns for span in spans)

    def start_at(self, time_ns: int) -> Start:
        from sil.environment.between_points import state_between

        if self.span.distance_ns(time_ns):
            raise InputError(
                f"{self.place}: the OEM has no state at {format_utc(time_ns)}. Its nearest "
                f"segment covers {self.span} UTC."
            )
        times_ns, rows = self._points
        # Two points at one time mark a burn, and no curve is laid across it.
        first = last = bisect_right(times_ns, time_ns) - 1
        lowest, highest = max(first - _NEIGHBOURS + 1, 0), min(last + _NEIGHBOURS, len(rows) - 1)
        spare = 2 * _NEIGHBOURS - 1 - (highest - lowest)
        lowest, highest = max(lowest - spare, 0), min(highest + spare, len(rows) - 1)
        while first > lowest and times_ns[first - 1] < times_ns[first]:
            first -= 1
        while last < highest and times_ns[last + 1] > times_ns[last]:
            last += 1
        points = {
            times_ns[at]: self._in_gcrf(
                times_ns[at], [self._value(rows[at], text) for text in rows[at].state]
            )
            for at in range(first, last + 1)
        }
        return self._start_between(*state_between(points, time_ns))

    def _value(self, row: Row, text: str) -> Value:
        return Value(text, f"{self._segment.path}:{row.line}")


def message_source(segment: Segment) -> Source:
    kinds: dict[str, type[_Omm | _Opm | _Oem]] = {"OMM": _Omm, "OPM": _Opm, "OEM": _Oem}
    return kinds[segment.kind](segment)
