"""CCSDS space packets with a CRC-16, and SLIP to carry them on a serial line."""

import struct
from binascii import crc_hqx
from typing import NamedTuple

MAX_PACKET = 1400
_HEADER = struct.Struct(">HHH")
_COMMAND_BIT, _SECONDARY_BIT, _APID_MASK, _UNSEGMENTED = 0x1000, 0x0800, 0x07FF, 0xC000
_END, _ESCAPE = b"\xc0", b"\xdb"


class Packet(NamedTuple):
    is_command: bool
    apid: int
    data: bytes


def pack(packet: Packet, count: int, *, has_secondary_header: bool = False) -> bytes:
    """A secondary header is the start of the packet's data."""
    flags = _COMMAND_BIT * packet.is_command | _SECONDARY_BIT * has_secondary_header
    identity = flags | packet.apid
    body = _HEADER.pack(identity, _UNSEGMENTED | count & 0x3FFF, len(packet.data) + 1) + packet.data
    return body + crc_hqx(body, 0xFFFF).to_bytes(2)


def unpack(raw: bytes, *, has_secondary_header: bool = False) -> Packet | None:
    """None unless the bytes are exactly one whole, unsegmented packet with the right CRC."""
    if not _HEADER.size + 2 <= len(raw) <= MAX_PACKET or crc_hqx(raw, 0xFFFF):
        return None
    identity, sequence, length = _HEADER.unpack_from(raw)
    is_sound = (
        identity & ~(_COMMAND_BIT | _APID_MASK) == _SECONDARY_BIT * has_secondary_header
        and sequence & _UNSEGMENTED == _UNSEGMENTED
        and length + 1 == len(raw) - _HEADER.size
    )
    packet = Packet(bool(identity & _COMMAND_BIT), identity & _APID_MASK, raw[_HEADER.size : -2])
    return packet if is_sound else None


def slip(raw: bytes) -> bytes:
    return _END + raw.replace(_ESCAPE, b"\xdb\xdd").replace(_END, b"\xdb\xdc") + _END


def unslip(escaped: bytes) -> bytes:
    """What stood between two delimiters."""
    return escaped.replace(b"\xdb\xdc", _END).replace(b"\xdb\xdd", _ESCAPE)


class SlipDecoder:
    def __init__(self) -> None:
        self._rest = b""

    def feed(self, chunk: bytes) -> list[bytes]:
        """The frames that these bytes complete."""
        *frames, rest = (self._rest + chunk).split(_END)
        self._rest = rest[: 2 * MAX_PACKET + 2]  # A longer one is no packet, whatever follows.
        return [unslip(frame) for frame in frames if frame]
