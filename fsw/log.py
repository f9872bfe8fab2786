"""The flight log: self-describing, checksummed msgpack frames, appended in batches.

The file is a msgpack stream. Its first object is `["stationkeep-log", FORMAT]`. Each later one is
a frame, `[crc32, body]`, whose body is the msgpack bytes of `[kind, content]`:

- "header": `{"about": {...}, "topics": {name: schema}}`, once and first;
- "batch": `{topic: packed little-endian rows}`;
- "end": `{...}`, once and last, if the writer lived to write it.
"""

import os
import zlib
from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from itertools import chain, islice
from math import inf
from pathlib import Path
from typing import Any

import msgpack
import numpy as np
from numpy.typing import NDArray

from fsw.declarations import Field, Record, layout
from fsw.support.errors import LogError
from fsw.support.limits import STORED, OverLimit, check_data
from fsw.support.opening import open_regular
from fsw.support.shapes import Within, misfit
from fsw.support.spelling import hint

FORMAT = 1
_SIGNATURE = "stationkeep-log"
_MAX_FRAME_BYTES = 1 << 30
_FIELD = {
    **dict.fromkeys(("name", "unit", "frame", "meaning"), str),
    "columns": Within(int, 1, _MAX_FRAME_BYTES // 8),
    "is_integer": bool,
}
_SCHEMA = {"message": str, "meaning": str, "is_notice": bool, "fields": [_FIELD]}
_HEADER = {"about": dict, "topics": {str: _SCHEMA}}
_LATER_FRAMES = {"batch": {str: bytes}, "end": dict}


class LogWriter:
    """Appends to a new log. Each frame goes to the system in one piece, unbuffered."""

    def __init__(self, path: Path, about: Mapping[str, Any], topics: Mapping[str, Record]) -> None:
        self._file = path.open("xb", buffering=0)
        schemas = {
            name: {
                "message": record.name,
                "meaning": record.meaning,
                "is_notice": record.is_notice,
                "fields": [{key: getattr(f, key) for key in _FIELD} for f in record.fields],
            }
            for name, record in topics.items()
        }
        try:
            self._write(msgpack.packb([_SIGNATURE, FORMAT]))
            self._write_frame("header", {"about": about, "topics": schemas})
        except OSError:
            self.close()
            raise

    def append(self, batch: Mapping[str, bytes]) -> None:
        """Adds rows to topics, packed as their schemas say."""
        self._write_frame("batch", batch)

    def finish(self, ending: Mapping[str, Any]) -> None:
        """Marks the log complete."""
        self._write_frame("end", ending)

    def close(self) -> None:
        self._file.close()

    def _write_frame(self, kind: str, content: Mapping[str, Any]) -> None:
        body = msgpack.packb([kind, content])
        self._write(msgpack.packb([zlib.crc32(body), body]))

    def _write(self, data: bytes) -> None:
        rest = memoryview(data)
        while rest:
            rest = rest[self._file.write(rest) :]


class FlightLog:
    """A stored log. One that was cut short or damaged opens up to its last whole batch."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self.about: dict[str, Any] = {}
        """What the writer said of the run."""
        self.topics: dict[str, Record] = {}
        """Each topic's fields, with units, frames and meanings."""
        self.ending: dict[str, Any] | None = None
        """What the writer said last; None if it never got to."""
        self.damage: str | None = None
        """Where and why the log ends early; None if it is complete."""
        self._batches = 0
        self._prefix = ""
        self._survey()

    def topic(self, name: str) -> NDArray[np.void]:
        """Every logged message of a topic, as a structured array."""
        return self.read([name])[name]

    def read(self, names: Iterable[str]) -> dict[str, NDArray[np.void]]:
        """Several topics, in one pass over the file."""
        return next(self.pieces(names, inf))

    def pieces(
        self, names: Iterable[str], most_bytes: float = 4e6
    ) -> Iterator[dict[str, NDArray[np.void]]]:
        """As `read`, a stretch of time after another. Each ends with the batch that passes
        `most_bytes`, and the last may be empty."""
        data = {name: bytearray() for name in names}
        for name in data:
            if name not in self.topics:
                raise LogError(
                    f'{self.path}: there is no topic "{name}". {hint(name, self.topics)}'
                )
        kinds = {name: layout(self.topics[name].fields) for name in data}
        for batch in chain(self.batches(), [None]):
            for name, rows in data.items():
                rows += (batch or {}).get(name, b"")
            if batch is None or sum(map(len, data.values())) > most_bytes:
                yield {name: np.frombuffer(rows, kinds[name]) for name, rows in data.items()}
                data = {name: bytearray() for name in data}

    def batches(self) -> Iterator[dict[str, bytes]]:
        """Each whole batch in turn, as it was appended: packed rows by topic."""
        batches = (rows for kind, rows in self._frames() if kind == "batch")
        yield from map(self._own, islice(batches, self._batches))

    def by_spacecraft(self) -> dict[str, "FlightLog"]:
        """Each one's part, as if it had flown alone. A lone spacecraft has no name."""
        if "spacecraft" not in self.about:
            return {"": self}
        self.require({"spacecraft": {str: dict}})
        shared, parts = {k: v for k, v in self.about.items() if k != "spacecraft"}, {}
        for name, about in self.about["spacecraft"].items():
            part = parts[name] = copy(self)
            part._prefix, part.about = f"{name}.", shared | about
            part.topics = part._own(self.topics)
        return parts or {"": self}

    def _own(self, by_topic: dict[str, Any]) -> dict[str, Any]:
        own = (name for name in by_topic if name.startswith(self._prefix))
        return {name.removeprefix(self._prefix): by_topic[name] for name in own}

    def require(self, shape: dict[str, Any]) -> None:
        """Refuses the log unless `about` has this shape, as `fsw.shapes` writes one."""
        if cause := misfit(self.about, shape, "about"):
            raise LogError(f"{self.path}: the header is not of this format: {cause}.")

    def _survey(self) -> None:
        row_sizes: dict[str, int] | None = None
        try:
            for kind, content in self._frames():
                check_data(content, STORED)
                if row_sizes is None:
                    row_sizes = self._take_header(content)
                elif cause := misfit(content, _LATER_FRAMES.get(kind, object), kind):
                    raise _BadFrame(f"a frame is not of this format: {cause}")
                elif kind == "batch":
                    if unknown := content.keys() - row_sizes.keys():
                        raise _BadFrame(f"a batch has the undeclared topic {min(unknown)!r}")
                    if any(len(rows) % row_sizes[name] for name, rows in content.items()):
                        raise _BadFrame("a batch does not hold whole rows")
                    self._batches += 1
                elif kind == "end":
                    self.ending = content
                    return
            cause = "the writer stopped before the end of the run"
        except (_BadFrame, OverLimit) as error:
            cause = str(error)
        if row_sizes is None:
            raise LogError(f"{self.path}: the header is not whole: {cause}.")
        self.damage = f"{self.path}: the log ends after batch {self._batches}: {cause}."

    def _take_header(self, header: Any) -> dict[str, int]:
        if cause := misfit(header, _HEADER, "header"):
            raise _BadFrame(cause)
        self.about, row_sizes = header["about"], {}
        for name, schema in header["topics"].items():
            fields = tuple(Field(**{key: f[key] for key in _FIELD}) for f in schema["fields"])
            row_sizes[name] = 8 * sum(field.columns for field in fields)
            if len({field.name for field in fields} - {""}) != len(fields):
                raise _BadFrame(f"the fields of topic {name!r} lack names of their own")
            if not 0 < row_sizes[name] <= _MAX_FRAME_BYTES:
                raise _BadFrame(f"topic {name!r} has rows of {row_sizes[name]} bytes")
            self.topics[name] = Record(
                schema["message"], schema["meaning"], schema["is_notice"], fields
            )
        return row_sizes

    def _frames(self) -> Iterator[tuple[str, Any]]:
        try:
            file = open_regular(self.path)
        except OSError as error:
            raise LogError(f"{self.path}: cannot be read: {error.strerror}.") from None
        with file:
            stream = msgpack.Unpacker(
                file, max_buffer_size=_MAX_FRAME_BYTES, max_array_len=2, max_map_len=0
            )
            self._check_signature(stream)
            while True:
                start = stream.tell()
                try:
                    checksum, body = stream.unpack()
                    if zlib.crc32(body) != checksum:
                        raise _BadFrame(f"the frame at byte {start} fails its checksum")
                    kind, content = msgpack.unpackb(body)
                except msgpack.OutOfData:
                    if start < os.fstat(file.fileno()).st_size:
                        raise _BadFrame(f"the frame at byte {start} is cut off") from None
                    return
                except msgpack.StackError:
                    raise _BadFrame(f"the frame at byte {start} is nested too deeply") from None
                except (ValueError, TypeError, msgpack.UnpackException):
                    raise _BadFrame(f"the bytes at {start} are not a frame") from None
                yield str(kind), content

    def _check_signature(self, stream: msgpack.Unpacker) -> None:
        try:
            signature, version = stream.unpack()
        except (ValueError, TypeError, msgpack.UnpackException):
            signature = version = None
        if signature != _SIGNATURE:
            raise LogError(f"{self.path}: this is not a Stationkeep flight log.")
        if version != FORMAT:
            raise LogError(
                f"{self.path}: the log has format {version}, and this version reads {FORMAT}. "
                "Upgrade Stationkeep."
            )


class _BadFrame(Exception):
    pass
