"""NovAtel OEM6 and OEM7 logs, binary and ASCII: BESTXYZ, BESTPOS and TIME."""

import re
import struct
import zlib
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from hil.protocols.gnss import ecef_of, gps_of_tai
from hil.protocols.scanner import Frame, Framing, Values, measure_text

REPLY = "novatel_reply"
"""The framing of "<OK", "<ERROR:..." and prompts, which have no checksum."""

# The words and numbers are those of the vendor's message database, in novatel_edie.
TIME_STATUSES = {
    20: "UNKNOWN",
    60: "APPROXIMATE",
    80: "COARSEADJUSTING",
    100: "COARSE",
    120: "COARSESTEERING",
    130: "FREEWHEELING",
    140: "FINEADJUSTING",
    160: "FINE",
    170: "FINEBACKUPSTEERING",
    180: "FINESTEERING",
    200: "SATTIME",
}
SOLUTION_STATUSES = {
    0: "SOL_COMPUTED",
    1: "INSUFFICIENT_OBS",
    2: "NO_CONVERGENCE",
    3: "SINGULARITY",
    4: "COV_TRACE",
    5: "TEST_DIST",
    6: "COLD_START",
    7: "V_H_LIMIT",
    8: "VARIANCE",
    9: "RESIDUALS",
    13: "INTEGRITY_WARNING",
    18: "PENDING",
    19: "INVALID_FIX",
    20: "UNAUTHORIZED",
}
SOLUTION_TYPES = {
    0: "NONE",
    1: "FIXEDPOS",
    2: "FIXEDHEIGHT",
    8: "DOPPLER_VELOCITY",
    16: "SINGLE",
    17: "PSRDIFF",
    18: "WAAS",
    19: "PROPAGATED",
    32: "L1_FLOAT",
    33: "IONOFREE_FLOAT",
    34: "NARROW_FLOAT",
    48: "L1_INT",
    49: "WIDE_INT",
    50: "NARROW_INT",
    51: "RTK_DIRECT_INS",
    52: "INS_SBAS",
    53: "INS_PSRSP",
    54: "INS_PSRDIFF",
    55: "INS_RTKFLOAT",
    56: "INS_RTKFIXED",
    68: "PPP_CONVERGING",
    69: "PPP",
    73: "INS_PPP_CONVERGING",
    74: "INS_PPP",
}
_CLOCK_STATUSES = {0: "VALID", 1: "CONVERGING", 2: "ITERATING", 3: "INVALID"}
_UTC_STATUSES = {0: "INVALID", 1: "VALID", 2: "WARNING"}
_TIME_STATUS_NUMBERS = {word: number for number, word in TIME_STATUSES.items()}

_LONG, _SHORT = b"\xaa\x44\x12", b"\xaa\x44\x13"
_HEADER = struct.Struct("<3sBHBBHHBBHIIHH")
_SHORT_HEADER_BYTES, _CRC_BYTES, _LONGEST = 12, 4, 32768
_COM1, _RESPONSE_BIT = 0x20, 0x80
_PROMPT = re.compile(rb"\[[A-Z]{3,4}\d\]")
_ASCII = re.compile(rb"#([A-Z0-9_]+),.*\*([0-9A-Fa-f]{8})")


def crc(data: bytes) -> int:
    return zlib.crc32(data, 0xFFFFFFFF) ^ 0xFFFFFFFF


def _word(field: int | str, words: dict[int, str]) -> str:
    """An enumeration, which binary logs give as a number."""
    return field if isinstance(field, str) else words.get(field, str(field))


def _solution(body: Sequence[Any], satellites: Any) -> Values:
    status = _word(body[0], SOLUTION_STATUSES)
    return {
        "valid": status == "SOL_COMPUTED",
        "sol_status": status,
        "pos_type": _word(body[1], SOLUTION_TYPES),
        "num_sv": int(satellites),
    }


def _bestxyz(body: Sequence[Any]) -> Values:
    return _solution(body, body[21]) | {
        "ecef_m": [float(field) for field in body[2:5]],
        "sigma_m": [round(float(field), 4) for field in body[5:8]],
        "vel_valid": _word(body[8], SOLUTION_STATUSES) == "SOL_COMPUTED",
        "ecef_vel_m_s": [float(field) for field in body[10:13]],
        "vel_latency_s": round(float(body[17]), 4),
    }


def _bestpos(body: Sequence[Any]) -> Values:
    lat, lon, altitude, undulation = map(float, body[2:6])
    return _solution(body, body[14]) | {
        "lat_deg": lat,
        "lon_deg": lon,
        "alt_msl_m": altitude,
        "geoid_sep_m": round(undulation, 4),
        "ecef_m": ecef_of(lat, lon, altitude + undulation),
    }


def _time(body: Sequence[Any]) -> Values:
    return {
        "clock_status": _word(body[0], _CLOCK_STATUSES),
        "utc_offset_s": float(body[3]),
        "utc_status": _word(body[10], _UTC_STATUSES),
        "utc_fields": [int(field) for field in body[4:10]],
    }


class _Log(NamedTuple):
    number: int
    body: struct.Struct
    read: Callable[[Sequence[Any]], Values]


