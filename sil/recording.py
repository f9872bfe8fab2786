"""What the flight log holds of a flight."""

from collections import Counter
from importlib.metadata import version
from pathlib import Path
from typing import Any

from fsw.log import LogWriter
from sil.analysis.scoring import Scorer
from sil.flight import Flight
from sil.ground.tasking import COMMAND_NAME
from sil.loop import STATE
from sil.scenario.commands import timeline
from sil.scenario.devices import TABLES
from sil.thinning import keep_samples

TRUE_STATE = "truth.state"


class Recording:
    """With `replayable`, every message is kept. Otherwise samples are thinned, and notices not."""

    def __init__(self, flight: Flight, *, replayable: bool) -> None:
        self._flight = flight
        self._epoch_ns = flight.scenario.epoch_ns
        self._period_ns = round(1e9 * flight.scenario.steps.telemetry_s)
        topics = flight.topics
        self._unthinned = {name for name, kind in topics.items() if replayable or kind.is_notice}
        self.scorer = Scorer(flight.scenario)
        self._replayable = replayable
        self._event_kinds = flight.core.event_kinds
        self._names = {
            **flight.core.names,
            **{table: list(getattr(flight.scenario, table)) for table in TABLES},
            "commands": [*timeline(flight.scenario), COMMAND_NAME],
            "sites": [site.name for site in flight.scenario.ground.sites],
        }
        self._event_counts: Counter[int] = Counter()
        self._first_events: dict[int, tuple[int, float]] = {}

    def prepare(self) -> None:
        """Compiles the kernels, or loads them from the cache, on a batch of no ticks."""
        self.take_batch()

    def open(self, path: Path) -> LogWriter:
        topics = {**self._flight.topics, TRUE_STATE: STATE, **self.scorer.topics}
        return LogWriter(path, self._about(), topics)

    def take_batch(self) -> dict[str, bytes]:
        """Scores what was flown since the last call, and packs it for the log."""
        history, messages = self._flight.take_batch()
        for time_ns, _, _, code, value in messages["events"].tolist():
            self._event_counts[code] += 1
            self._first_events.setdefault(code, (time_ns, value))
        batch = self.scorer.score(history, messages)
        for name, rows in {**messages, TRUE_STATE: history.states}.items():
            if name in self._unthinned:
                batch[name] = rows.tobytes()
            else:
                batch[name] = keep_samples(rows, self._epoch_ns, self._period_ns)
        return {name: rows for name, rows in batch.items() if rows}

    def warnings(self) -> list[str]:
        """One line for each kind of warning that a task has raised."""
        return [
            f"Task {kind.task} warned at {(time_ns - self._epoch_ns) / 1e9:.10g} s "
            f"({self._event_counts[code]} in all): {kind.describe(value, self._names)}."
            for code, (time_ns, value) in self._first_events.items()
            if (kind := self._event_kinds[code]).is_warning
        ]

    def _about(self) -> dict[str, Any]:
        """All that is needed to build the same core again, and to draw the report."""
        flight, monitors = self._flight, self.scorer.monitors
        scenario = flight.scenario
        plots = [(monitor.topic, plot) for monitor in monitors for plot in monitor.plots]
        return {
            "stationkeep": version("stationkeep"),
            "scenario": scenario.model_dump(exclude_none=True),
            "epoch_ns": self._epoch_ns,
            "replayable": self._replayable,
            "frame_period_ns": flight.core.frame_period_ns,
            "inputs": flight.core.inputs,
            "tasks": [vars(task) for task in flight.core.tasks],
            "event_kinds": [kind._asdict() for kind in self._event_kinds],
            "names": self._names,
            "metrics": {
                metric.name: {"meaning": metric.meaning, "is_settled": metric.is_settled}
                for monitor in monitors
                for metric in monitor.metrics
            },
            "tables": [table._asdict() for monitor in monitors for table in monitor.tables],
            "listings": [{"topic": m.topic, **m.listing._asdict()} for m in monitors if m.listing],
            "plots": [{"topic": topic, **plot._asdict()} for topic, plot in plots + flight.plots],
        }
