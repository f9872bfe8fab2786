"""What the flight log holds of a flight."""

from collections import Counter
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

from fsw.log import LogWriter
from sil.files.errors import InputError
from sil.files.layers import Key
from sil.files.log_names import TRUE_STATE
from sil.ground.agents.base import COMMAND_NAME
from sil.loading.changed_keys import Change
from sil.loading.idle_keys import as_notes, idle_changes
from sil.numerics.kernels import Array
from sil.numerics.thinning import keep_samples
from sil.running.untried_keys import UntriedKeys, untried
from sil.scenario.as_flown import as_flown
from sil.scenario.commands import timeline
from sil.scoring.scorer import Scorer
from sil.simulation.fleet import Fleet
from sil.simulation.flight import Flight
from sil.simulation.loop import STATE, History

MAX_LOG_BYTES = 100e9


class _Part:
    """One spacecraft's part of the recording."""

    def __init__(self, flight: Flight, changes: Mapping[Key, Change]) -> None:
        self.flight, scenario = flight, flight.scenario
        self.keys = UntriedKeys(flight, changes)
        self.prefix = scenario.prefix
        self._epoch_ns = scenario.epoch_ns
        self._event_kinds = flight.core.event_kinds
        self._names = {
            **flight.core.names,
            **scenario.name_lists,
            "commands": [*timeline(scenario.commands), COMMAND_NAME],
        }
        self._naming_codes = {
            code
            for code, kind in enumerate(self._event_kinds)
            if any(f"{{{listed}}}" in kind.text for listed in self._names)
        }
        """Those of the events whose value stands for a device, a topic or another name."""
        self._warning_counts: Counter[tuple[int, float | None]] = Counter()
        self._first_warnings: dict[tuple[int, float | None], tuple[int, float]] = {}

    def take_batch(self) -> tuple[History, dict[str, Array]]:
        history, messages = self.flight.take_batch()
        self.keys.take(history, messages)
        for time_ns, _, _, code, value in messages["events"].tolist():
            if self._event_kinds[code].is_warning:
                key = code, value if code in self._naming_codes and value.is_integer() else None
                self._warning_counts[key] += 1
                self._first_warnings.setdefault(key, (time_ns, value))
        messages[TRUE_STATE] = history.states
        return history, {self.prefix + name: rows for name, rows in messages.items()}

    def warnings(self) -> list[str]:
        """One line for each kind of warning that a task has raised about each device."""
        lines = []
        for key, (time_ns, value) in self._first_warnings.items():
            kind, seconds = self._event_kinds[key[0]], (time_ns - self._epoch_ns) / 1e9
            lines.append(
                f"Task {self.prefix}{kind.task} warned at {seconds:.10g} s "
                f"({self._warning_counts[key]} in all): {kind.describe(value, self._names)}."
            )
        return lines

    def about(self) -> dict[str, Any]:
        """All that is needed to build the same core again."""
        core = self.flight.core
        return {
            "scenario": as_flown(self.flight.scenario),
            "frame_period_ns": core.frame_period_ns,
            "inputs": core.inputs,
            "tasks": [vars(task) for task in core.tasks],
            "event_kinds": [kind._asdict() for kind in self._event_kinds],
            "names": self._names,
        }


