"""Bytes to values and back, with no I/O. Each protocol's module has its `FRAMINGS`."""

from collections import Counter
from importlib import import_module
from types import ModuleType

from hil.protocols.scanner import Scanner

DECODED = ("novatel", "ubx", "nmea", "stim300", "vn100", "sagitta", "nsp")
"""The protocols whose frames hold measurements."""


def module_of(protocol: str) -> ModuleType:
    return import_module(f"{__name__}.{protocol}")


def protocols_in(data: bytes) -> dict[str, Counter[str]]:
    """The protocols that some bytes hold, each with its count of frames by kind."""
    found = {}
    for protocol in (*DECODED, "pus"):
        frames = Scanner(module_of(protocol).FRAMINGS).feed(data)
        # One short checksum can hold by chance.
        if len(frames) > 1 or any(len(frame.data) > len(data) / 100 for frame in frames):
            found[protocol] = Counter(frame.kind for frame in frames)
    return found
