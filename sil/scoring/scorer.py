"""Runs the monitors over every tick, in memory that does not grow with the run."""

from collections.abc import Mapping
from math import inf, isfinite, nan
from typing import Any

import numpy as np

from fsw.declarations import TIME, Record
from sil.environment.constants import DAY_S
from sil.numerics.kernels import Array, compiled, kernel
from sil.numerics.thinning import keep_peaks
from sil.scenario.schema import Scenario
from sil.scoring.monitor import (
    COUNT,
    HIGHEST,
    HIGHEST_S,
    LOWEST,
    LOWEST_S,
    SUM,
    SUM_OF_SQUARES,
    TALLIES,
    Batch,
    Growth,
    Monitor,
    Totals,
)
from sil.scoring.monitors import monitors_for
from sil.scoring.spectrum import Welch
from sil.simulation.loop import History

_SETTLING, _SETTLED = 0, 1


@kernel
def _tally(values: Array, times: Array, epoch_ns: int, tallies: Array) -> None:
    for column in range(values.shape[1]):
        total = squares = 0.0
        lowest, highest = tallies[column, LOWEST], tallies[column, HIGHEST]
        for row in range(len(values)):
            value = values[row, column]
            total += value
            squares += value * value
            if value < lowest:
                lowest, tallies[column, LOWEST_S] = value, (times[row] - epoch_ns) / 1e9
            if value > highest:
                highest, tallies[column, HIGHEST_S] = value, (times[row] - epoch_ns) / 1e9
        tallies[column, COUNT] += values.shape[0]
        tallies[column, SUM] += total
        tallies[column, SUM_OF_SQUARES] += squares
        tallies[column, LOWEST], tallies[column, HIGHEST] = lowest, highest


def _whole_run(tallies: Array) -> Array:
    whole: Array = tallies.sum(axis=0)
    columns = np.arange(len(whole))
    parts = tallies[..., LOWEST].argmin(0), tallies[..., HIGHEST].argmax(0)
    for part, ends in zip(parts, ([LOWEST, LOWEST_S], [HIGHEST, HIGHEST_S]), strict=True):
        whole[:, ends] = tallies[part, columns][:, ends]
    return whole


class Scorer:
    def __init__(self, scenario: Scenario) -> None:
        self.monitors = monitors_for(scenario)
        self._epoch_ns, self._step_ns = scenario.epoch_ns, scenario.step_ns
        self._settled_ns = self._epoch_ns + round(1e9 * DAY_S * scenario.analysis.settle_days)
        self._telemetry_ns = round(1e9 * scenario.steps.telemetry_s)
        self._tallies, self._spectra = {}, {}
        for monitor in self.monitors:
            tallies = self._tallies[monitor.topic] = np.zeros((2, len(monitor.columns), TALLIES))
            tallies[..., LOWEST], tallies[..., HIGHEST] = inf, -inf
            if spectrum := monitor.spectrum:
                welch = Welch(spectrum.step_s, spectrum.band_hz, len(spectrum.lines))
                first = [column.name for column in monitor.columns].index(
                    next(iter(spectrum.lines))
                )
                self._spectra[monitor.topic] = welch, slice(first, first + len(spectrum.lines))

    @property
    def topics(self) -> dict[str, Record]:
        return {
            monitor.topic: Record(monitor.topic, monitor.meaning, False, (TIME, *monitor.columns))
            for monitor in self.monitors
            if monitor.measure
        }

    def score(
        self, histories: Mapping[str, History], messages: Mapping[str, Array]
    ) -> dict[str, bytes]:
        """Takes in each spacecraft's batch. Returns the monitors' rows for the log, thinned with
        their peaks."""
        thinned = {}
        for monitor in self.monitors:
            if monitor.measure is None:
                continue
            batch = self._batch_for(monitor, histories[monitor.subject], messages)
            times = np.ascontiguousarray(batch.states["time_ns"])
            values = np.empty((len(times), len(monitor.columns)))
            monitor.measure(batch, values)
            topic, first = monitor.topic, int(np.searchsorted(times, self._settled_ns))
            for part, rows in ((_SETTLING, slice(first)), (_SETTLED, slice(first, None))):
                tallies = self._tallies[topic][part]
                compiled(_tally)(values[rows], times[rows], self._epoch_ns, tallies)
            if topic in self._spectra:
                welch, columns = self._spectra[topic]
                welch.add(values[first:, columns])
            period_ns = self._step_ns if monitor.listing else self._telemetry_ns
            thinned[topic] = keep_peaks(times, values, self._epoch_ns, period_ns)
        return thinned

    def metrics(self) -> tuple[dict[str, float | None], dict[str, float]]:
        """Returns each metric, or None where it cannot be computed, and the times of the peaks and
        troughs."""
        metrics, times_s = {}, {}
        for monitor in self.monitors:
            names, tallies = (
                [column.name for column in monitor.columns],
                self._tallies[monitor.topic],
            )
            peak = self._spectra[monitor.topic][0].band_peak() if monitor.spectrum else nan
            whole, settled = (
                Totals(names, _whole_run(tallies)),
                Totals(names, tallies[_SETTLED], peak),
            )
            for metric in monitor.metrics:
                totals = settled if metric.is_settled else whole
                totals.extreme_s = nan
                value = metric.value(totals)
                metrics[metric.name] = value if isfinite(value) else None
                is_extreme = metric.growth in (Growth.PEAK, Growth.TROUGH)
                if is_extreme and isfinite(value + totals.extreme_s):
                    times_s[metric.name] = totals.extreme_s
        return metrics, times_s

    def spectra(self) -> list[dict[str, Any]]:
        """For the end of the log: each one's description, frequencies and densities."""
        found = []
        for monitor in self.monitors:
            if monitor.spectrum:
                hz, densities = self._spectra[monitor.topic][0].curves()
                curves = {"hz": hz.tolist(), "densities": densities.tolist()}
                found.append(monitor.spectrum._asdict() | curves)
        return found

    def _batch_for(
        self, monitor: Monitor, history: History, messages: Mapping[str, Array]
    ) -> Batch:
        states, thrusters = history.states, history.actuators.thrusters
        if monitor.follows is None:
            return Batch(
                states, thrusters, messages[monitor.reads] if monitor.reads else states[:0]
            )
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