class Recording:
    """With `replayable`, every message is kept. Otherwise samples are thinned, and all notices are
    kept."""

    def __init__(
        self, flight: Flight | Fleet, changes: Mapping[Key, Change], *, replayable: bool
    ) -> None:
        self._scenario, self._replayable = flight.scenario, replayable
        self._idle = idle_changes(flight.scenario, changes)
        others = {key: change for key, change in changes.items() if key not in self._idle}
        self._parts = {craft: _Part(member, others) for craft, member in flight.members.items()}
        self._epoch_ns = flight.scenario.epoch_ns
        self._period_ns = round(1e9 * flight.scenario.steps.telemetry_s)
        self._topics = {
            part.prefix + name: kind
            for part in self._parts.values()
            for name, kind in (part.flight.topics | {TRUE_STATE: STATE}).items()
        }
        self._unthinned = {
            name
            for name, kind in self._topics.items()
            if kind is not STATE and (replayable or kind.is_notice)
        }
        self.scorer = Scorer(flight.scenario)
        if (size := self._expected_bytes()) > MAX_LOG_BYTES:
            remedy = "log it without --replayable" if replayable else "raise steps.telemetry_s"
            raise InputError(
                f"{flight.scenario.name}: the log would take about {size / 1e9:,.0f} GB, and the "
                f"limit is {MAX_LOG_BYTES / 1e9:.0f} GB. Fly a shorter time, or {remedy}."
            )

    def prepare(self) -> None:
        """Compiles the kernels, or loads them from the cache, on a batch of no ticks. Whatever a
        metric would refuse is refused now."""
        self.take_batch()
        self.scorer.scores()

    def open(self, path: Path) -> LogWriter:
        return LogWriter(path, self._about(), self._topics | self.scorer.topics)

    def take_batch(self) -> dict[str, bytes]:
        """Scores what was flown since the last call, and packs it for the log."""
        histories: dict[str, History] = {}
        messages: dict[str, Array] = {}
        for craft, part in self._parts.items():
            histories[craft], own = part.take_batch()
            messages |= own
        batch = self.scorer.score(histories, messages)
        for name, rows in messages.items():
            if name in self._unthinned:
                batch[name] = rows.tobytes()
            else:
                batch[name] = keep_samples(rows, self._epoch_ns, self._period_ns)
        return {name: rows for name, rows in batch.items() if rows}

    def key_notes(self) -> list[str]:
        return as_notes(self._idle | untried([part.keys for part in self._parts.values()]))

    def warnings(self) -> list[str]:
        return [line for part in self._parts.values() for line in part.warnings()]

    def _expected_bytes(self) -> float:
        """The size of the log, counting the topics that have a steady rate."""
        scenario, periods_s = self._scenario, dict[str, float]()
        for member in scenario.members.values():
            own = {name: sensor.period_s for name, sensor in member.sensors.items()}
            for task, port, topic in member.wiring:
                if port.writes and topic and not port.message.is_notice:
                    own[topic] = member.flight_tasks[task].period_s
            own[TRUE_STATE] = scenario.steps.attitude_s
            periods_s |= {member.prefix + name: period_s for name, period_s in own.items()}
        periods_s |= dict.fromkeys(self.scorer.topics, scenario.steps.attitude_s)
        topics = self._topics | self.scorer.topics
        return scenario.flown_s * sum(
            8
            * sum(field.columns for field in topics[name].fields)
            / max(period_s, scenario.steps.telemetry_s * (name not in self._unthinned))
            for name, period_s in periods_s.items()
        )

    def _about(self) -> dict[str, Any]:
        """The cores, and what the report needs."""
        monitors, cores = self.scorer.monitors, {n: part.about() for n, part in self._parts.items()}
        plots = [(monitor.topic, plot) for monitor in monitors for plot in monitor.plots]
        plots += [plot for part in self._parts.values() for plot in part.flight.plots]
        return {
            "stationkeep": version("stationkeep"),
            "scenario": as_flown(self._scenario),
            "epoch_ns": self._epoch_ns,
            "replayable": self._replayable,
            **cores.get("", {"spacecraft": cores}),
            "metrics": {
                metric.name: {"meaning": metric.meaning, "is_settled": metric.is_settled}
                for monitor in monitors
                for metric in monitor.metrics
            },
            "tables": [table._asdict() for monitor in monitors for table in monitor.tables],
            "listings": [{"topic": m.topic, **m.listing._asdict()} for m in monitors if m.listing],
            "plots": [{"topic": topic, **plot._asdict()} for topic, plot in plots],
        }
