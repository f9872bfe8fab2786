"""The report's timeline: the phases, the modes, the injected faults, and every task's events."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from sil.files.stored_run import Event
from sil.reports.figures import Timeline, time_layout

_MARKS_OF_A_KIND = 500
"""Across the plot. Closer events of one kind would be drawn on top of each other."""
_MODE_COLOURS = {
    "standby": "#999999",
    "detumble": "#7a4fa3",
    "acquire": "#e0a414",
    "mission": "#2c9a63",
    "safe": "#c0262d",
}
_PHASE, _FAULT, _ROUTINE, _WARNING = "#5b8fa8", "#444444", "#1f6fb2", "#d9480f"


def bars(
    name: str, row: str, spans: list[tuple[float, float]], colour: str, mark_px: int = 2
) -> dict[str, Any]:
    # A mark at the start shows a span that is too short for the line.
    return {
        "name": name,
        "mode": "lines+markers",
        "line": {"width": 10, "color": colour, "simplify": False},
        "marker": {"symbol": "line-ns", "size": 10, "line": {"width": mark_px, "color": colour}},
        "x": [x for span in spans for x in (*span, None)],
        "y": [y for _ in spans for y in (row, row, None)],
        "hovertemplate": f"{name}, %{{x:.5g}}<extra></extra>",
    }


def _modes(
    events: list[Event], about: Mapping[str, Any], timeline: Timeline
) -> Iterator[dict[str, Any]]:
    announcing = {kind["name"] for kind in about["event_kinds"] if "{modes}" in kind["text"]}
    if not announcing:
        return
    names, unit_s = about["names"]["modes"], timeline.unit[1]
    changes = [(0.0, 0)] + [(e.t_s, int(e.value)) for e in events if e.name in announcing]
    ends = [t_s for t_s, _ in changes[1:]] + [timeline.length_s]
    spans = defaultdict(list)
    for (start, mode), end in zip(changes, ends, strict=True):
        if end > start:
            spans[names[mode]].append((start / unit_s, end / unit_s))
    for name in sorted(spans, key="mission".__ne__):  # Short stays are drawn over long ones.
        yield bars(name, "mode", spans[name], _MODE_COLOURS[name])


def _phases(timeline: Timeline) -> Iterator[dict[str, Any]]:
    for name, start_s, end_s in timeline.phases:
        span = start_s / timeline.unit[1], end_s / timeline.unit[1]
        yield bars(name, f"phase {name}", [span], _PHASE) | {"showlegend": False}


def _faults(faults: Mapping[str, Any], timeline: Timeline) -> Iterator[dict[str, Any]]:
    for name, fault in faults.items():
        start = fault["start_s"]
        end = min(start + fault.get("duration_s", timeline.length_s), timeline.length_s)
        if start < timeline.length_s:
            span = start / timeline.unit[1], end / timeline.unit[1]
            label = f"{fault['device'].strip()}: {fault['type']}"
            yield bars(label, f"fault {name}", [span], _FAULT) | {"showlegend": False}


def _marks(events: list[Event], timeline: Timeline) -> Iterator[dict[str, Any]]:
    distinct: dict[tuple[str, str, int], Event] = {}
    for event in events:
        place = int(_MARKS_OF_A_KIND * event.t_s / (timeline.length_s or 1.0))
        is_rare = len(distinct) < 4 * _MARKS_OF_A_KIND
        distinct.setdefault(
            (event.task, event.name, -len(distinct) - 1 if is_rare else place), event
        )
    for name, is_warning, symbol, colour in (
        ("event", False, "circle", _ROUTINE),
        ("warning", True, "diamond", _WARNING),
    ):
        if shown := [event for event in distinct.values() if event.is_warning == is_warning]:
            yield {
                "name": name,
                "mode": "markers",
                "marker": {"size": 8 if is_warning else 6, "symbol": symbol, "color": colour},
                "x": [event.t_s / timeline.unit[1] for event in shown],
                "y": [event.task for event in shown],
                "text": [f"{event.t_s:.10g} s: {event.text}" for event in shown],
                "hoverinfo": "text",
                "cliponaxis": False,
            }


def event_figures(
    events: list[Event], about: Mapping[str, Any], timeline: Timeline
) -> Iterator[dict[str, Any]]:
    """The one figure, unless it would be empty."""
    traces = [
        *_phases(timeline),
        *_modes(events, about, timeline),
        *_faults(about["scenario"]["faults"], timeline),
        *_marks(events, timeline),
    ]
    rows = list(dict.fromkeys(row for trace in traces for row in trace["y"] if row))
    if rows:
        layout = time_layout(timeline, height=100 + 26 * len(rows))
        layout["yaxis"] |= {
            "type": "category",
            "ticklabelstandoff": 8,
            "categoryarray": rows,
            "range": [len(rows) - 0.5, -0.5],
        }
        title = f"Timeline: {'phases, ' * bool(timeline.phases)}modes, faults and events"
        yield {"title": title, "data": traces, "layout": layout}
