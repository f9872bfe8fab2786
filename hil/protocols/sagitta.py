"""The arcsec Sagitta star tracker, as the University of Tokyo's public flight driver speaks it."""

import struct
from collections.abc import Sequence
from typing import NamedTuple

from xxhash import xxh32_intdigest

from fsw.node.packets import slip
from hil.protocols.scanner import Frame, Values
from hil.protocols.slipped import message_of, slip_framing

ADDRESS = 0x21
SET_PARAMETER, READ_PARAMETER, REQUEST, ACTION = range(4)
REPLY, SUBSCRIBED = 0x80, 0x84
"""A reply's type is its request's plus the first. Telemetry that comes unasked has the second."""
BOOT, SET_TIME, SUBSCRIPTION, SOLUTION, TEMPERATURES = 1, 14, 18, 24, 27

_SEED = 1425
_STAMP = struct.Struct("<BIQ")
_SOLUTION = struct.Struct("<4f45xBIB")
_TEMPERATURES = struct.Struct("<3f")


class Message(NamedTuple):
    type: int
    identity: int
    data: bytes = b""


def digest(data: bytes) -> bytes:
    return xxh32_intdigest(data, _SEED).to_bytes(4, "little")


def encode(message: Message) -> bytes:
    data = bytes((ADDRESS, message.type, message.identity)) + message.data
    return slip(data + digest(data))


def _identify(data: bytes) -> str | None:
    return f"{data[1]:02X} {data[2]}" if len(data) >= 7 and digest(data[:-4]) == data[-4:] else None


FRAMINGS = [slip_framing("sagitta", 1024, _identify)]


def unpack(frame: Frame) -> Message:
    data = message_of(frame)
    return Message(data[1], data[2], data[3:-4])


def decode(frame: Frame) -> Values | None:
    """`q_wxyz` is as sent: turning the inertial axes by it gives the sensor's."""
    kind, identity, data = unpack(frame)
    if kind not in (REPLY + REQUEST, SUBSCRIBED) or len(data) < _STAMP.size:
        return None
    stamp = dict(zip(("status", "counter", "unix_time_us"), _STAMP.unpack_from(data), strict=True))
    rest = data[_STAMP.size :]
    if identity == SOLUTION and len(rest) == _SOLUTION.size:
        *attitude, flag, stable, _ = _SOLUTION.unpack(rest)
        solution = {"q_wxyz": attitude, "stable_solutions": stable}
        return {"type": "solution", "valid": flag == 1, **stamp, **solution}
    if identity == TEMPERATURES and len(rest) == _TEMPERATURES.size:
        return {"type": "temperatures", **stamp, "temp_c": list(_TEMPERATURES.unpack(rest))}
    return None


def solution_data(
    counter: int, unix_time_us: int, q_wxyz: Sequence[float] | None, stable: int
) -> bytes:
    stamp = _STAMP.pack(0, counter % 2**32, unix_time_us % 2**64)
    return stamp + _SOLUTION.pack(*(q_wxyz or [0.0] * 4), q_wxyz is not None, stable, 0)
