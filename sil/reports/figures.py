"""The report's plots, as Plotly figures in plain data."""

import base64
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from sil.design.bowl import bowl
from sil.environment.constants import DAY_S
from sil.files.plots import Chart, Plot
from sil.numerics.kernels import Array
from sil.reports.curves import Curve

COLOURS = ("#1f6fb2", "#e08214", "#2c9a63", "#b8408f", "#17a2b8", "#8c564b", "#9a9a1a", "#6b6b6b")
_LIMIT, _GOAL, _PAPER, _BOUND = "#c0262d", "#7a4fa3", "#555555", "#222222"


class Timeline(NamedTuple):
    epoch_ns: int
    length_s: float
    settle_s: float
    phases: tuple[tuple[str, float, float], ...] = ()
    """The name, the start and the end of each stay in a phase."""

    @property
    def unit(self) -> tuple[str, float]:
        """The name and the seconds of the unit that suits the run's length."""
        if self.length_s >= 2 * DAY_S:
            return "days", DAY_S
        return ("hours", 3600.0) if self.length_s >= 7200.0 else ("seconds", 1.0)


def figures(
    plots: list[tuple[Plot, dict[str, Curve]]],
    requirements: Mapping[str, Mapping[str, Any]],
    timeline: Timeline,
) -> Iterator[dict[str, Any]]:
    """One for each plot that has something to show."""
    for plot, curves in plots:
        traces = list(_traces(plot, curves, timeline))
        if traces:
            levels = [
                _level_trace(plot, *level, spans)
                for phase, spans in _stretches(timeline).items()
                for level in _levels(plot, requirements, phase)
            ]
            yield {
                "title": plot.title,
                "data": traces + levels,
                "layout": _layout(plot, curves, timeline),
            }


def packed(values: Array) -> dict[str, str]:
    with np.errstate(over="ignore"):
        return {"dtype": "f4", "bdata": base64.b64encode(values.astype("<f4").tobytes()).decode()}


def _points(curve: Curve, timeline: Timeline, sign: float = 1.0) -> dict[str, dict[str, str]]:
    elapsed = (curve.times_ns - timeline.epoch_ns) / (1e9 * timeline.unit[1])
    return {"x": packed(elapsed), "y": packed(sign * curve.values)}


def _traces(plot: Plot, curves: dict[str, Curve], timeline: Timeline) -> Iterator[dict[str, Any]]:
    for index, (column, label) in enumerate(plot.lines.items()):
        if len(curves[column].values):
            colour = COLOURS[index % len(COLOURS)]
            yield {
                "name": label,
                "mode": "markers" if plot.as_points else "lines",
                "line": {"width": 1, "color": colour},
                "marker": {"size": 5, "color": colour},
                "opacity": 0.7 if len(plot.lines) > 1 else 1.0,
                **_points(curves[column], timeline),
            }
    for index, column in enumerate(plot.bounds):
        for sign in (1.0, -1.0) if len(curves[column].values) else ():
            yield {
                "name": "bound",
                "mode": "lines",
                "line": {"width": 1, "color": _BOUND},
                "opacity": 0.6,
                "legendgroup": "bound",
                "showlegend": index == 0 and sign > 0.0,
                **_points(curves[column], timeline, sign),
            }


def _stretches(timeline: Timeline) -> dict[str, list[tuple[float, float]]]:
    """In the plots' unit: the whole run, which has no name, and each phase."""
    unit_s, found = timeline.unit[1], dict[str, list[tuple[float, float]]]()
    for name, start_s, end_s in [("", 0.0, timeline.length_s), *timeline.phases]:
        found.setdefault(name, []).append((start_s / unit_s, end_s / unit_s))
    return found


