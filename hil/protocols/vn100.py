"""VectorNav VN-100: binary packets, and the ASCII sentences that come between them."""

import re
import struct
from binascii import crc_hqx
from collections.abc import Iterator, Sequence
from functools import lru_cache

from hil.protocols import nmea
from hil.protocols.scanner import Frame, Framing, Values, measure_text

BINARY, ASCII = "vectornav_binary", "vectornav_ascii"
BASE_RATE_HZ = 800
FLIGHT_FIELDS = 0x0601
"""The bits of the common group for time, unfiltered acceleration and rate, and the magnetic
field."""

_FIELD_SIZES = {
    0x01: (8, 8, 8, 12, 16, 12, 24, 12, 12, 24, 20, 28, 2, 4, 8),
    0x02: (8, 8, 8, 2, 8, 8, 8, 4, 4, 1),
    0x04: (2, 12, 12, 12, 4, 4, 16, 12, 12, 12, 12),
    0x10: (2, 12, 16, 36, 12, 12, 12, 12, 12),
}
_FIELDS: dict[tuple[int, int], dict[str, str]] = {
    (0x01, 0): {"time_startup_ns": "Q"},
    (0x01, 3): {"ypr_deg": "3f"},
    (0x01, 4): {"q_xyzw": "4f"},
    (0x01, 5): {"filtered_gyro_rad_s": "3f"},
    (0x01, 8): {"filtered_accel_m_s2": "3f"},
    (0x01, 9): {"accel_m_s2": "3f", "gyro_rad_s": "3f"},
    (0x01, 10): {"mag_gauss": "3f", "temp_c": "f", "pres_kpa": "f"},
    (0x04, 1): {"mag_gauss": "3f"},
    (0x04, 2): {"accel_m_s2": "3f"},
    (0x04, 3): {"gyro_rad_s": "3f"},
    (0x04, 4): {"temp_c": "f"},
    (0x04, 5): {"pres_kpa": "f"},
    (0x10, 1): {"ypr_deg": "3f"},
    (0x10, 2): {"q_xyzw": "4f"},
}
"""The known fields, by group and bit. The others are skipped."""
_YMR_KEYS = ("ypr_deg", "mag_gauss", "filtered_accel_m_s2", "filtered_gyro_rad_s")
_SENTENCE = re.compile(rb"\$((VN[A-Z]{3})[^*]*)\*([0-9A-Fa-f]{2}|[0-9A-Fa-f]{4}|XX)[\r\n]")


def _masks(header: bytes) -> Iterator[tuple[int, int]]:
    groups = [group for group in _FIELD_SIZES if header[0] & group]
    return zip(groups, struct.unpack_from(f"<{len(groups)}H", header, 1), strict=True)


@lru_cache(maxsize=256)
def _layout(header: bytes) -> tuple[int, list[tuple[str, struct.Struct, int]]]:
    """From the group byte and the masks: the packet's size, and where its known values are."""
    at, places = 1 + len(header), []
    for group, mask in _masks(header):
        sizes = _FIELD_SIZES[group]
        if not mask or mask >> len(sizes):
            return 0, []
        for bit in (bit for bit in range(len(sizes)) if mask >> bit & 1):
            inside = at
            for key, form in _FIELDS.get((group, bit), {}).items():
                places.append((key, struct.Struct("<" + form), inside))
                inside += places[-1][1].size
            at += sizes[bit]
    return at + 2, places


def _header(data: bytes | bytearray, start: int = 0) -> bytes:
    return bytes(data[start + 1 : start + 2 + 2 * data[start + 1].bit_count()])


def _measure(buffer: bytearray, start: int) -> int:
    if start + 2 > len(buffer):
        return 2
    groups = buffer[start + 1]
    if not groups or groups & ~sum(_FIELD_SIZES):
        return 0
    size = 2 + 2 * groups.bit_count()
    return size if start + size > len(buffer) else _layout(_header(buffer, start))[0]


def _identify(data: bytes) -> str | None:
    if crc_hqx(data[1:], 0):
        return None
    return " ".join([f"{data[1]:02X}", *(f"{mask:04X}" for _, mask in _masks(_header(data)))])


def _identify_sentence(data: bytes) -> str | None:
    if (match := _SENTENCE.fullmatch(data)) is None:
        return None
    text, kind, stated = match.groups()
    computed = crc_hqx(text, 0) if len(stated) == 4 else nmea.checksum(text)
    return kind.decode() if stated == b"XX" or int(stated, 16) == computed else None


FRAMINGS = [
    Framing(BINARY, b"\xfa", _measure, _identify),
    Framing(ASCII, b"$", measure_text(rb"\$[ -#%-~]{0,300}", b"\r\n", 0), _identify_sentence),
]


def fields_of(frame: Frame) -> list[str]:
    """The fields of a sentence, with its kind first."""
    return frame.data[1:].partition(b"*")[0].decode().split(",")


def decode(frame: Frame) -> Values | None:
    """Keys without "filtered" are the sensors' own, untouched by the unit's attitude filter."""
    if frame.framing == BINARY:
        values: Values = {"type": "binary", "offset": frame.offset}
        for key, form, at in _layout(_header(frame.data))[1]:
            numbers = form.unpack_from(frame.data, at)
            values[key] = list(numbers) if len(numbers) > 1 else numbers[0]
        return values
    if (
        frame.kind == "VNYMR"
        and len(numbers := tuple(map(nmea.number, fields_of(frame)[1:]))) == 12
    ):
        triples = {key: list(numbers[3 * n : 3 * n + 3]) for n, key in enumerate(_YMR_KEYS)}
        return {"type": "VNYMR", "offset": frame.offset, **triples}
    return None


def encode_flight_fields(
    time_startup_ns: int, gyro_rad_s: Sequence[float], mag_gauss: Sequence[float]
) -> bytes:
    """Encodes a packet as in free fall and vacuum, at 20 deg C."""
    values = time_startup_ns, 0.0, 0.0, 0.0, *gyro_rad_s, *mag_gauss, 20.0, 0.0
    data = struct.pack("<BHQ11f", 0x01, FLIGHT_FIELDS, *values)
    return b"\xfa" + data + crc_hqx(data, 0).to_bytes(2)
