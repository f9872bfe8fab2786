"""Runs the monitors over every tick, in memory that does not grow with the run."""

from collections.abc import Mapping
from math import inf, isfinite

import numpy as np

from fsw.declarations import TIME, Record
from sil.analysis.monitor import (
    COUNT,
    HIGHEST,
    LOWEST,
    SUM,
    SUM_OF_SQUARES,
    TALLIES,
    Batch,
    Monitor,
    Totals,
)
from sil.analysis.monitors import monitors_for
from sil.environment.constants import DAY_S
from sil.kernels import Array, compiled, kernel
from sil.loop import History
from sil.scenario.schema import Scenario
from sil.thinning import keep_peaks

_WHOLE_RUN, _SETTLED = 0, 1


@kernel
def _tally(values: Array, first_row: int, tallies: Array) -> None:
    for column in range(values.shape[1]):
        total = squares = 0.0
        lowest, highest = tallies[column, LOWEST], tallies[column, HIGHEST]
        for value in values[first_row:, column]:
            total += value
            squares += value * value
            lowest = value if value < lowest else lowest
            highest = value if value > highest else highest
        tallies[column, COUNT] += values.shape[0] - first_row
        tallies[column, SUM] += total
        tallies[column, SUM_OF_SQUARES] += squares
        tallies[column, LOWEST], tallies[column, HIGHEST] = lowest, highest


class Scorer:
    def __init__(self, scenario: Scenario) -> None:
        self.monitors = monitors_for(scenario)
        self._epoch_ns, self._step_ns = scenario.epoch_ns, scenario.step_ns
        self._settled_ns = self._epoch_ns + round(1e9 * DAY_S * scenario.analysis.settle_days)
        self._telemetry_ns = round(1e9 * scenario.steps.telemetry_s)
        self._tallies = {}
        for monitor in self.monitors:
            tallies = self._tallies[monitor.name] = np.zeros((2, len(monitor.columns), TALLIES))
            tallies[..., LOWEST], tallies[..., HIGHEST] = inf, -inf

    @property
    def topics(self) -> dict[str, Record]:
        return {
            monitor.topic: Record(monitor.topic, monitor.meaning, False, (TIME, *monitor.columns))
            for monitor in self.monitors
        }

    def score(self, history: History, messages: Mapping[str, Array]) -> dict[str, bytes]:
        """Takes in a batch. Returns the monitors' rows for the log, thinned with their peaks."""
        thinned = {}
        for monitor in self.monitors:
            batch = self._batch_for(monitor, history, messages)
            times = np.ascontiguousarray(batch.states["time_ns"])
            values = np.empty((len(times), len(monitor.columns)))
            monitor.measure(batch, values)
            tallies = self._tallies[monitor.name]
            compiled(_tally)(values, 0, tallies[_WHOLE_RUN])
            compiled(_tally)(
                values, int(np.searchsorted(times, self._settled_ns)), tallies[_SETTLED]
            )
            period_ns = self._step_ns if monitor.listing else self._telemetry_ns
            thinned[monitor.topic] = keep_peaks(times, values, self._epoch_ns, period_ns)
        return thinned

    def metrics(self) -> dict[str, float | None]:
        """None for one that cannot be computed."""
        metrics = {}
        for monitor in self.monitors:
            names = [column.name for column in monitor.columns]
            for metric in monitor.metrics:
                tallies = self._tallies[monitor.name][_SETTLED if metric.is_settled else _WHOLE_RUN]
                value = metric.value(Totals(names, tallies))
                metrics[metric.name] = value if isfinite(value) else None
        return metrics

    def _batch_for(
        self, monitor: Monitor, history: History, messages: Mapping[str, Array]
    ) -> Batch:
        states, thrusters = history
        if monitor.follows is None:
            return Batch(states, thrusters, states[:0])
        followed = messages[monitor.follows]
        if monitor.selects is not None:
            followed = followed[monitor.selects(followed)]
        start_ns = states["time_ns"][0] if len(states) else 0
        rows, off_tick = np.divmod(followed["time_ns"] - start_ns, self._step_ns)
        has_truth = (off_tick == 0) & (rows >= 0) & (rows < len(states))
        if not has_truth.all():
            followed, rows = followed[has_truth], rows[has_truth]
        if len(rows) == len(states) and (np.diff(rows) == 1).all():
            return Batch(states, thrusters, followed)
        return Batch(states.take(rows), thrusters.take(rows, axis=0), followed)
