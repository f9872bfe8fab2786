"""Runs the monitors over every tick, in memory that does not grow with the run."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from fsw.declarations import TIME, Record
from sil.environment.constants import DAY_S
from sil.numerics.kernels import Array
from sil.numerics.thinning import keep_peaks
from sil.scenario.phases import PHASE_TOPIC
from sil.scenario.schema import Scenario
from sil.scoring.coverage import START_UP_NS, Gap, coverage_for, writers_of
from sil.scoring.monitor import Batch, Monitor
from sil.scoring.monitors import monitors_for
from sil.scoring.phases import PhaseScorer
from sil.scoring.tally import Scores, Tally, gaps_in, joined
from sil.scoring.verdicts import required_of
from sil.simulation.loop import History


def _truth_in(history: History) -> Batch:
    states, actuators, used_kg, power, joints = history
    return Batch(states, actuators.thrusters, used_kg, power, joints, states[:0])


class Scorer:
    def __init__(self, scenario: Scenario) -> None:
        self.monitors = monitors_for(scenario)
        self._scenario = scenario
        self._epoch_ns, self._step_ns = scenario.epoch_ns, scenario.step_ns
        self._settled_ns = self._epoch_ns + round(1e9 * DAY_S * scenario.analysis.settle_days)
        self._telemetry_ns = round(1e9 * scenario.steps.telemetry_s)
        self._tallies = {monitor.topic: Tally(monitor, self._epoch_ns) for monitor in self.monitors}
        steady = {one.follows for one in self.monitors if one.is_topic_steady}
        self._coverages = {
            monitor.topic: coverage_for(
                monitor, scenario.members.get(monitor.subject, scenario), steady
            )
            for monitor in self.monitors
        }
        self._tails: dict[str, list[Array]] = {}
        """The end of each spacecraft's last batch, for messages that come late."""
        self._last_ns = self._epoch_ns
        """The time of the last tick that was scored."""
        self._phases = {
            craft: PhaseScorer(
                member, [one for one in self.monitors if one.subject == craft], self._coverages
            )
            for craft, member in scenario.members.items()
            if member.phases
        }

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
        if len(states := next(iter(histories.values())).states):
            self._last_ns = int(states["time_ns"][-1])
        for craft, phases in self._phases.items():
            phases.follow(messages[self._scenario.members[craft].prefix + PHASE_TOPIC])
        for monitor in self.monitors:
            if monitor.measure is None:
                continue
            batch = self._batch_for(monitor, histories[monitor.subject], messages)
            if coverage := self._coverages[monitor.topic]:
                coverage.add(batch.messages["time_ns"])
            times = np.ascontiguousarray(batch.states["time_ns"])
            values = np.empty((len(times), len(monitor.columns)))
            monitor.measure(batch, values)
            self._tallies[monitor.topic].add(times, values, self._settled_ns)
            if monitor.subject in self._phases:
                self._phases[monitor.subject].add(monitor, times, values)
            period_ns = self._step_ns if monitor.listing else self._telemetry_ns
            thinned[monitor.topic] = keep_peaks(times, values, self._epoch_ns, period_ns)
        rows = START_UP_NS // self._step_ns + 1
        for craft, history in histories.items():
            self._tails[craft] = [table[-rows:].copy() for table in _truth_in(history)]
        return thinned

    def scores(self) -> Scores:
        """Those of the whole run; and as "PHASE.METRIC", those that a requirement limits to one."""
        run = [(self._epoch_ns, self._settled_ns, self._last_ns)]
        scores = joined(
            tally.scores(gaps_in(self._coverages[topic], run))
            for topic, tally in self._tallies.items()
        )
        for name, (craft, phase, metric) in self._by_phase().items():
            own = self._phases[craft].scores(phase, self._last_ns)
            scores.metrics[name] = own.metrics[metric]
            scores.times_s.update({name: own.times_s[metric]} if metric in own.times_s else {})
            scores.spoiled.update({name: own.spoiled[metric]} if metric in own.spoiled else {})
        return scores

    def final_metrics(self, scores: Scores) -> set[str]:
        """Those that a longer run would not change: spoiled, or of a phase that is over."""
        by_phase = self._by_phase().items()
        over = {name for name, (craft, phase, _) in by_phase if self._phases[craft].is_over(phase)}
        return over | set(scores.spoiled)

    def phases(self, flown_s: float) -> list[dict[str, Any]]:
        scorers = self._phases.values()
        return [phase for scorer in scorers for phase in scorer.summary(flown_s, self._last_ns)]

    def notes(self, scores: Scores) -> list[str]:
        """Why metrics have no value."""
        unsettled = [
            f'Phase "{phase}" had no time after its settle_days and analysis.settle_days, so '
            f"{name} has no value."
            for name, (craft, phase, _) in self._by_phase().items()
            if self._phases[craft].never_settled(phase) and scores.metrics[name] is None
        ]
        required, spoiled_by = required_of(self._scenario), defaultdict[Gap | None, list[str]](list)
        for name, gap in scores.spoiled.items():
            if name in required or not (gap and self._is_for_some_phases(gap.topic)):
                spoiled_by[gap].append(name)
        return [
            *(note for monitor in self.monitors for note in monitor.notes),
            *unsettled,
            *(
                f"No value for {', '.join(names)}: {self._cause(gap)}."
                for gap, names in spoiled_by.items()
            ),
        ]

    def _cause(self, gap: Gap | None) -> str:
        if gap is None:
            return "some of the scored values were not numbers"
        start_s, end_s = ((time_ns - self._epoch_ns) / 1e9 for time_ns in gap[1:])
        aside = ", whose task runs only in some phases," * self._is_for_some_phases(gap.topic)
        return f'the topic "{gap.topic}"{aside} was silent from {start_s:.10g} s to {end_s:.10g} s'

    def _is_for_some_phases(self, topic: str) -> bool:
        return any(
            writer in phase.tasks
            for member in self._scenario.members.values()
            if topic.startswith(member.prefix)
            for writer in writers_of(topic.removeprefix(member.prefix), member)
            for phase in member.phases.values()
        )

    def _by_phase(self) -> dict[str, tuple[str, str, str]]:
        """The spacecraft, the phase and the metric of each requirement that names a phase."""
        subjects = {
            one.name: monitor.subject for monitor in self.monitors for one in monitor.metrics
        }
        return {
            name: (subjects[limits.metric], limits.phase, limits.metric)
            for name, limits in (required_of(self._scenario) if self._phases else {}).items()
            if limits.phase and limits.metric
        }

    def spectra(self) -> list[dict[str, Any]]:
        """For the end of the log: each one's description, frequencies and densities."""
        found = []
        for monitor in self.monitors:
            if monitor.spectrum and (welch := self._tallies[monitor.topic].welch):
                hz, densities = welch.curves()
                curves = {"hz": hz.tolist(), "densities": densities.tolist()}
                found.append(monitor.spectrum._asdict() | curves)
        return found

    def charts(self) -> list[dict[str, Any]]:
        """For the end of the log: the curves that are not over the run's own time."""
        return [chart._asdict() for monitor in self.monitors for chart in monitor.charts()]

    def _batch_for(
        self, monitor: Monitor, history: History, messages: Mapping[str, Array]
    ) -> Batch:
        states, truth = history.states, _truth_in(history)
        if monitor.follows is None:
            return truth._replace(messages=messages[monitor.reads]) if monitor.reads else truth
        followed = messages[monitor.follows]
        if monitor.selects is not None:
            followed = followed[monitor.selects(followed)]
        is_late = len(states) and (followed["time_ns"] < states["time_ns"][0]).any()
        if is_late and (tails := self._tails.get(monitor.subject)):
            truth = Batch._make(map(np.concatenate, zip(tails, truth, strict=True)))
            states = truth.states
        start_ns = states["time_ns"][0] if len(states) else 0
        rows, off_tick = np.divmod(followed["time_ns"] - start_ns, self._step_ns)
        has_truth = (off_tick == 0) & (rows >= 0) & (rows < len(states))
        if not has_truth.all():
            followed, rows = followed[has_truth], rows[has_truth]
        if len(rows) == len(states) and (np.diff(rows) == 1).all():
            return truth._replace(messages=followed)
        return Batch._make([*(table.take(rows, axis=0) for table in truth[:-1]), followed])
