"""Frames between two SLIP delimiters (RFC 1055)."""

from collections.abc import Callable

from fsw.node.packets import unslip
from hil.protocols.scanner import Frame, Framing, measure_text


def slip_framing(name: str, longest: int, identify: Callable[[bytes], str | None]) -> Framing:
    """`identify` gets the message, of at most `longest` bytes, without delimiters and escapes."""
    measure = measure_text(rb"\xc0[^\xc0]{0,%d}" % (2 * longest), b"\xc0", 0)
    return Framing(name, b"\xc0", measure, lambda data: identify(unslip(data[1:-1])))


def message_of(frame: Frame) -> bytes:
    return unslip(frame.data[1:-1])
