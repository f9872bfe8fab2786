"""A stored run: its flight log, read and replayed, and its summary."""

import io
import json
import tempfile
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path
from random import Random

import msgpack
from fuzzer import Target

import fsw
import sil
from fsw.declarations import TIME, Field, Record
from fsw.log import LogWriter
from sil.reports import summary_text

_LOG = Path("flight.log")
_FOR_THE_REPORT = ("scenario", "metrics", "plots")


def _unpacked(log: bytes) -> list:
    _, *frames = msgpack.Unpacker(io.BytesIO(log))
    return [msgpack.unpackb(body) for _, body in frames]


def _packed(frames: list) -> bytes:
    bodies = map(msgpack.packb, frames)
    objects = [["stationkeep-log", 1], *([zlib.crc32(body), body] for body in bodies)]
    return b"".join(map(msgpack.packb, objects))


def _repair_checksums(log: bytes) -> bytes:
    stream = msgpack.Unpacker(io.BytesIO(log), max_buffer_size=len(log) + 1)
    repaired, end = [], 0
    with suppress(ValueError, TypeError, msgpack.UnpackException):
        for first, body in stream:
            checksum = zlib.crc32(body) if isinstance(body, bytes) else first
            repaired.append(msgpack.packb([checksum, body]))
            end = stream.tell()
    return b"".join(repaired) + log[end:]


@cache
def _flight() -> tuple[list, dict]:
    """A minute's log and summary, less the prose and the truth, where edits would be wasted."""
    rest = {"type": "mode", "at_s": 20, "mode": "standby"}
    run = sil.run(
        "leo-stationkeeping", days=60 / 86400, settings={"commands.rest": rest}, replayable=True
    )
    (_, header), *batches, end = _unpacked(run.log.path.read_bytes())
    about = {key: value for key, value in header["about"].items() if key not in _FOR_THE_REPORT}
    about["event_kinds"] = about["event_kinds"][: run.topic("events")["code"].max() + 1]
    topics = {name: header["topics"][name] for name in about["names"]["topics"]}
    for schema in topics.values():
        for described in (schema, *schema["fields"]):
            described["meaning"] = ""
    batches = [[kind, {name: rows.get(name, b"") for name in topics}] for kind, rows in batches]
    frames = [["header", {"about": about, "topics": topics}], *batches, end]
    return frames, run.summary | {"loop_cpu_s": 0.25}  # The same seed must give the same cases.


def _small_log() -> list[bytes]:
    sample = Record("Sample", "", False, (TIME, Field("b", "T", "", "", 2)))
    with tempfile.TemporaryDirectory() as folder:
        writer = LogWriter(folder / _LOG, {"seed": 7}, {"a": sample, "b": sample})
        writer.append({"a": bytes(24)})
        writer.append({"a": bytes(24), "b": bytes(48)})
        writer.finish({"stopped": None})
        writer.close()
        return [(folder / _LOG).read_bytes()]


def _check_log(data: bytes) -> None:
    _LOG.write_bytes(data)
    try:
        log = fsw.FlightLog(_LOG)
    except fsw.LogError:
        return
    assert (log.ending is None) != (log.damage is None), "a log is either complete or damaged"
    for name, rows in log.read(log.topics).items():
        assert rows.tobytes() == b"".join(batch.get(name, b"") for batch in log.batches())


def _check_run(data: bytes) -> None:
    _LOG.write_bytes(data)
    run = sil.Run(".")
    with suppress(fsw.LogError):
        run.log.read(run.topics)
        # Each call reads the whole file, and a few find as much over many cases.
        for name in Random(data).sample(run.topics, min(3, len(run.topics))):
            with suppress(fsw.LogError):
                run.topic(name)
        assert all(isinstance(event.text, str) for event in run.events)
    with suppress(fsw.LogError, fsw.CoreError):
        fsw.replay(".")


def _check_about(text: bytes) -> None:
    """Edits of JSON change a value's type or size, which edits of msgpack seldom survive."""
    (_, header), *rest = _flight()[0]
    try:
        data = _packed([["header", header | {"about": json.loads(text)}], *rest])
    except (ValueError, OverflowError, RecursionError):
        return
    _check_run(data)


def _row_seeds() -> list[bytes]:
    return [_packed(_flight()[0][1:])]


def _check_rows(data: bytes) -> None:
    """Behind a sound header, so that every edit falls on the messages."""
    _check_run(_packed(_flight()[0][:1]) + data.removeprefix(_packed([])))


def _summary_seeds() -> list[bytes]:
    summary = _flight()[1]
    stopped = {"time_s": 60.0, "time_utc": "2010-03-21T00:01:00", "reason": "it fell"}
    brief = summary | {"stopped": stopped, "requirements": summary["requirements"][:1]}
    return [json.dumps(one, indent=1).encode() for one in (summary, brief)]


def _check_summary(data: bytes) -> None:
    _LOG.touch()
    Path("summary.json").write_bytes(data)
    run = sil.Run(".")
    try:
        summary = run.summary
    except sil.InputError:
        return
    assert (run.passed, run.stopped) == (summary["passed"], summary["stopped"])
    summary_text.verdict(summary)
    summary_text.duration(summary["simulated_s"])
    summary_text.propulsion(run.metrics)
    for requirement in run.requirements:
        summary_text.limits(requirement)
        summary_text.number(requirement["value"])


TARGETS = {
    "log": Target(_small_log, _check_log, _repair_checksums),
    "run_log": Target(lambda: [_packed(_flight()[0])], _check_run, _repair_checksums),
    "run_about": Target(lambda: [json.dumps(_flight()[0][0][1]["about"]).encode()], _check_about),
    "run_rows": Target(_row_seeds, _check_rows, _repair_checksums),
    "summary": Target(_summary_seeds, _check_summary),
}