def _levels(
    plot: Plot, requirements: Mapping[str, Mapping[str, Any]], phase: str
) -> Iterator[tuple[str, float, str, str]]:
    """The label, value, colour and dash of each horizontal line."""
    published, names = [], [f"{phase}.{name}".removeprefix(".") for name in plot.limits]
    for requirement in (requirements[name] for name in names if name in requirements):
        if phase and requirement["t_s"] is None:
            continue  # A phase's total cannot be read off a curve that sums from the epoch.
        for end in ("min", "max"):
            if requirement[end] is not None:
                yield f"{phase or 'required'} {end}", requirement[end], _LIMIT, "dash"
        if requirement["paper"] is not None:
            published.append(requirement["paper"])
            yield "paper", requirement["paper"], _PAPER, "dot"
    if plot.goal is not None and plot.goal not in published and not phase:
        yield "goal", plot.goal, _GOAL, "dot"


def _level_trace(
    plot: Plot, label: str, level: float, colour: str, dash: str, spans: list[tuple[float, float]]
) -> dict[str, Any]:
    signs = (1, -1) if plot.is_signed else (1,)
    return {
        "name": f"{label} {'±' if plot.is_signed else ''}{level:g} {plot.unit}",
        "mode": "lines",
        "line": {"width": 1.5, "color": colour, "dash": dash},
        "hoverinfo": "skip",
        "x": [x for _ in signs for span in spans for x in (*span, None)],
        "y": [y for sign in signs for _ in spans for y in (sign * level, sign * level, None)],
    }


def time_layout(timeline: Timeline, height: int = 280) -> dict[str, Any]:
    """What every figure over the run's time shares."""
    unit, unit_s = timeline.unit
    grid = {"gridcolor": "#e8e8e8", "zerolinecolor": "#cccccc", "automargin": True}
    settling = {
        "type": "rect",
        "x0": 0,
        "x1": min(timeline.settle_s, timeline.length_s) / unit_s,
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "fillcolor": "#000000",
        "opacity": 0.06,
        "line": {"width": 0},
        "layer": "below",
    }
    line = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    line["line"] = {"width": 1.5, "color": _PAPER, "dash": "dashdot"}
    starts = sorted({start_s / unit_s for _, start_s, _ in timeline.phases} - {0.0})
    boundaries = [line | {"x0": start, "x1": start} for start in starts]
    return {
        "height": height,
        "margin": {"l": 140, "r": 15, "t": 30, "b": 45},
        "showlegend": True,
        "legend": {"orientation": "h", "x": 0, "y": 1.0, "yanchor": "bottom"},
        "xaxis": {
            "title": {"text": f"Time ({unit})"},
            "range": [0, timeline.length_s / unit_s],
            **grid,
        },
        "yaxis": dict(grid),
        "shapes": [settling] * (timeline.settle_s > 0.0) + boundaries,
    }


