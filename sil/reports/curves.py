"""A log's plots, thinned to what a screen can show, in memory that does not grow with the run."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from fsw.log import FlightLog
from sil.files.plots import Plot
from sil.numerics.kernels import Array
from sil.numerics.thinning import peak_rows

MOST_POINTS = 330_000
"""In all plots together. At 11 bytes each, they keep the report under 10 MB with Plotly's 5."""
_MOST_STRETCHES = 2000


class Curve(NamedTuple):
    times_ns: Array
    values: Array


def curves_of(
    log: FlightLog, length_s: float, most_points: int = MOST_POINTS
) -> list[tuple[Plot, dict[str, Curve]]]:
    """Each plot with its columns: the lowest and the highest point of each stretch of time, so
    that no peak is lost."""
    stored: Sequence[Mapping[str, Any]] = log.about["plots"]
    plots = [Plot(**{key: one[key] for key in Plot._fields if key in one}) for one in stored]
    lines = sum(len(plot.lines) + 2 * len(plot.bounds) for plot in plots)
    stretches = min(max(most_points // (2 * max(lines, 1)), 1), _MOST_STRETCHES)
    stretch_ns = int(1e9 * length_s / stretches) + 1
    empty = Curve(np.empty(0, np.int64), np.empty(0))
    curves = [dict.fromkeys([*plot.lines, *plot.bounds], empty) for plot in plots]
    for piece in log.pieces({one["topic"] for one in stored}):
        for one, plot, own in zip(stored, plots, curves, strict=True):
            for column, kept in own.items():
                times, values = (piece[one["topic"]][name] for name in ("time_ns", column))
                if plot.as_points:
                    times, values = times[values != 0.0], values[values != 0.0]
                times, values = np.append(kept.times_ns, times), np.append(kept.values, values)
                keep = peak_rows(times, values.reshape(-1, 1), log.about["epoch_ns"], stretch_ns)
                own[column] = Curve(times[keep], values[keep])
    return list(zip(plots, curves, strict=True))
