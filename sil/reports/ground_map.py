"""The report's map: the sites, and the ground track over each. It needs no network."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any

import numpy as np

from sil.numerics.kernels import Array
from sil.reports.figures import packed

COASTS = Path(__file__).parents[1] / "environment" / "data" / "coasts.npy"
GAP = -32768
"""In that file of longitudes and latitudes in hundredths of a degree, a row that lifts the pen."""
_PASS_NS = 600 * 10**9
_MOST_TRACK_POINTS = 40_000
_MOST_LABELS = 30


def _line(
    name: str, longitudes: Array, latitudes: Array, colour: str, width: float
) -> dict[str, Any]:
    """Broken where it crosses the map's edge."""
    jumps = np.flatnonzero(np.abs(np.diff(longitudes)) > 180.0) + 1
    x, y = (packed(np.insert(values, jumps, np.nan)) for values in (longitudes, latitudes))
    style = {"color": colour, "width": width}
    return {"name": name, "mode": "lines", "line": style, "hoverinfo": "skip", "x": x, "y": y}


def _drawn_rows(pieces: Iterable[Array], visits: Array) -> tuple[Array, int]:
    """The track's start and its passes, and how many rows it has in all."""
    kept, count, times = [], 0, np.sort(visits["time_ns"])
    for rows in pieces:
        first = np.searchsorted(times, rows["time_ns"] - _PASS_NS)
        is_near = first < np.searchsorted(times, rows["time_ns"] + _PASS_NS, side="right")
        kept.append(rows[is_near | (count + np.arange(len(rows)) < _MOST_TRACK_POINTS)])
        count += len(rows)
    return np.concatenate(kept), count


def _passes(track: Array, visits: Array) -> Array:
    """Longitudes and latitudes near each visit, through its exact point."""
    pieces = [np.full((1, 2), np.nan)]
    for visit in visits:
        near = track[np.abs(track["time_ns"] - visit["time_ns"]) <= _PASS_NS]
        near = near[np.abs(near["time_ns"] - visit["time_ns"]) > _PASS_NS // 20]
        points = np.column_stack([near["longitude_deg"], near["latitude_deg"]])
        at = np.searchsorted(near["time_ns"], visit["time_ns"])
        own = visit["longitude_deg"], visit["latitude_deg"]
        pieces += [np.insert(points, at, own, axis=0), pieces[0]]
    return np.concatenate(pieces).T


def _markers(
    name: str, sites: Sequence[Mapping[str, Any]], colour: str, *, labelled: bool
) -> dict[str, Any]:
    return {
        "name": name,
        "mode": "markers+text" if labelled else "markers",
        "marker": {"size": 8 if labelled else 5, "color": colour},
        "textposition": "top right",
        "hovertemplate": "%{text}<br>%{y:.3f}° N, %{x:.3f}° E<extra></extra>",
        "text": [escape(site["name"], quote=False) for site in sites],
        "x": [(site["longitude_deg"] + 180.0) % 360.0 - 180.0 for site in sites],
        "y": [site["latitude_deg"] for site in sites],
    }


def ground_map(
    sites: Sequence[Mapping[str, Any]], pieces: Iterable[Array], visits: Array
) -> dict[str, Any]:
    """From the rows of `truth.transfer`, a piece at a time, and those of `truth.visits`."""
    track, count = _drawn_rows(pieces, visits)
    coasts = np.load(COASTS)
    coast_x, coast_y = np.where(coasts == GAP, np.nan, coasts / 100.0).T
    near_x, near_y = _passes(track, visits)
    covered = set(visits["site"][visits["is_covered"] > 0].astype(int).tolist())
    whole = track[:_MOST_TRACK_POINTS]
    label = "whole track" if len(whole) == count else "start of the track"
    traces = [
        _line("coasts", coast_x, coast_y, "#9aa3ab", 1) | {"showlegend": False},
        _line(label, whole["longitude_deg"], whole["latitude_deg"], "#a9cbe8", 0.5)
        | {"visible": "legendonly" if len(visits) else True},
        _line("track at each site", near_x, near_y, "#1f6fb2", 1.5),
    ]
    for name, colour, is_covered in (
        ("covered", "#1b7a3d", True),
        ("not covered", "#c0262d", False),
    ):
        if chosen := [site for n, site in enumerate(sites) if (n in covered) == is_covered]:
            traces.append(_markers(name, chosen, colour, labelled=len(sites) <= _MOST_LABELS))
    axis = {"gridcolor": "#eeeeee", "zeroline": False, "constrain": "domain", "ticksuffix": "°"}
    layout = {
        "height": 600,
        "margin": {"l": 50, "r": 15, "t": 30, "b": 35},
        "legend": {"orientation": "h", "x": 0, "y": 1.0, "yanchor": "bottom"},
        "xaxis": axis | {"range": [-180, 180]},
        "yaxis": axis | {"range": [-90, 90], "scaleanchor": "x"},
    }
    return {"data": traces, "layout": layout}
