"""The host's end of the link to a node."""

import struct
from binascii import crc_hqx
from contextlib import suppress
from random import Random
from unittest import mock

from fuzzer import Target

from fsw import CoreError
from fsw.node import conversation
from fsw.node.packets import MAX_PACKET, Packet, SlipDecoder, pack, slip, unpack

_RUN, _FINGERPRINT = 7, 99


def _telemetry(apid: int, *words: int) -> bytes:
    return pack(Packet(False, apid, struct.pack(f"<{len(words)}q", *words)), 0)


def _packets() -> list[bytes]:
    longest = pack(Packet(True, 2046, b"\xc0" * (MAX_PACKET - 8)), 0x3FFF)
    return [_telemetry(3), _telemetry(20, 1, -2, 0xC0DBDCDD), longest]


def _sealed(raw: bytes) -> bytes:
    if not 8 <= len(raw) <= 0xFFFF:
        return raw
    body = raw[:4] + (len(raw) - 7).to_bytes(2) + raw[6:-2]
    return body + crc_hqx(body, 0xFFFF).to_bytes(2)


def _check_packet(raw: bytes) -> None:
    if (packet := unpack(raw)) is not None:
        assert len(raw) <= MAX_PACKET
        assert pack(packet, int.from_bytes(raw[2:4])) == raw


def _check_slip(line: bytes) -> None:
    decoder, random, pieces, at = SlipDecoder(), Random(line), [], 0
    while at < len(line):
        pieces += decoder.feed(line[at : (at := at + random.choice((1, 2, 7, 500, 4000)))])
    # A frame too long for a packet may be cut anywhere, as long as it stays too long.
    whole, chunked = (
        [frame if len(frame) <= MAX_PACKET else None for frame in frames]
        for frames in (SlipDecoder().feed(line), pieces)
    )
    assert whole == chunked, "the frames depend on how the bytes arrive"
    if sent := line[:MAX_PACKET]:
        assert decoder.feed(slip(sent))[-1] == sent, "noise harms the frame after it"


class _RecordedLine:
    """Gives its frames once, and then fails, so that no case waits for a timeout."""

    seconds_per_byte = 0.0

    def __init__(self, line: bytes) -> None:
        self._frames = SlipDecoder().feed(line)[::-1]

    def receive(self, timeout_s: float) -> list[bytes]:
        if not self._frames:
            raise OSError("the recording is over")
        return [self._frames.pop()]

    def send(self, packets: list[bytes]) -> None: ...
    def close(self) -> None: ...


def _answer_seeds() -> list[bytes]:
    answers = [
        _telemetry(conversation.READY, _RUN, conversation.PROTOCOL, _FINGERPRINT, 0),
        _telemetry(20, 5000, 0, 0, 1),
        _telemetry(20, 5000, 1, 0, 2),
        _telemetry(conversation.DONE, *conversation.Status(serial=0, messages=2, has_more=1)),
        _telemetry(20, 5000, 1, 0, 2),
        _telemetry(20, 5000, 2, 0, 3),
        _telemetry(conversation.DONE, *conversation.Status(serial=1, messages=1)),
    ]
    return [b"".join(map(slip, answers))]


def _repair_line(line: bytes) -> bytes:
    return b"".join(slip(_sealed(frame)) for frame in SlipDecoder().feed(line))


def _check_answers(line: bytes) -> None:
    latest: dict[int, int] = {}

    def deliver(apid: int, message: bytes) -> None:
        sequence = int.from_bytes(message[8:16], "little")
        assert sequence > latest.get(apid, -1), "a message comes twice, or out of order"
        latest[apid] = sequence

    with (
        mock.patch.object(conversation, "open_line", return_value=_RecordedLine(line)),
        mock.patch.object(conversation.secrets, "randbits", return_value=_RUN),
        suppress(CoreError),
    ):
        node = conversation.Conversation("recording", deliver)
        node.greet(_FINGERPRINT)
        node.request(conversation.STEP, 5000)
        node.close()


TARGETS = {
    "packet": Target(_packets, _check_packet, _sealed),
    "slip": Target(lambda: [*map(slip, _packets()), *_answer_seeds()], _check_slip),
    "node_answers": Target(_answer_seeds, _check_answers, _repair_line),
}
