"""Reads a run folder: its summary, its log and its events."""

import os
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fsw.core.local import EventKind
from fsw.declarations import TIME, layout
from fsw.log import FlightLog
from fsw.support.errors import LogError
from fsw.support.limits import stored_json
from fsw.support.opening import open_regular
from fsw.support.shapes import INT64, misfit
from sil.files import run_folder
from sil.files.errors import InputError
from sil.numerics.kernels import Array

SUMMARY_FORMAT = 1
_MOST_SUMMARY_BYTES = 50_000_000
_FIGURE = (float, None)
_REQUIREMENT = {
    "metric": str,
    **dict.fromkeys(("min", "max", "paper", "value", "t_s"), _FIGURE),
    "passed": (bool, None),
}
_SUMMARY = {
    "scenario": str,
    "seed": int,
    "simulated_s": float,
    "loop_cpu_s": float,
    "passed": bool,
    "stopped": ({"time_s": float, "time_utc": str, "reason": str}, None),
    "notes": [str],
    "metrics": {str: _FIGURE},
    "requirements": [_REQUIREMENT],
}
_STAY = {"start_s": float, "end_s": float, "ended_by": (str, None)}
_LATER_LISTS = {
    "phases": [{"name": str, "spacecraft": str, "stays": [_STAY], "metrics": {str: _FIGURE}}],
    "as_built": [{"spacecraft": str, "key": str, "design": object, "as_built": object}],
    "data_sets": [
        dict.fromkeys(("name", "source", "version"), str)
        | dict.fromkeys(("last_date", "last_observed"), (str, None))
    ],
}
"""A summary from an earlier release lacks these."""
_EVENT_KIND = {"task": str, "name": str, "text": str, "is_warning": bool}


def _requirement_without_limits(summary: dict[str, Any]) -> str | None:
    for index, requirement in enumerate(summary["requirements"]):
        if requirement["min"] is None and requirement["max"] is None:
            return f"requirements[{index}] has neither a min nor a max"
    return None


class Event(NamedTuple):
    t_s: float
    task: str
    name: str
    value: float
    text: str
    is_warning: bool


def _timed(log: FlightLog, topic: str) -> Array:
    log.require({"epoch_ns": INT64})
    rows = log.topic(topic)
    fields = rows.dtype.names or ()
    if layout((TIME,))[0] not in rows.dtype.descr or "t_s" in fields:
        raise LogError(f'{log.path}: topic "{topic}" is not timed by time_ns alone.')
    timed = np.empty(len(rows), [("t_s", "<f8"), *rows.dtype.descr])
    timed["t_s"] = (rows["time_ns"] - log.about["epoch_ns"]) / 1e9
    for field in fields:
        timed[field] = rows[field]
    return timed


def events_in(log: FlightLog) -> list[Event]:
    """The events in the log of one spacecraft."""
    log.require({"event_kinds": [_EVENT_KIND], "names": {str: [str]}})
    about, rows = log.about, _timed(log, "events")
    kinds = [EventKind(*(kind[key] for key in _EVENT_KIND)) for kind in about["event_kinds"]]
    if not {("code", "<i8"), ("value", "<f8")} <= set(rows.dtype.descr):
        raise LogError(f"{log.path}: its events lack a code or a value.")
    if not np.all((rows["code"] >= 0) & (rows["code"] < len(kinds))):
        raise LogError(f"{log.path}: an event has a code that the header does not list.")
    return [
        Event(
            t_s,
            (kind := kinds[code]).task,
            kind.name,
            value,
            kind.describe(value, about["names"]),
            kind.is_warning,
        )
        for t_s, code, value in rows[["t_s", "code", "value"]].tolist()
    ]


class StoredRun:
    """A run that was killed has no summary, but its topics and events still load."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder)
        if not (self.folder / run_folder.LOG).is_file():
            raise InputError(f"{self.folder}: not a run folder: it has no {run_folder.LOG}.")

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        path = self.folder / run_folder.SUMMARY
        try:
            with open_regular(path) as file:
                if os.fstat(file.fileno()).st_size > _MOST_SUMMARY_BYTES:
                    raise ValueError(f"larger than the limit of {_MOST_SUMMARY_BYTES:,} bytes")
                summary = stored_json(file.read())
        except FileNotFoundError:
            raise InputError(f"{path}: missing, so the run did not finish.") from None
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
        except ValueError as error:
            raise InputError(f"{path}: cannot be read: {error}.") from None
        if not isinstance(summary, dict) or summary.get("format") != SUMMARY_FORMAT:
            raise InputError(f"{path}: not a summary of format {SUMMARY_FORMAT}.")
        cause = misfit({name: [] for name in _LATER_LISTS} | summary, _SUMMARY | _LATER_LISTS)
        if cause := cause or _requirement_without_limits(summary):
            raise InputError(f"{path}: not a summary of format {SUMMARY_FORMAT}: {cause}.")
        return summary

    @property
    def passed(self) -> bool:
        """Whether the run reached its end and missed no requirement."""
        return bool(self.summary["passed"])

    @property
    def metrics(self) -> dict[str, float | None]:
        return dict(self.summary["metrics"])

    @property
    def requirements(self) -> list[dict[str, Any]]:
        """A dict for each requirement, with metric, min, max, paper, value, t_s and passed. t_s is
        the time of a peak or a trough, or else None. passed is None if the requirement was not
        judged."""
        return list(self.summary["requirements"])

    @property
    def phases(self) -> list[dict[str, Any]]:
        """Each with name, spacecraft, metrics, and stays: the start_s, end_s and ended_by of each
        time that it was flown. Empty for a scenario without phases."""
        return list(self.summary.get("phases", []))

    @property
    def stopped(self) -> dict[str, Any] | None:
        """time_s, time_utc and reason, if the run broke off."""
        stopped: dict[str, Any] | None = self.summary["stopped"]
        return stopped

    @cached_property
    def log(self) -> FlightLog:
        return FlightLog(self.folder / run_folder.LOG)

    @property
    def topics(self) -> list[str]:
        return list(self.log.topics)

    def topic(self, name: str) -> Array:
        """A topic's logged messages as a structured array; `t_s` is seconds from the epoch."""
        return _timed(self.log, name)

    @property
    def events(self) -> list[Event]:
        """What the flight tasks decided or noticed, in order. Among several spacecraft, a task's
        name starts with its own, as a topic's does."""
        every = [
            event._replace(task=f"{craft}.{event.task}") if craft else event
            for craft, log in self.log.by_spacecraft().items()
            for event in events_in(log)
        ]
        return (
            sorted(every, key=lambda event: event.t_s) if "spacecraft" in self.log.about else every
        )
