"""A new core, built from a log's header and fed that log's inputs."""

import os
import sys
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fsw._core import CoreError
from fsw.core.local import Core, run_frames
from fsw.core.task_setup import TaskSetup
from fsw.declarations import STAMP, TIMING_TOPICS, Record, layout, messages
from fsw.log import FlightLog
from fsw.plugins.task_types import is_python
from fsw.support.errors import LogError
from fsw.support.limits import TYPED, OverLimit, check_data
from fsw.support.shapes import INT64, Within
from fsw.support.spelling import hint

Rows = dict[str, NDArray[np.void]]

_MOST_FRAMES_IN_A_BATCH = 1 << 14
"""Over twice what the harness writes. A wild stamp must not ask for endless time and memory."""
_SECONDS = Within(float, 0, 1e9)
_TASK = {
    "name": str,
    "type": str,
    "period_s": _SECONDS,
    "offset_s": _SECONDS,
    "parameters": {str: (float, [float], [[float]])},
    "topics": {str: str},
    "code_file": (str, None),
}
_ABOUT = {
    "epoch_ns": INT64,
    "frame_period_ns": INT64,
    "inputs": {str: str},
    "tasks": [_TASK],
    "names": {str: [str]},
    "event_kinds": [{"task": str, "name": str, "text": str}],
}


def logs_in(run: str | os.PathLike[str]) -> dict[str, FlightLog]:
    """Each spacecraft's, from a run folder or the log itself."""
    path = Path(run)
    return FlightLog(path / "flight.log" if path.is_dir() else path).by_spacecraft()


def open_replayable(run: str | os.PathLike[str], spacecraft: str | None = None) -> FlightLog:
    """By default, the first spacecraft's."""
    logs = logs_in(run)
    if (log := logs.get(next(iter(logs)) if spacecraft is None else spacecraft)) is None:
        advice = "It has a lone one." if "" in logs else hint(spacecraft or "", logs)
        raise LogError(f'{run}: there is no spacecraft "{spacecraft}". {advice}')
    if not log.about.get("replayable"):
        raise LogError(
            f"{log.path}: this log has only thinned telemetry, not the core's inputs. Record them "
            f"with: sil run {log.path.with_name('scenario.toml')} --replayable"
        )
    log.require(_ABOUT)
    if not log.about["tasks"]:
        raise LogError(f"{log.path}: the run had no flight task, so there is nothing to replay.")
    for task in log.about["tasks"]:
        for name, value in task["parameters"].items():
            if isinstance(value, list) and len(set(map(np.shape, value))) > 1:
                raise LogError(f"{log.path}: the rows of {task['name']}.{name} differ in length.")
    return log


def announce_code(log: FlightLog, settings: Mapping[str, Any] | None = None) -> None:
    """Names, on standard error, the users' files that a core of this log is about to run. A file
    that `settings` replaces is not run."""
    replaced = {key.strip().removeprefix("tasks.") for key in settings or {}}
    files = (
        task["code_file"]
        for task in log.about["tasks"]
        if task["code_file"] and f"{task['name']}.code_file" not in replaced
    )
    for file in dict.fromkeys(files):
        action = "Running the Python file" if is_python(file) else "Loading the library"
        # As a literal, so that a control character in the name cannot erase the line.
        print(f"{action} {file!r}, which {log.path} names.", file=sys.stderr, flush=True)


def _changed(about: Mapping[str, Any], settings: Mapping[str, Any]) -> list[TaskSetup]:
    tasks = {
        task["name"]: TaskSetup(**{key: task[key] for key in _TASK}) for task in about["tasks"]
    }
    try:
        check_data(settings, TYPED)
    except OverLimit as error:
        raise CoreError(f"{error}.") from None
    # Another file may declare other parameters, so it goes first.
    for key, value in sorted(settings.items(), key=lambda one: not one[0].endswith(".code_file")):
        *_, name, parameter = "", *key.strip().split(".")
        if key.strip().removeprefix("tasks.") != f"{name}.{parameter}":
            raise CoreError(f"{key}: a replay can change only keys like tasks.TASK.PARAMETER.")
        if name not in tasks:
            raise CoreError(f'{key}: there is no task "{name}". {hint(name, tasks)}')
        if parameter == "code_file":
            tasks[name] = _with_code(tasks[name], str(value))
            continue
        fields = {f.name: f for f in tasks[name].declaration.parameters.fields}
        if known := tasks[name].declaration.parameters.field_named(parameter):
            parameter = known.name
        else:
            cause = f'{name} has no parameter "{parameter}". {hint(parameter, fields)}'
            raise CoreError(f"{key}: {cause}")
        numbers = _as_numbers(key, value, about["names"].get(fields[parameter].devices))
        parameters = {**tasks[name].parameters, parameter: numbers}
        tasks[name] = replace(tasks[name], parameters=parameters)
    return list(tasks.values())


