"""Finds frames in a stream of bytes that may hold anything else as well.

Every byte that could start a frame is tried on its own, and a frame is given out as soon as its
last byte is there. So nothing that precedes a frame can cost it or delay it, and the result does
not depend on how the stream is divided.
"""

import heapq
import re
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

Values = dict[str, Any]
"""A decoded message. Keys end in their unit, and None is an empty field."""
Measure = Callable[[bytearray, int], int]

_LINE_END = 2
"""So many bytes between two frames may be CR LF, which no framing includes."""
_SLICE = 1 << 14


class Framing(NamedTuple):
    name: str
    first_bytes: bytes
    """Each may start a frame."""
    measure: Measure
    """The size of the frame at an index, or 0 if there is none. While the buffer is too short to
    tell, any size that reaches past its end and is not more than the frame's."""
    identify: Callable[[bytes], str | None]
    """The kind of a whole frame, or None if its checksum fails."""
    lead_in: bytes = b""
    """What a stream is taken to start with."""


class Frame(NamedTuple):
    framing: str
    kind: str
    data: bytes
    offset: int


def measure_text(body: bytes, terminator: bytes, tail: int) -> Measure:
    """For a frame that matches the pattern `body`, then has a terminator and `tail` more bytes."""
    match = re.compile(body).match

    def measure(buffer: bytearray, start: int) -> int:
        if (found := match(buffer, start)) is None:
            return 0
        end = found.end()
        return end - start + 1 + tail if end == len(buffer) or buffer[end] in terminator else 0

    return measure


class Scanner:
    """It holds no more bytes than the longest frame of its framings."""

    def __init__(self, framings: Iterable[Framing]) -> None:
        self._framings = list(framings)
        self._started_by: dict[int, list[int]] = {}
        for number, framing in enumerate(self._framings):
            for byte in framing.first_bytes:
                self._started_by.setdefault(byte, []).append(number)
        self._starts = re.compile(b"[%s]" % re.escape(bytes(self._started_by))).finditer
        self._buffer = bytearray()
        self._origin = 0
        self._waiting: list[tuple[int, int, int]] = []
        self._framed_until = self._stray = 0
        self.counts: Counter[tuple[str, str]] = Counter()
        """Good frames, by framing and kind."""
        self.feed(b"".join(framing.lead_in for framing in self._framings))

    @property
    def held(self) -> int:
        return len(self._buffer)

    def stray_bytes(self, *, at_end: bool = False) -> int:
        """How many were in no good frame. Before the end, those still held are not counted."""
        gap = self._origin + at_end * self.held - self._framed_until
        return self._stray + gap * (gap > _LINE_END)

    def feed(self, chunk: bytes) -> list[Frame]:
        """The frames that these bytes complete, in the order in which they end."""
        if len(chunk) > _SLICE:
            slices = (chunk[at : at + _SLICE] for at in range(0, len(chunk), _SLICE))
            return [frame for part in slices for frame in self.feed(part)]
        buffer, waiting = self._buffer, self._waiting
        fresh = len(buffer)
        buffer += chunk
        origin, end = self._origin, self._origin + len(buffer)
        candidates = [
            (origin + found.start(), number)
            for found in self._starts(buffer, fresh)
            for number in self._started_by[buffer[found.start()]]
        ]
        while waiting and waiting[0][0] <= end:
            candidates.append(heapq.heappop(waiting)[1:])
        frames = []
        for start, number in candidates:
            framing = self._framings[number]
            size = framing.measure(buffer, start - origin)
            if start + size > end:
                heapq.heappush(waiting, (start + size, start, number))
            elif size:
                data = bytes(buffer[start - origin : start - origin + size])
                if (kind := framing.identify(data)) is not None:
                    frames.append(Frame(framing.name, kind, data, start))
        frames.sort(key=lambda frame: (frame.offset + len(frame.data), frame.offset))
        for frame in frames:
            self._count(frame)
        self._origin = min((start for _, start, _ in waiting), default=end)
        del buffer[: self._origin - origin]
        return frames

    def _count(self, frame: Frame) -> None:
        self.counts[frame.framing, frame.kind] += 1
        gap = frame.offset - self._framed_until
        self._stray += gap * (gap > _LINE_END)
        self._framed_until = frame.offset + len(frame.data)
