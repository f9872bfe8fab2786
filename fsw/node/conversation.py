"""Requests to a node, each sent again until its whole answer has come."""

import secrets
import struct
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

from fsw._core import CoreError
from fsw.node.lines import open_line
from fsw.node.packets import Packet, pack, unpack

HELLO, STEP, POLL, STOP = 1, 2, 3, 4
READY, DONE = 1, 2
PROTOCOL = 1
TIMEOUT_S = 5.0
"""A node that has not answered for this long, beyond what the line and its clock need, is lost."""
_RESEND_S = 0.25
_PAGE_BYTES = 8192
_STAMP_BYTES = 24


class Status(NamedTuple):
    """The words of a DONE packet."""

    serial: int = -1
    messages: int = 0
    has_more: int = 0
    frames: int = 0
    lost: int = 0
    bad_packets: int = 0
    foreign_packets: int = 0
    unordered_packets: int = 0


def _words(*values: int) -> bytes:
    return struct.pack(f"<{len(values)}q", *values)


class Conversation:
    """One run on one node. A node that cannot be reached, or falls silent, is a `CoreError`."""

    def __init__(self, address: str, deliver: Callable[[int, bytes], None]) -> None:
        """`deliver` gets each message once and in order: its APID, and its stamp and payload."""
        self.address = address
        self.status = Status()
        self.is_real_time = False
        self.bad_packets = self.resends = 0
        self._deliver = deliver
        self._line = open_line(address)
        self._is_in_run = False
        self._serial = 0
        self._counts: Counter[int] = Counter()
        self._sequences: dict[int, int] = {}
        self._unsent: list[bytes] = []

    @property
    def queued(self) -> int:
        return len(self._unsent)

    def greet(self, fingerprint: int) -> bool:
        """Begins a run, if the node's core has this fingerprint."""
        run = secrets.randbits(63)
        for packet in self._answers([self._packed(HELLO, _words(run, fingerprint))]):
            if packet.apid == READY and packet.data[:8] == _words(run):
                break
        if len(packet.data) != 32 or packet.data[8:16] != _words(PROTOCOL):
            raise CoreError(f"node {self.address}: it speaks another version of the protocol.")
        theirs, is_real_time = struct.unpack_from("<2q", packet.data, 16)
        self.is_real_time, self._is_in_run = bool(is_real_time), bool(theirs == fingerprint)
        return self._is_in_run

    def queue(self, apid: int, *words: int, payload: bytes = b"") -> None:
        """It goes out with the next request."""
        self._unsent.append(self._packed(apid, _words(self._serial, *words) + payload))
        self._serial += 1

    def request(self, apid: int, *words: int, wait_s: float = 0.0) -> None:
        """Sends the queue and the request, and delivers all that the node has to say. `wait_s` is
        how long the node may hold its answer."""
        self.queue(apid, *words)
        self._exchange(wait_s)
        while self.status.has_more:
            self.queue(POLL)
            self._exchange(0.0)

    def close(self) -> None:
        if self._is_in_run:
            self._is_in_run = False
            self._unsent.clear()
            self.queue(STOP)
            with suppress(CoreError):
                for packet in self._answers(self._unsent, timeout_s=2 * _RESEND_S):
                    if packet.apid == DONE:
                        break
        self._line.close()

    def _packed(self, apid: int, data: bytes) -> bytes:
        self._counts[apid] += 1
        return pack(Packet(True, apid, data), self._counts[apid] - 1)

    def _exchange(self, wait_s: float) -> None:
        page: dict[tuple[int, int], bytes] = {}
        for packet in self._answers(self._unsent, wait_s):
            if packet.apid > DONE and len(packet.data) >= _STAMP_BYTES:
                sequence = int.from_bytes(packet.data[8:16], "little")
                if sequence >= self._sequences.get(packet.apid, 0):
                    page[packet.apid, sequence] = packet.data
            elif packet.apid == DONE and len(packet.data) == 8 * len(Status._fields):
                status = Status(*struct.unpack(f"<{len(Status._fields)}q", packet.data))
                if status.serial == self._serial - 1 and status.messages == len(page):
                    break
        self.status = status
        self._unsent.clear()
        for (apid, sequence), data in sorted(page.items()):
            self._sequences[apid] = sequence + 1
            self._deliver(apid, data)

    def _answers(
        self, burst: list[bytes], wait_s: float = 0.0, timeout_s: float | None = None
    ) -> Iterator[Packet]:
        """Sends the burst, again after each silence, and yields what comes until time runs out."""
        on_line_s = self._line.seconds_per_byte * (sum(map(len, burst)) + _PAGE_BYTES)
        began = time.monotonic()
        deadline = began + wait_s + 3 * on_line_s + (timeout_s or TIMEOUT_S)
        resend_at = began + wait_s + on_line_s + _RESEND_S
        try:
            self._line.send(burst)
            while (now := time.monotonic()) < deadline:
                if now >= resend_at:
                    self.resends += 1
                    resend_at = now + on_line_s + _RESEND_S
                    self._line.send(burst)
                for raw in self._line.receive(0.2 * _RESEND_S):
                    if (packet := unpack(raw)) is None or packet.is_command:
                        self.bad_packets += 1
                    else:
                        yield packet
        except ConnectionRefusedError:
            raise CoreError(f"node {self.address}: nothing is listening there.") from None
        except OSError as error:
            raise CoreError(f"node {self.address}: the line failed: {error}.") from None
        silence = f"node {self.address}: no answer in {now - began:.0f} s."
        advice = " Is it running, at this speed, and free of another host's run?"
        raise CoreError(silence + advice * (self._serial == 0))
