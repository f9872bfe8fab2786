"""Runs a log's inputs through the core again, and compares every output bit for bit."""

import os
from collections.abc import Mapping
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fsw.declarations import STAMP, Record
from fsw.log import FlightLog, LogWriter
from fsw.replaying.event_codes import EventCodes
from fsw.replaying.replay_core import ReplayCore, announce_code, logs_in, open_replayable
from fsw.support.errors import LogError

_SEQUENCE = [part.name for part in STAMP].index("sequence")


class Difference(NamedTuple):
    """One value that differs. For a message that only one side has, `field` is None, and that
    side's value is its time of validity."""

    t_s: float
    """The frame's time, from the epoch."""
    topic: str
    field: str | None
    logged: float | None
    replayed: float | None


@dataclass
class TopicComparison:
    logged: int = 0
    replayed: int = 0
    differing: int = 0
    """Messages that differ, or that only one side has."""
    largest: dict[str, float] = field(default_factory=dict)
    """For each field that differs, by how much at most."""


@dataclass
class Replay:
    frames: int = 0
    first: Difference | None = None
    """None if every output is the same."""
    topics: dict[str, TopicComparison] = field(default_factory=dict)
    damage: str | None = None
    """Where the log ends early. The comparison covers what comes before."""
    only_logged: dict[str, int] = field(default_factory=dict)
    """The topics, and the events as "events: TASK.NAME", that the log has and this core does not
    declare, with the number of their messages. They are not compared."""
    only_replayed: dict[str, int] = field(default_factory=dict)
    """The same for those that this core has and the log does not declare."""


def replay(
    run: str | os.PathLike[str],
    *,
    settings: Mapping[str, Any] | None = None,
    out: str | os.PathLike[str] | None = None,
    spacecraft: str | None = None,
) -> Replay:
    """Replays a run folder that was recorded as replayable.

    `settings` maps keys like "tasks.in_track.axis_gain_per_s3" to other values. The inputs stay
    the logged ones, so the spacecraft does not answer the new commands. `out` names a new file for
    a flight log of the replay. Bad input raises `LogError` or `CoreError`.

    A replay runs any Python file or library that the log names for a task, and says so on standard
    error first. Replay only runs that you trust.

    Several spacecraft are replayed in turn unless one is named, and each topic then starts with
    its spacecraft's name.
    """
    names = list(logs_in(run)) if spacecraft is None else [spacecraft]
    if len(names) == 1:
        return _replay(open_replayable(run, names[0]), settings, out)
    if out is not None:
        raise LogError(f"{out}: a replay's log holds one spacecraft. Name {' or '.join(names)}.")
    whole = Replay()
    for name in names:
        part = _replay(open_replayable(run, name), settings, None)
        whole.frames, whole.damage = whole.frames + part.frames, part.damage
        whole.topics |= {f"{name}.{topic}": tally for topic, tally in part.topics.items()}
        whole.only_logged |= {f"{name}.{one}": count for one, count in part.only_logged.items()}
        whole.only_replayed |= {f"{name}.{one}": n for one, n in part.only_replayed.items()}
        if part.first and (not whole.first or part.first.t_s < whole.first.t_s):
            whole.first = part.first._replace(topic=f"{name}.{part.first.topic}")
    return whole


def _replay(
    log: FlightLog, settings: Mapping[str, Any] | None, out: str | os.PathLike[str] | None
) -> Replay:
    announce_code(log, settings)
    core = ReplayCore(log, settings)
    shared = [name for name in core.outputs if name in log.topics]
    result = Replay(topics={name: TopicComparison() for name in shared}, damage=log.damage)
    result.only_replayed = {name: 0 for name in core.outputs if name not in log.topics}
    codes = EventCodes(log.about, core)
    period_s = log.about["frame_period_ns"] / 1e9
    with ExitStack() as stack:
        writer = None if out is None else stack.enter_context(closing(_new_log(Path(out), core)))
        for logged, replayed in core.batches():
            if writer:
                writer.append({name: rows.tobytes() for name, rows in (logged | replayed).items()})
            for name in result.only_replayed:
                result.only_replayed[name] += len(replayed[name])
            pairs = {name: (logged[name], replayed[name]) for name in shared}
            if "events" in pairs:
                pairs["events"] = codes.comparable(*pairs["events"])
            found = [
                _compare(name, log.topics[name], *pairs[name], tally, period_s)
                for name, tally in result.topics.items()
            ]
            earliest = min(filter(None, found), key=lambda one: one.t_s, default=None)
            result.first = result.first or earliest
        if writer:
            writer.finish(log.ending or {})
    result.frames = core.frames
    result.only_logged = _lost_topics(log, core)
    result.only_logged |= {f"events: {name}": n for name, n in codes.logged.left_out.items()}
    result.only_replayed |= {f"events: {name}": n for name, n in codes.replayed.left_out.items()}
    return result


