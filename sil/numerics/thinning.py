"""Which rows of a batch the log keeps."""

import numpy as np

from sil.numerics.kernels import Array, compiled, kernel

PEAK_PERIODS = 5
"""A monitor's extremes are kept for each stretch of this many telemetry periods."""


@kernel
def _mark_firsts(times: Array, epoch_ns: int, period_ns: int, keep: Array) -> None:
    start = end = 0
    for row in range(len(times)):
        keep[row] = not start <= times[row] < end
        if keep[row]:
            start = times[row] - (times[row] - epoch_ns) % period_ns
            end = start + period_ns


@kernel
def _mark_extremes(values: Array, starts: Array, keep: Array) -> None:
    for stretch in range(len(starts)):
        first = starts[stretch]
        end = starts[stretch + 1] if stretch + 1 < len(starts) else len(values)
        for column in range(values.shape[1]):
            lowest = highest = values[first, column]
            lowest_at = highest_at = first
            for row in range(first + 1, end):
                value = values[row, column]
                if value < lowest:
                    lowest, lowest_at = value, row
                if value > highest:
                    highest, highest_at = value, row
            keep[lowest_at] = keep[highest_at] = True


def _firsts(times: Array, epoch_ns: int, period_ns: int) -> Array:
    keep = np.empty(len(times), bool)
    compiled(_mark_firsts)(np.ascontiguousarray(times), epoch_ns, period_ns, keep)
    return keep


def keep_samples(messages: Array, epoch_ns: int, period_ns: int) -> bytes:
    """The first message of the batch and of each period."""
    return messages.compress(_firsts(messages["time_ns"], epoch_ns, period_ns)).tobytes()


def peak_rows(times: Array, values: Array, epoch_ns: int, stretch_ns: int) -> Array:
    """Marks the rows where a column is at its lowest or highest within a stretch of time."""
    keep = np.zeros(len(times), bool)
    compiled(_mark_extremes)(values, np.flatnonzero(_firsts(times, epoch_ns, stretch_ns)), keep)
    return keep


def keep_peaks(times: Array, values: Array, epoch_ns: int, period_ns: int) -> bytes:
    """As `keep_samples`, and every peak too. Each row is packed as its time, then its values."""
    keep = _firsts(times, epoch_ns, period_ns)
    keep |= peak_rows(times, values, epoch_ns, PEAK_PERIODS * period_ns)
    rows = np.empty((np.count_nonzero(keep), 1 + values.shape[1]), "<i8")
    rows[:, 0], rows[:, 1:] = times[keep], values.compress(keep, axis=0).view("<i8")
    return rows.tobytes()