def _layout(plot: Plot, curves: dict[str, Curve], timeline: Timeline) -> dict[str, Any]:
    layout = time_layout(timeline)
    layout["yaxis"]["title"] = {"text": plot.unit}
    if plot.bounds:
        # A filter starts with bounds far wider than the rest, which would flatten the plot.
        usual = max(float(np.median(curves[column].values)) for column in plot.bounds)
        lines = [np.abs(curves[column].values) for column in plot.lines]
        reach = max(2.0 * usual, *(1.1 * line[len(line) // 50 :].max() for line in lines))
        layout["yaxis"]["range"] = [-float(reach), float(reach)]
    return layout


def spectrum_figure(
    spectrum: Mapping[str, Any], requirements: Mapping[str, Mapping[str, Any]]
) -> dict[str, Any]:
    """On logarithmic axes, with the band shaded and its requirement across it. A requirement that
    has slopes continues outside the band."""
    band, labels = spectrum["band_hz"], spectrum["lines"].values()
    traces: list[dict[str, Any]] = [
        {
            "name": label,
            "mode": "lines",
            "line": {"width": 1.2, "color": colour},
            "x": packed(np.array(spectrum["hz"])),
            "y": packed(np.array(densities)),
        }
        for label, densities, colour in zip(labels, spectrum["densities"], COLOURS, strict=False)
    ]
    if (limit := requirements.get(spectrum["limit"], {}).get("max")) is not None:
        line = {"width": 2, "color": _LIMIT, "dash": "dash"}
        name = f"required max {limit:g}"
        traces.append({"name": name, "mode": "lines", "line": line, "x": band, "y": [limit] * 2})
        if slopes := spectrum.get("slopes"):
            hz = [min(spectrum["hz"][0], band[0]), *band, max(spectrum["hz"][-1], band[1])]
            rising = (limit * bowl(hz, band, slopes)).tolist()
            traces.append(
                {
                    "name": "bound outside the band",
                    "mode": "lines",
                    "line": line | {"dash": "dot"},
                    "x": [*hz[:2], None, *hz[2:]],
                    "y": [*rising[:2], None, *rising[2:]],
                }
            )
    layout = time_layout(Timeline(0, 1.0, 1.0), height=360)
    logarithmic = layout["yaxis"] | {"type": "log", "exponentformat": "power", "dtick": 1}
    layout["xaxis"] = logarithmic | {"title": {"text": "Frequency (Hz)"}}
    layout["yaxis"] = logarithmic | {"title": {"text": spectrum["unit"]}}
    layout["shapes"][0] |= {"x0": band[0], "x1": band[1]}
    return {"title": spectrum["title"], "data": traces, "layout": layout}


def chart_figure(chart: Chart, requirements: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
    traces: list[dict[str, Any]] = [
        {
            "name": label,
            "mode": "lines",
            "line": {"width": 1.8, "color": colour},
            "x": packed(np.array(chart.x)),
            "y": packed(np.array(values)),
        }
        for (label, values), colour in zip(chart.lines.items(), COLOURS, strict=False)
    ]
    plot, span = Plot(chart.title, chart.unit, {}, chart.limits), (chart.x[0], chart.x[-1])
    traces += [_level_trace(plot, *level, [span]) for level in _levels(plot, requirements, "")]
    layout = time_layout(Timeline(0, 1.0, 0.0))
    layout["xaxis"] = layout["yaxis"] | {"title": {"text": chart.x_title}}
    layout["yaxis"] |= {"title": {"text": chart.unit}, "rangemode": "tozero"}
    return {"table": chart.table, "title": chart.title, "data": traces, "layout": layout}


def histogram_figure(
    title: str, values: Array, requirement: Mapping[str, Any] | None
) -> dict[str, Any]:
    """With each limit that lies within the values' own range of them."""
    bins = int(np.clip(np.sqrt(2 * len(values)), 5, 40))
    reach = max(float(np.ptp(values)), 1e-9 * float(np.abs(values).max()))
    counts, edges = np.histogram(values, bins, (values.min(), values.min() + 1.000001 * reach))
    bars = {"type": "bar", "x": (edges[:-1] + 0.5 * reach / bins).tolist(), "y": counts.tolist()}
    limits = [requirement[end] for end in ("min", "max")] if requirement else []
    line = {"type": "line", "yref": "paper", "y0": 0, "y1": 1}
    line |= {"line": {"color": _LIMIT, "dash": "dash"}}
    layout = {
        "height": 190,
        "margin": {"l": 45, "r": 10, "t": 5, "b": 30},
        "bargap": 0.05,
        "xaxis": {"exponentformat": "e", "nticks": 6, "automargin": True},
        "yaxis": {"title": {"text": "Runs"}, "gridcolor": "#e8e8e8"},
        "shapes": [
            line | {"x0": limit, "x1": limit}
            for limit in limits
            if limit is not None and edges[0] - reach <= limit <= edges[-1] + reach
        ],
    }
    return {"title": title, "data": [bars | {"marker": {"color": COLOURS[0]}}], "layout": layout}
