"""Stationkeep's own interface to thrusters, valves and magnetorquers: ECSS PUS-C in CCSDS space
packets. The packets are standard; service 128 is this project's, and no product's."""

import struct
from typing import NamedTuple

from fsw.node import packets
from hil.protocols.scanner import Frame
from hil.protocols.slipped import message_of, slip_framing

PING, PONG = (17, 1), (17, 2)
ACCEPTED, REFUSED = (1, 1), (1, 2)
FIRE, OPEN_VALVES, SET_DIPOLES, ALL_OFF, ASK_STATUS, STATUS = ((128, n) for n in range(1, 7))
UNKNOWN_COMMAND, MALFORMED, OUT_OF_RANGE = 1, 2, 3
"""The code in `REFUSED`, after the request's first four bytes."""
ENTRIES = {
    FIRE: struct.Struct(">Bdd"),
    OPEN_VALVES: struct.Struct(">Bd"),
    SET_DIPOLES: struct.Struct(">Bd"),
}
"""A command's data is any number of these: a channel, then what it is to do."""
ASK_ACCEPTANCE = 0b0001

_VERSION = 2
_COMMAND_HEADER = struct.Struct(">BBBH")
_TELEMETRY_HEADER = struct.Struct(">BBBHHq")


class Message(NamedTuple):
    is_command: bool
    apid: int
    kind: tuple[int, int]
    """Service and subtype."""
    data: bytes = b""
    flags: int = 0
    """A command's acknowledgement flags."""
    time_ns: int = 0
    """Telemetry's time on the unit's clock."""


class Status(NamedTuple):
    is_on: list[bool]
    """Each thruster or valve, as commanded."""
    is_firing: list[bool]
    dipoles_A_m2: list[float]
    propellant_kg: float
    """NaN without a reading."""

    def pack(self) -> bytes:
        states = bytes(on | firing << 1 for on, firing in zip(*self[:2], strict=True))
        numbers = [*self.dipoles_A_m2, self.propellant_kg]
        counts = bytes((len(states), len(self.dipoles_A_m2)))
        return counts + states + struct.pack(f">{len(numbers)}d", *numbers)


def unpack_status(data: bytes) -> Status | None:
    if len(data) < 2 or len(data) != 2 + data[0] + 8 * (data[1] + 1):
        return None
    states = data[2 : 2 + data[0]]
    *dipoles, propellant = struct.unpack_from(f">{data[1] + 1}d", data, 2 + data[0])
    is_on, is_firing = ([bool(state & bit) for state in states] for bit in (1, 2))
    return Status(is_on, is_firing, dipoles, propellant)


def pack(message: Message, count: int) -> bytes:
    first = _VERSION << 4 | message.flags
    if message.is_command:
        header = _COMMAND_HEADER.pack(first, *message.kind, 0)
    else:
        header = _TELEMETRY_HEADER.pack(first, *message.kind, count % 2**16, 0, message.time_ns)
    packet = packets.Packet(message.is_command, message.apid, header + message.data)
    return packets.pack(packet, count, has_secondary_header=True)


def _unpack(raw: bytes) -> Message | None:
    if (packet := packets.unpack(raw, has_secondary_header=True)) is None:
        return None
    header = _COMMAND_HEADER if packet.is_command else _TELEMETRY_HEADER
    if len(packet.data) < header.size or packet.data[0] >> 4 != _VERSION:
        return None
    first, service, subtype, *rest = header.unpack_from(packet.data)
    data, time_ns = packet.data[header.size :], 0 if packet.is_command else rest[-1]
    return Message(packet.is_command, packet.apid, (service, subtype), data, first & 0xF, time_ns)


def unpack(frame: Frame) -> Message:
    message = _unpack(message_of(frame))
    assert message is not None, "the framing lets only sound packets through"
    return message


def _identify(raw: bytes) -> str | None:
    message = _unpack(raw)
    return message and f"{'TC' if message.is_command else 'TM'}{list(message.kind)}"


FRAMINGS = [slip_framing("pus", packets.MAX_PACKET, _identify)]
"""The framing on a byte stream. A datagram carries one packet, without SLIP."""
