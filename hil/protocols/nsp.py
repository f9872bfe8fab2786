"""NSP, as Rocket Lab's (Sinclair's) reaction wheels speak it in three public drivers."""

import struct
from typing import NamedTuple

from fastcrc import crc16

from fsw.node.packets import slip
from hil.protocols.scanner import Frame, Values
from hil.protocols.slipped import message_of, slip_framing

HOST = 0x11
PING, INIT, READ_FILE, WRITE_FILE = 0, 1, 7, 8
MODE_FILE, IDLE = 0, 0
MODE = struct.Struct("<BBf")
"""File 0, a mode and its set point."""
FILE = struct.Struct("<Bf")

_POLL, _ACK, _COMMAND = 0x80, 0x20, 0x1F
_NAMES = {PING: "PING", INIT: "INIT", READ_FILE: "READ_FILE", WRITE_FILE: "WRITE_FILE"}


class Model(NamedTuple):
    """The numbers that differ between wheels. On the wrong wheel they mean something else."""

    init_address: int
    torque_mode: int
    speed_file: int


MODELS = {
    "rw4-12": Model(0x20050000, 0x12, 0x15),
    "rw-0.003": Model(0x00001000, 0x12, 0x15),
    "sinclair-2014": Model(0x00001000, 0x16, 0x05),
}


class Message(NamedTuple):
    destination: int
    source: int
    command: int
    data: bytes = b""
    is_acknowledged: bool = False
    is_polled: bool = True


def crc(data: bytes) -> bytes:
    return crc16.mcrf4xx(data).to_bytes(2, "little")


def encode(message: Message) -> bytes:
    control = _POLL * message.is_polled | _ACK * message.is_acknowledged | message.command
    data = bytes((message.destination, message.source, control)) + message.data
    return slip(data + crc(data))


def _identify(data: bytes) -> str | None:
    if len(data) < 5 or crc(data[:-2]) != data[-2:]:
        return None
    return _NAMES.get(data[2] & _COMMAND, f"0x{data[2] & _COMMAND:02X}")


FRAMINGS = [slip_framing("nsp", 1024, _identify)]


def unpack(frame: Frame) -> Message:
    data = message_of(frame)
    flags = bool(data[2] & _ACK), bool(data[2] & _POLL)
    return Message(data[0], data[1], data[2] & _COMMAND, data[3:-2], *flags)


def decode(frame: Frame, model: Model = MODELS["rw4-12"]) -> Values | None:
    """The values in a wheel's reply to READ FILE."""
    reply = unpack(frame)
    if reply.command != READ_FILE or not reply.is_acknowledged:
        return None
    values = {"type": frame.kind, "address": reply.source}
    if len(reply.data) == MODE.size and reply.data[0] == MODE_FILE:
        return values | dict(zip(("file", "mode", "value"), MODE.unpack(reply.data), strict=True))
    if len(reply.data) != FILE.size:
        return None
    file, value = FILE.unpack(reply.data)
    speed = {"speed_rad_s": value} if file == model.speed_file else {}
    return values | {"file": file, "value": value} | speed