def _with_code(task: TaskSetup, code_file: str) -> TaskSetup:
    """It keeps those of the logged parameters and wiring that the other code declares too."""
    task = replace(task, code_file=str(Path(code_file).absolute()))
    declared = task.declaration
    ports, is_declared = {port.name for port in declared.ports}, declared.parameters.field_named
    parameters = {name: value for name, value in task.parameters.items() if is_declared(name)}
    topics = {port: topic for port, topic in task.topics.items() if port in ports}
    return replace(task, parameters=parameters, topics=topics)


def _as_numbers(key: str, value: Any, devices: list[str] | None) -> list[float]:
    numbers = []
    for item in np.ravel(np.array(value, object)).tolist():
        if devices is not None and isinstance(item, str):
            if item not in devices:
                raise CoreError(f'{key}: there is no device "{item}". {hint(item, devices)}')
            item = devices.index(item)
        if isinstance(item, bool) or not isinstance(item, int | float) or abs(item) > 1e300:
            raise CoreError(f"{key}: must be a finite number or a list of them, not {value!r}.")
        numbers.append(float(item))
    return numbers


def _message(log: FlightLog, topic: str, name: str) -> str | Record:
    """A built-in one by its name. A user's sensor's is known from the log alone."""
    if name in messages() or topic not in log.topics:
        return name
    return log.topics[topic]._replace(fields=log.topics[topic].fields[len(STAMP) :])


class ReplayCore(Core):
    """`settings` changes parameters. With `is_timed` the executive has the machine's clock."""

    def __init__(
        self, log: FlightLog, settings: Mapping[str, Any] | None = None, *, is_timed: bool = False
    ) -> None:
        inputs = {topic: _message(log, topic, name) for topic, name in log.about["inputs"].items()}
        super().__init__(_changed(log.about, settings or {}), inputs)
        self.log = log
        self.frames = 0
        """Run so far."""
        self._layouts = {name: layout(STAMP + kind.fields) for name, kind in self.topics.items()}
        for name, fields in self._layouts.items():
            if name not in log.topics and name not in self.inputs:
                continue
            if name not in log.topics or layout(log.topics[name].fields) != fields:
                raise LogError(
                    f'{log.path}: topic "{name}" is not logged as it is declared now. Replay it '
                    f"with the same code, and Stationkeep {log.about.get('stationkeep')}."
                )
        self.outputs = [name for name in self.topics if name not in (*self.inputs, *TIMING_TOPICS)]
        self.outputs.sort(key="events".__eq__)  # As they are written: a cause before its effects.
        self._ends, depths = self._survey()
        read = TIMING_TOPICS if is_timed else self.outputs
        self._readers = {name: self.reader(name, depth=depths[name]) for name in read}
        if is_timed:
            self._handle.use_steady_clock(np.zeros(1, np.int64).data)
        self.start(log.about["epoch_ns"])
        if self.frame_period_ns != log.about["frame_period_ns"]:
            raise LogError(f"{log.path}: the frame period is not the one that its tasks have.")

    def batches(self) -> Iterator[tuple[Rows, Rows]]:
        """For each batch of the log, its messages and those of this core."""
        for batch, end in zip(self.log.batches(), self._ends, strict=False):
            run_frames(self, self.log.about["epoch_ns"], range(self.frames, end), batch)
            self.frames = end
            yield self._unpacked(batch), {name: r.read() for name, r in self._readers.items()}

    def _unpacked(self, batch: Mapping[str, bytes]) -> Rows:
        return {
            name: np.frombuffer(batch.get(name, b""), fields)
            for name, fields in self._layouts.items()
        }

    def _survey(self) -> tuple[list[int], dict[str, int]]:
        """The frames run by the end of each batch, and queues deep enough for any batch."""
        ends, most_frames = [0], 1
        most_rows, seen = dict.fromkeys(self.topics, 0), dict.fromkeys(self.inputs, 0)
        for batch in map(self._unpacked, self.log.batches()):
            end = ends[-1]
            for name, rows in batch.items():
                most_rows[name] = max(most_rows[name], len(rows))
                # An input is stamped with a frame that is yet to run; an output, one that has.
                end = max(end, int(rows["frame"].max(initial=-1)) + (name not in self.inputs))
                if name in seen and len(rows):
                    seen[name] += len(rows)
                    if rows["sequence"][-1] != seen[name] - 1:
                        raise LogError(
                            f'{self.log.path}: messages of "{name}" were lost before frame '
                            f"{rows['frame'][-1]}, so the core cannot be given the same inputs."
                        )
            most_frames = max(most_frames, end - ends[-1])
            if most_frames > _MOST_FRAMES_IN_A_BATCH:
                raise LogError(
                    f"{self.log.path}: batch {len(ends)} spans {most_frames:,} frames, and a "
                    f"replay takes at most {_MOST_FRAMES_IN_A_BATCH:,} in one."
                )
            ends.append(end)
        depths = {name: rows + most_frames for name, rows in most_rows.items()}
        for name in self.topics.keys() - self.log.topics.keys():
            depths[name] += max(most_rows.values())  # A task may answer each message that it reads.
        depths["task_timing"] = most_frames * max(len(self.tasks), 1)
        depths["events"] += sum(most_rows[name] for name in self.inputs) + 8 * most_frames
        return ends[1:], depths
