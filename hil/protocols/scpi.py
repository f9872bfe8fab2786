"""SCPI as bench supplies speak it: lines of text, with no checksum and no tag on a reply."""

import re

IDENTIFY, NEXT_ERROR = "*IDN?", "SYST:ERR?"
MEASURE_VOLTAGE, MEASURE_CURRENT, IS_ON = ":MEAS:VOLT?", ":MEAS:CURR?", ":OUTP?"
ON, OFF = ":OUTP 1", ":OUTP 0"

_NUMBER = re.compile(r"[+-]?(?:\d{1,15}\.?\d*|\.\d+)(?:[eE][+-]?\d\d?)?")
_ERROR = re.compile(r"([+-]?\d{1,6})\s*(?:,\s*(.*))?")


def number(line: str) -> float | None:
    return float(line) if _NUMBER.fullmatch(line) else None


def error_code(line: str) -> int | None:
    """Of a reply to `NEXT_ERROR`; 0 is none."""
    match = _ERROR.fullmatch(line)
    return match and int(match[1])


def is_identity(line: str) -> bool:
    """Maker, model, serial number and version. An NMEA sentence has as many commas."""
    return line.count(",") >= 3 and "$" not in line and error_code(line) is None