def _lost_topics(log: FlightLog, core: ReplayCore) -> dict[str, int]:
    """Those of the logged core that this one does not write, with their numbers of messages."""
    names = log.about["names"].get("topics", [])
    lost = {name: 0 for name in names if name in log.topics and name not in core.topics}
    for piece in log.pieces(lost) if lost else ():
        lost = {name: count + len(piece[name]) for name, count in lost.items()}
    return lost


def _new_log(path: Path, core: ReplayCore) -> LogWriter:
    about = core.log.about | {"tasks": [vars(task) for task in core.tasks], "plots": []}
    about["event_kinds"] = [kind._asdict() for kind in core.event_kinds]
    about["names"] = core.log.about["names"] | core.names
    topics = {name: one._replace(fields=STAMP + one.fields) for name, one in core.topics.items()}
    try:
        return LogWriter(path, about, topics)
    except FileExistsError:
        raise LogError(f"{path}: already exists. Choose another name, or delete it.") from None
    except OSError as error:
        raise LogError(f"{path}: cannot be written: {error.strerror}.") from None


def _places(rows: NDArray[np.void]) -> NDArray[np.int64]:
    """Frame, and place within the frame. One message too many then shifts no other frame's."""
    frames: NDArray[np.int64] = rows["frame"].astype(np.int64)
    return (frames << 24) + np.arange(len(frames)) - np.searchsorted(frames, frames)


def _compare(
    topic: str,
    message: Record,
    logged: NDArray[np.void],
    replayed: NDArray[np.void],
    tally: TopicComparison,
    period_s: float,
) -> Difference | None:
    """Adds a batch to the tally, and returns its first difference."""
    was_level = tally.logged == tally.replayed and not tally.differing
    tally.logged += len(logged)
    tally.replayed += len(replayed)
    if logged.tobytes() == replayed.tobytes():
        return None
    places = _places(logged), _places(replayed)
    shared, *rows = np.intersect1d(*places, return_indices=True)
    pairs = logged[rows[0]], replayed[rows[1]]
    width = logged.itemsize // 8
    unequal = np.not_equal(*(side.view("<i8").reshape(-1, width) for side in pairs))
    lone = np.setxor1d(*places)
    if len(lone) or not was_level:
        unequal[:, _SEQUENCE] = False  # It only repeats that an earlier message was missing.
    differing = np.flatnonzero(unequal.any(axis=1))
    tally.differing += len(differing) + len(lone)

    columns = [(part, index) for part in message.fields for index in range(part.columns)]
    for name in {columns[column][0].name for column in np.flatnonzero(unequal.any(axis=0))}:
        with np.errstate(invalid="ignore", over="ignore"):  # A log may hold any bits.
            gap = float(np.abs(np.subtract(pairs[0][name], pairs[1][name])).max())
        tally.largest[name] = max(gap, tally.largest.get(name, 0.0))
    if len(lone) and (not len(differing) or lone[0] < shared[differing[0]]):
        times = (
            side["time_ns"][own == lone[0]].tolist()
            for side, own in zip((logged, replayed), places, strict=True)
        )
        was, now = (found[0] if found else None for found in times)
        return Difference(period_s * int(lone[0] >> 24), topic, None, was, now)
    if not len(differing):
        return None
    row = differing[0]
    part, index = columns[int(np.argmax(unequal[row]))]
    was, now = (np.ravel(side[part.name][row])[index].item() for side in pairs)
    label = part.name if part.columns == 1 else f"{part.name}[{index}]"
    return Difference(period_s * int(shared[row] >> 24), topic, label, was, now)
