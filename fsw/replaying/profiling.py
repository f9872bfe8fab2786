"""Times each task over a replay."""

import json
import os
from collections.abc import Iterator
from contextlib import nullcontext
from math import isfinite
from pathlib import Path
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from fsw._core import CoreError
from fsw.replaying.replay_core import ReplayCore, Rows, announce_code, open_replayable
from fsw.support.errors import LogError

PASSES = 3
"""Each call does the same work in every pass, so its least time leaves out the operating system's
interruptions, and keeps what belongs to the task."""


def profile(
    run: str | os.PathLike[str],
    *,
    slowdown: float = 1.0,
    budget_percent: float = 100.0,
    trace: str | os.PathLike[str] | None = None,
    spacecraft: str | None = None,
) -> dict[str, Any]:
    """The times of a replayable run's tasks on this machine, multiplied by `slowdown`.

    The budget is that share of the frame period, and the worst frame must keep it. `trace` names a
    new file for Perfetto. Of several spacecraft it times the one named, or the first. Returns what
    `fsw profile --json` prints. Like `replay`, it runs any code that the log names.
    """
    if not (isfinite(slowdown) and 0 < slowdown <= 1e9):
        raise CoreError(f"the slowdown must be above 0 and at most 1e9, not {slowdown:g}.")
    if not 0 < budget_percent <= 100:
        raise CoreError(f"the budget must be above 0 and at most 100 %, not {budget_percent:g}.")
    log = open_replayable(run, spacecraft)
    announce_code(log)
    cores = [ReplayCore(log, is_timed=True) for _ in range(PASSES)]
    tasks, period_s = cores[0].tasks, log.about["frame_period_ns"] / 1e9
    to_us = 1e-3 * slowdown
    durations: list[list[NDArray[np.float32]]] = [[np.empty(0, np.float32)] for _ in tasks]
    worst_ns, worst_frame = 0, 0
    with nullcontext() if trace is None else _new_file(Path(trace)) as file:
        writer = file and _Trace(file, [task.name for task in tasks], 1e6 * period_s, to_us)
        for calls, frames in _least_times(cores):
            for number, own in enumerate(durations):
                own.append(calls["duration_ns"][calls["task"] == number].astype(np.float32))
            if len(frames) and frames["duration_ns"].max() > worst_ns:
                worst = frames[frames["duration_ns"].argmax()]
                worst_ns, worst_frame = int(worst["duration_ns"]), int(worst["frame"])
            if writer:
                writer.add(calls, frames)
        if writer:
            writer.finish()
    share_percent = 1e-4 * to_us * worst_ns / period_s if period_s else 0.0
    return {
        "tasks": [
            _statistics(task.name, task.period_s, to_us * np.concatenate(own).astype(float))
            for task, own in zip(tasks, durations, strict=True)
        ],
        "worst_frame": {
            "t_s": worst_frame * period_s,
            "period_s": period_s,
            "max_us": to_us * worst_ns,
            "share_percent": share_percent,
        },
        "slowdown": slowdown,
        "budget_percent": budget_percent,
        "passed": share_percent <= budget_percent,
        "damage": log.damage,
    }


def _least_times(cores: list[ReplayCore]) -> Iterator[tuple[NDArray[np.void], NDArray[np.void]]]:
    for passes in zip(*(core.batches() for core in cores), strict=True):
        timings: list[Rows] = [timing for _, timing in passes]
        for name, rows in timings[0].items():
            rows["duration_ns"] = np.min([timing[name]["duration_ns"] for timing in timings], 0)
        yield timings[0]["task_timing"], timings[0]["frame_timing"]


def _statistics(name: str, period_s: float, times_us: NDArray[np.float64]) -> dict[str, Any]:
    figures = np.percentile(times_us, [50, 99, 100]).tolist() if len(times_us) else [0.0] * 3
    return {
        "name": name,
        "period_s": period_s,
        "calls": len(times_us),
        **dict(zip(("median_us", "p99_us", "max_us"), figures, strict=True)),
        "share_percent": 1e-4 * figures[-1] / period_s,
    }


def _new_file(path: Path) -> TextIO:
    try:
        return path.open("x", encoding="utf-8")
    except FileExistsError:
        raise LogError(f"{path}: already exists. Choose another name, or delete it.") from None
    except OSError as error:
        raise LogError(f"{path}: cannot be written: {error.strerror}.") from None


class _Trace:
    """Chrome's JSON trace format, which Perfetto opens: a slice for each frame at its flight time,
    and inside it the tasks, end to end."""

    def __init__(self, file: TextIO, names: list[str], period_us: float, to_us: float) -> None:
        self._file, self._period_us, self._to_us = file, period_us, to_us
        self._names = [json.dumps(name) for name in names]
        self._free_us = 0.0
        file.write('{"displayTimeUnit":"ns","traceEvents":[\n')
        file.write('{"ph":"M","pid":1,"tid":1,"name":"thread_name","args":{"name":"executive"}}')

    def add(self, calls: NDArray[np.void], frames: NDArray[np.void]) -> None:
        ends = np.searchsorted(calls["frame"], frames["frame"], "right").tolist()
        listed = calls[["task", "duration_ns"]].tolist()
        for (frame, length_ns), first, end in zip(
            frames[["frame", "duration_ns"]].tolist(), [0, *ends], ends, strict=False
        ):
            at_us = max(frame * self._period_us, self._free_us)  # An overrun delays the next.
            self._free_us = self._slice('"frame"', at_us, length_ns)
            for task, duration_ns in listed[first:end]:
                at_us = self._slice(self._names[task], at_us, duration_ns)

    def finish(self) -> None:
        self._file.write("\n]}\n")

    def _slice(self, name: str, at_us: float, duration_ns: int) -> float:
        length_us = self._to_us * duration_ns
        # A little short of its length, so that rounding never makes two slices overlap.
        shown_us = max(length_us - 0.002, 0.0)
        self._file.write(
            f',\n{{"ph":"X","pid":1,"tid":1,"name":{name},"ts":{at_us:.3f},"dur":{shown_us:.3f}}}'
        )
        return at_us + length_us
