"""A run's log in the formats of other tools."""

import csv
import json
import re
from collections.abc import Iterator
from contextlib import ExitStack
from math import isfinite
from pathlib import Path
from typing import Any

import numpy as np

from fsw.declarations import Field, Record, layout
from fsw.log import FlightLog
from fsw.support.shapes import INT64
from fsw.support.spelling import hint
from sil.environment.logged_orbit import ORBIT_FIELDS, LoggedOrbit, sound_rows
from sil.environment.timescales import format_utc, unix_minus_tai_ns
from sil.files.errors import InputError
from sil.files.log_names import TRUE_STATE
from sil.files.run_folder import write_whole, writing_whole
from sil.files.stored_run import Event, StoredRun, events_in
from sil.files.textfile import as_cell
from sil.ground.ccsds import Dialect, aem_text, oem_lines
from sil.numerics.kernels import Array
from sil.reports.ephemeris_points import points_to_export

FORMATS = ("csv", "mcap", "oem", "aem")
_EVENTS = "events"
_EVENT_TYPES = {"task": "string", "name": "string", "value": "number", "text": "string"}
_EVENT_TYPES["is_warning"] = "boolean"


def _is_events(topic: str) -> bool:
    return topic.rpartition(".")[2] == _EVENTS and "truth." not in topic


def _batches(log: FlightLog, topics: list[str]) -> Iterator[tuple[str, Array]]:
    for batch in log.batches():
        for topic in topics:
            if topic in batch and not _is_events(topic):
                yield topic, np.frombuffer(batch[topic], layout(log.topics[topic].fields))


def _events(log: FlightLog, topic: str) -> Iterator[tuple[int, Event]]:
    own = log.by_spacecraft()[topic.rpartition(".")[0]]
    return zip(own.topic(_EVENTS)["time_ns"].tolist(), events_in(own), strict=True)


def _write_csv(log: FlightLog, files: dict[str, Path]) -> None:
    epoch_ns, writers = log.about["epoch_ns"], {}
    with ExitStack() as stack:
        for topic, path in files.items():
            writer = writers[topic] = csv.writer(stack.enter_context(writing_whole(path)))
            if _is_events(topic):
                writer.writerow(["t_s", "utc", *_EVENT_TYPES])
                for time_ns, event in _events(log, topic):
                    cells = [as_cell(cell) if isinstance(cell, str) else cell for cell in event[1:]]
                    writer.writerow([event.t_s, format_utc(time_ns), *cells])
                continue
            names = [
                as_cell(f"{field.name}_{column}" if field.columns > 1 else field.name)
                for field in log.topics[topic].fields
                for column in range(field.columns)
            ]
            writer.writerow(["t_s", "utc", *names])
        for topic, rows in _batches(log, list(files)):
            times = rows["time_ns"].tolist()
            columns = [[(time_ns - epoch_ns) / 1e9 for time_ns in times], map(format_utc, times)]
            for field in log.topics[topic].fields:
                columns += rows[field.name].reshape(len(rows), -1).T.tolist()
            writers[topic].writerows(zip(*columns, strict=True))


def _field_schema(field: Field) -> dict[str, Any]:
    number = {"type": "integer" if field.is_integer else "number"}
    shape = {"type": "array", "items": number} if field.columns > 1 else number
    return shape | {
        "description": "; ".join(filter(None, (field.meaning, field.unit, field.frame)))
    }


def _schema(topic: str, message: Record) -> bytes:
    properties = {field.name: _field_schema(field) for field in message.fields}
    if _is_events(topic):
        properties = {name: {"type": kind} for name, kind in _EVENT_TYPES.items()}
    return json.dumps(
        {"type": "object", "description": message.meaning, "properties": properties}
    ).encode()


def _for_json(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_for_json, value))
    return None if isinstance(value, float) and not isfinite(value) else value


def _write_mcap(log: FlightLog, topics: list[str], path: Path) -> None:
    try:
        from mcap.writer import Writer
    except ImportError:
        raise InputError("--format mcap needs a package: pip install 'stationkeep[mcap]'") from None
    with writing_whole(path) as file:
        writer, channels = Writer(file.buffer), {}
        writer.start(library="stationkeep")
        for topic in topics:
            message = log.topics[topic]
            schema = writer.register_schema(message.name, "jsonschema", _schema(topic, message))
            channels[topic] = writer.register_channel(topic, "json", schema)

        def add(topic: str, time_ns: int, fields: dict[str, Any]) -> None:
            unix_ns = max(time_ns + unix_minus_tai_ns(time_ns), 0)
            data = json.dumps({name: _for_json(value) for name, value in fields.items()}).encode()
            writer.add_message(channels[topic], unix_ns, data, unix_ns)

        for topic, rows in _batches(log, topics):
            names = rows.dtype.names or ()
            for values in zip(*(rows[name].tolist() for name in names), strict=True):
                fields = dict(zip(names, values, strict=True))
                add(topic, fields["time_ns"], fields)
        for topic in filter(_is_events, topics):
            for time_ns, event in _events(log, topic):
                add(topic, time_ns, dict(zip(_EVENT_TYPES, event[1:], strict=True)))
        writer.finish()  # type: ignore[no-untyped-call]