_LOGS = {
    "BESTXYZ": _Log(241, struct.Struct("<II3d3fII3d3f4s3f8B"), _bestxyz),
    "BESTPOS": _Log(42, struct.Struct("<II3dfI3f4s2f8B"), _bestpos),
    "TIME": _Log(101, struct.Struct("<I3dI4BII"), _time),
}
_NAMES = {log.number: name for name, log in _LOGS.items()}


def _measure_long(buffer: bytearray, start: int) -> int:
    head = buffer[start : start + 10]
    if not _LONG.startswith(head[:3]):
        return 0
    if len(head) < 10:
        return 10
    size = head[3] + int.from_bytes(head[8:], "little") + _CRC_BYTES
    return size if head[3] >= _HEADER.size and size <= _LONGEST else 0


def _measure_short(buffer: bytearray, start: int) -> int:
    head = buffer[start : start + 4]
    if not _SHORT.startswith(head[:3]):
        return 0
    return 4 if len(head) < 4 else _SHORT_HEADER_BYTES + head[3] + _CRC_BYTES


def _identify_binary(data: bytes) -> str | None:
    number = int.from_bytes(data[4:6], "little")
    return None if crc(data) else f"{number} {_NAMES.get(number, '')}".strip()


def _identify_ascii(data: bytes) -> str | None:
    match = _ASCII.fullmatch(data)
    return match[1].decode() if match and crc(data[1:-9]) == int(match[2], 16) else None


def _identify_reply(data: bytes) -> str | None:
    if _PROMPT.fullmatch(data):
        return "prompt"
    return "OK" if data[:-1] == b"<OK" else "ERROR" if data.startswith(b"<ERROR:") else None


FRAMINGS = [
    Framing("novatel_binary", b"\xaa", _measure_long, _identify_binary),
    Framing("novatel_short_binary", b"\xaa", _measure_short, _identify_binary),
    Framing(
        "novatel_ascii", b"#", measure_text(rb'#[ -"$-)+-~]{0,8000}', b"*", 8), _identify_ascii
    ),
    Framing(REPLY, b"<", measure_text(rb"<[ -;=-~]{0,200}", b"\r\n", 0), _identify_reply),
    Framing(REPLY, b"[", measure_text(rb"\[[A-Z0-9]{0,8}", b"]", 0), _identify_reply),
]


def _stamped(kind: str, week: int, seconds: float, status: int | None, values: Values) -> Values:
    return {"type": kind, "gps_week": week, "gps_tow_s": seconds, "time_status": status, **values}


def decode(frame: Frame) -> Values | None:
    """None for another log, and for one that is too short or malformed."""
    try:
        if frame.framing == "novatel_binary":
            _, length, number, kind, *_, status, week, ms, _, _, _ = _HEADER.unpack_from(frame.data)
            if number in _NAMES and not kind & _RESPONSE_BIT:
                log = _LOGS[_NAMES[number]]
                values = log.read(log.body.unpack_from(frame.data[:-_CRC_BYTES], length))
                return _stamped(_NAMES[number] + "B", week, ms / 1e3, status, values)
        elif frame.framing == "novatel_ascii" and frame.kind in (name + "A" for name in _LOGS):
            header, body = (part.split(",") for part in frame.data[:-9].decode().split(";", 1))
            values = _LOGS[frame.kind[:-1]].read(body)
            status = _TIME_STATUS_NUMBERS.get(header[4])
            return _stamped(frame.kind, int(header[5]), float(header[6]), status, values)
    except (struct.error, ValueError, IndexError):
        pass
    return None


def encode_bestxyz(
    time_ns: int,
    ecef_m: Sequence[float] | None,
    ecef_vel_m_s: Sequence[float],
    sigma_m: float,
    *,
    as_ascii: bool,
) -> bytes:
    """Without a position, a log that says INSUFFICIENT_OBS."""
    week, into_ns = gps_of_tai(time_ns)
    status, kind, velocity_kind, satellites = (1, 0, 0, 0) if ecef_m is None else (0, 16, 8, 12)
    position = [*(ecef_m or [0.0] * 3), *[sigma_m] * 3]
    velocity = [*(ecef_vel_m_s if ecef_m else [0.0] * 3), 0.0, 0.0, 0.0]
    if as_ascii:
        fields = [
            *(SOLUTION_STATUSES[status], SOLUTION_TYPES[kind], *(f"{x:.4f}" for x in position)),
            *(SOLUTION_STATUSES[status], SOLUTION_TYPES[velocity_kind]),
            *(f"{x:.4f}" for x in velocity),
            f'"",0.000,0.000,0.000,{satellites},{satellites},{satellites},0,0,00,00,01',
        ]
        header = f"BESTXYZA,COM1,0,50.0,FINESTEERING,{week},{into_ns / 1e9:.3f},00000000,44cf,0"
        text = f"{header};{','.join(fields)}".encode()
        return b"#%s*%08x\r\n" % (text, crc(text))
    log = _LOGS["BESTXYZ"]
    counts = *[satellites] * 3, 0, 0, 0, 0, 1
    body = log.body.pack(
        status, kind, *position, status, velocity_kind, *velocity, b"", 0.0, 0.0, 0.0, *counts
    )
    timing = 100, _TIME_STATUS_NUMBERS["FINESTEERING"], week, into_ns // 10**6
    head = _LONG, _HEADER.size, log.number, 0, _COM1, len(body), 0, *timing, 0, 0x44CF, 0
    data = _HEADER.pack(*head) + body
    return data + crc(data).to_bytes(_CRC_BYTES, "little")
