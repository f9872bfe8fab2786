"""The report's timeline of the activities, the eclipses, the passes and the battery's charge."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from fsw.log import FlightLog
from sil.files.stored_run import events_in
from sil.numerics.kernels import Array
from sil.numerics.thinning import peak_rows
from sil.reports.event_figure import bars
from sil.reports.figures import COLOURS, Timeline, packed, time_layout

_ACTIVITIES, _POWER = "truth.activities", "truth.power"
_PASSES = {"truth.imaging": "imaging passes", "truth.contact": "station passes"}
_FINEST = 4000
"""Spans that are closer than the run's length over this are drawn as one."""
_ECLIPSE, _PASS, _MISSED, _CHARGE = "#555555", "#5b8fa8", "#c0262d", "#2c9a63"
_ROW_PX, _CHARGE_PX = 26, 150


class _Spans(list[tuple[float, float]]):
    """In the plots' unit, in order."""

    def __init__(self, timeline: Timeline) -> None:
        self._gap = timeline.length_s / timeline.unit[1] / _FINEST
        self._was_on = False

    def add(self, start: float, end: float, *, continues: bool = False) -> None:
        if self and (continues or start - self[-1][1] < self._gap):
            start = self.pop()[0]
        self.append((start, end))

    def add_samples(self, times: Array, values: Array) -> None:
        is_on = np.concatenate([[False], values > 0.0, [False]])
        for first, end in np.flatnonzero(np.diff(is_on)).reshape(-1, 2).tolist():
            self.add(times[first], times[end - 1], continues=self._was_on and first == 0)
        self._was_on = bool(is_on[-2]) if len(values) else self._was_on


def _activity_spans(log: FlightLog, timeline: Timeline) -> dict[str, _Spans]:
    names, unit_s = log.about["names"]["activities"], timeline.unit[1]
    changes = [one for one in events_in(log) if one.name in ("activity_started", "no_activity")]
    spans = {name: _Spans(timeline) for name in names}
    ends_s = [*(one.t_s for one in changes[1:]), timeline.length_s]
    for event, end_s in zip(changes, ends_s, strict=False):
        if event.name == "activity_started" and 0 <= event.value < len(names):
            spans[names[int(event.value)]].add(event.t_s / unit_s, end_s / unit_s)
    return spans


def _missed_marks(missed: Iterable[tuple[str, float]]) -> dict[str, Any]:
    rows, times = zip(*missed, strict=True)
    marker = {"size": 11, "symbol": "x", "color": _MISSED}
    return {"name": "missed pass", "mode": "markers", "marker": marker, "x": times, "y": rows}


def activity_figures(log: FlightLog, timeline: Timeline) -> Iterator[dict[str, Any]]:
    """The one figure, for a spacecraft that has activities."""
    if _ACTIVITIES not in log.topics:
        return
    topics = [topic for topic in (_ACTIVITIES, _POWER, *_PASSES) if topic in log.topics]
    spans, missed = defaultdict[str, _Spans](lambda: _Spans(timeline)), dict[Any, Any]()
    charge_ns, charge = np.empty(0, np.int64), np.empty(0)
    stretch_ns = int(2e9 * timeline.length_s / _FINEST) + 1

    def elapsed(times_ns: Array) -> Array:
        return np.asarray((times_ns - timeline.epoch_ns) / (1e9 * timeline.unit[1]))

    for piece in log.pieces(topics):
        rows = piece[_ACTIVITIES]
        spans["eclipse"].add_samples(elapsed(rows["time_ns"]), rows["is_in_eclipse"])
        for topic, row in ((topic, row) for topic, row in _PASSES.items() if topic in topics):
            rows = piece[topic]
            spans[row].add_samples(elapsed(rows["time_ns"]), rows["is_in_view"])
            for time_ns in rows["time_ns"][rows["missed"] > 0.0]:
                missed[row, time_ns // stretch_ns] = row, float(elapsed(time_ns))
        if _POWER in topics:
            charge_ns = np.append(charge_ns, piece[_POWER]["time_ns"])
            charge = np.append(charge, piece[_POWER]["battery_percent"])
            keep = peak_rows(charge_ns, charge.reshape(-1, 1), timeline.epoch_ns, stretch_ns)
            charge_ns, charge = charge_ns[keep], charge[keep]

    flown = _activity_spans(log, timeline)
    rows_shown = [*(f"activity {name}" for name in flown), *spans]
    colours = [COLOURS[at % len(COLOURS)] for at in range(len(flown))]
    colours += [_ECLIPSE if row == "eclipse" else _PASS for row in spans]
    traces = [
        bars(row, row, own, colour, mark_px=1) | {"showlegend": False}
        for row, own, colour in zip(
            rows_shown, [*flown.values(), *spans.values()], colours, strict=True
        )
    ]
    traces += [_missed_marks(missed.values())] if missed else []
    rows_px, charge_px = _ROW_PX * len(rows_shown), _CHARGE_PX * (_POWER in topics)
    layout = time_layout(timeline, height=80 + rows_px + charge_px)
    split = charge_px / (rows_px + charge_px)
    if charge_px:
        line = {"name": "charge", "mode": "lines", "line": {"width": 1, "color": _CHARGE}}
        points = {"x": packed(elapsed(charge_ns)), "y": packed(charge), "yaxis": "y2"}
        traces.append(line | points | {"showlegend": False})
        own = {"domain": [0, 0.93 * split], "range": [0, 105], "title": {"text": "Charge (%)"}}
        layout["yaxis2"] = layout["yaxis"] | own
        layout["xaxis"]["anchor"] = "y2"
    layout["yaxis"] |= {
        "type": "category",
        "domain": [split, 1],
        "ticklabelstandoff": 8,
        "categoryarray": rows_shown,
        "range": [len(rows_shown) - 0.5, -0.5],
    }
    title = "Timeline: activities, eclipses, passes and charge"
    yield {"title": title, "data": traces, "layout": layout}