def _rows_in_gcrf(log: FlightLog, kind: str, topic: str, wanted: dict[str, int]) -> Array:
    fields = {field.name: field for field in log.topics[topic].fields}
    if not all(key in fields and "GCRF" in fields[key].frame for key in wanted):
        raise InputError(
            f"{log.path}: an {kind} needs {' and '.join(wanted)} in GCRF, "
            f'and topic "{topic}" lacks that.'
        )
    if len(rows := sound_rows(log, topic, wanted)) < 2:
        raise InputError(
            f'{log.path}: topic "{topic}" has fewer than two rows. '
            "Fly longer, or lower steps.telemetry_s."
        )
    return rows


def _write_oem(log: FlightLog, name: str, topic: str, path: Path, dialect: Dialect) -> None:
    logged = len(_rows_in_gcrf(log, "OEM", topic, ORBIT_FIELDS))
    times_ns, states = points_to_export(LoggedOrbit(log, topic), str(log.path))
    comments = [f"Simulated: {topic}"]
    if added := len(times_ns) - logged:
        comments.append(f"{added} of the points are propagated between the {logged} logged ones")
    with writing_whole(path) as file:
        file.writelines(oem_lines(name, times_ns, states, comments, dialect))


def _write_aem(log: FlightLog, name: str, topic: str, path: Path) -> None:
    rows = _rows_in_gcrf(log, "AEM", topic, {"q_body_from_inertial": 4})
    times_ns, attitudes = rows["time_ns"].tolist(), rows["q_body_from_inertial"].tolist()
    write_whole(path, aem_text(name, times_ns, attitudes, f"Simulated: {topic}"))


def export(
    folder: Path,
    kind: str,
    out: Path,
    *,
    topics: list[str],
    spacecraft: str | None,
    overwrite: bool,
    frame: str | None = None,
    oem_version: str | None = None,
) -> tuple[list[Path], str | None]:
    """Returns the files written, and where the log ends early if it does."""
    if (kind := kind.strip().lower()) not in FORMATS:
        raise InputError(f'--format: unknown format "{kind}". {hint(kind, FORMATS)}')
    if kind != "oem" and (frame or oem_version):
        raise InputError("--frame and --oem-version are only for --format oem.")
    dialect, log = Dialect.of_flags(frame, oem_version), StoredRun(folder).log
    log.require({"epoch_ns": INT64, "scenario": {"name": str}})
    name, crafts = log.about["scenario"]["name"], log.by_spacecraft()
    is_one_topic = kind in ("oem", "aem") or (kind == "csv" and out.suffix.lower() == ".csv")
    if spacecraft is not None or (is_one_topic and not topics and "" not in crafts):
        if spacecraft not in crafts:
            advice = "It has a lone one." if "" in crafts else hint(spacecraft or "", crafts)
            raise InputError(f"{folder}: --spacecraft must name one. {advice}")
        log, name = crafts[spacecraft], spacecraft
    topics = list(dict.fromkeys(topics)) or ([TRUE_STATE] if is_one_topic else list(log.topics))
    for topic in topics:
        if topic not in log.topics or not re.fullmatch(r"\w[\w.]*", topic):
            raise InputError(f'{folder}: there is no topic "{topic}". {hint(topic, log.topics)}')
        if log.topics[topic].fields[0].name != "time_ns":
            raise InputError(f'{log.path}: topic "{topic}" is not timed.')
    if is_one_topic and len(topics) > 1:
        raise InputError(f"{out}: this file holds one topic, and --topic names {len(topics)}.")
    is_folder = kind == "csv" and not is_one_topic
    files = {topic: out / f"{topic}.csv" if is_folder else out for topic in topics}
    paths = list(dict.fromkeys(files.values()))
    for path in paths:
        if path.is_dir() or (path.exists() and (not overwrite or path.samefile(log.path))):
            raise InputError(
                f"{path}: already exists. Choose another --out, or replace a file with --overwrite."
            )
    try:
        (out if is_folder else out.parent).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{out}: cannot be written: {error.strerror}.") from None
    if kind == "csv":
        _write_csv(log, files)
    elif kind == "mcap":
        _write_mcap(log, topics, out)
    elif kind == "oem":
        _write_oem(log, name, topics[0], out, dialect)
    else:
        _write_aem(log, name, topics[0], out)
    return paths, log.damage
