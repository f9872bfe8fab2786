"""u-blox UBX: NAV-PVT, NAV-POSECEF, NAV-VELECEF and NAV-TIMEGPS."""

import struct
from collections.abc import Callable, Sequence
from itertools import accumulate
from math import atan2, degrees, hypot

from hil.protocols.gnss import ecef_of, geodetic_of, gps_of_tai, north_east_down
from hil.protocols.scanner import Frame, Framing, Values
from sil.bench_interface import SECOND_NS, format_utc, parse_utc, tai_minus_utc_s, utc_day

PVT, POSECEF, VELECEF, TIMEGPS = b"\x01\x07", b"\x01\x01", b"\x01\x11", b"\x01\x20"
ACK, NAK, CFG_MSG, CFG_VALSET = b"\x05\x01", b"\x05\x00", b"\x06\x01", b"\x06\x8a"
HIGHEST_M = 2.147e6
"""NAV-PVT's height is a 32-bit count of millimetres."""

_NAMES = {
    PVT: "NAV-PVT",
    POSECEF: "NAV-POSECEF",
    VELECEF: "NAV-VELECEF",
    TIMEGPS: "NAV-TIMEGPS",
    ACK: "ACK-ACK",
    NAK: "ACK-NAK",
}
_SYNC, _OVERHEAD, _LONGEST = b"\xb5\x62", 8, 4096
_ECEF = struct.Struct("<I3iI")
_TIMEGPS = struct.Struct("<IihbBI")
_PVT = struct.Struct("<IH5BBIiBBxB4i2I3i2i2IHH12x")
_PVT_ON_UART1 = 0x20910007


def _checksum(data: bytes) -> bytes:
    return bytes((sum(data) & 0xFF, sum(accumulate(data)) & 0xFF))


def encode(identity: bytes, payload: bytes) -> bytes:
    data = identity + len(payload).to_bytes(2, "little") + payload
    return _SYNC + data + _checksum(data)


def request_pvt(*, by_valset: bool) -> bytes:
    """Asks for NAV-PVT in every epoch until the next reset: on UART1 of a newer module, or on the
    present port of an older one."""
    if by_valset:
        return encode(CFG_VALSET, struct.pack("<BBxxIB", 0, 1, _PVT_ON_UART1, 1))
    return encode(CFG_MSG, PVT + b"\x01")


def _measure(buffer: bytearray, start: int) -> int:
    head = buffer[start : start + 6]
    if not _SYNC.startswith(head[:2]):
        return 0
    size = _OVERHEAD + (int.from_bytes(head[4:], "little") if len(head) == 6 else 0)
    return size if size <= _LONGEST else 0


def _identify(data: bytes) -> str | None:
    if _checksum(data[2:-2]) != data[-2:]:
        return None
    return f"{data[2:4].hex().upper()} {_NAMES.get(data[2:4], '')}".strip()


FRAMINGS = [Framing("ubx", b"\xb5", _measure, _identify)]


def _utc(fields: Sequence[int], nano: int) -> str | None:
    try:
        whole_ns = parse_utc("{:04d}-{:02d}-{:02d}T{:02d}:{:02d}:{:02d}".format(*fields))
    except ValueError:
        return None
    whole, _, fraction = format_utc(whole_ns + round(nano, -3)).partition(".")
    return f"{whole}.{fraction:0<6}Z"


def _pvt(payload: bytes) -> Values:
    fields = _PVT.unpack(payload)
    time_flags, _, nano, fix_type, flags, satellites, lon, lat, height_mm = fields[7:16]
    return {
        "valid": bool(flags & 1) and fix_type in (2, 3, 4) and not fields[-1] & 1,
        "fix_type": fix_type,
        "gps_tow_s": fields[0] / 1e3,
        "utc": _utc(fields[1:7], nano) if time_flags & 3 == 3 else None,
        "nano": nano,
        "lat_deg": lat / 1e7,
        "lon_deg": lon / 1e7,
        "height_ellipsoid_m": height_mm / 1e3,
        "ecef_m": ecef_of(lat / 1e7, lon / 1e7, height_mm / 1e3),
        "vel_ned_m_s": [speed / 1e3 for speed in fields[19:22]],
        "num_sv": satellites,
    }


def _timegps(payload: bytes) -> Values:
    ms, fraction_ns, week, leap_s, flags, _ = _TIMEGPS.unpack(payload)
    return {
        "valid": flags & 3 == 3,
        "gps_week": week,
        "gps_tow_s": ms / 1e3,
        "ftow_ns": fraction_ns,
        "leap_s": leap_s,
        "leap_valid": bool(flags & 4),
    }


def _ecef(payload: bytes, key: str, accuracy_key: str) -> Values:
    ms, *centimetres, accuracy = _ECEF.unpack(payload)
    return {
        "gps_tow_s": ms / 1e3,
        key: [x / 1e2 for x in centimetres],
        accuracy_key: accuracy / 1e2,
    }


_READERS: dict[tuple[bytes, int], Callable[[bytes], Values]] = {
    (PVT, _PVT.size): _pvt,
    (TIMEGPS, _TIMEGPS.size): _timegps,
    (POSECEF, _ECEF.size): lambda payload: _ecef(payload, "ecef_m", "acc_m"),
    (VELECEF, _ECEF.size): lambda payload: _ecef(payload, "ecef_vel_m_s", "acc_m_s"),
}


def decode(frame: Frame) -> Values | None:
    identity, payload = frame.data[2:4], frame.data[6:-2]
    read = _READERS.get((identity, len(payload)))
    return read and {"type": _NAMES[identity], **read(payload)}


def encode_epoch(
    time_ns: int, ecef_m: Sequence[float] | None, ecef_vel_m_s: Sequence[float], sigma_m: float
) -> bytes:
    """All four messages, for a whole millisecond and a height of at most `HIGHEST_M`. Without a
    position, NAV-PVT says so and the ECEF messages are left out."""
    week, into_ns = gps_of_tai(time_ns)
    ms, utc = into_ns // 10**6, format_utc(time_ns)
    clock = int(utc[:4]), *(int(utc[at : at + 2]) for at in range(5, 19, 3))
    time = ms, *clock, 7, 20, time_ns % SECOND_NS
    leap_s = tai_minus_utc_s(utc_day(time_ns)[0]) - 19
    timegps = encode(TIMEGPS, _TIMEGPS.pack(ms, 0, week, leap_s, 7, 20))
    if ecef_m is None:
        return encode(PVT, _PVT.pack(*time, *[0] * 17, 1)) + timegps
    lat, lon, height_m = geodetic_of(ecef_m)
    north, east, down = north_east_down(lat, lon, ecef_vel_m_s)
    sigma_mm = min(1e3 * sigma_m, 2**32 - 1)
    place = 1e7 * lon, 1e7 * lat, 1e3 * height_m, 1e3 * height_m, sigma_mm, sigma_mm
    heading = 1e5 * (degrees(atan2(east, north)) % 360.0)
    motion = 1e3 * north, 1e3 * east, 1e3 * down, 1e3 * hypot(north, east), heading
    pvt = _PVT.pack(*time, 3, 1, 12, *map(round, place + motion), 0, 0, 100, 0)
    position = _ECEF.pack(ms, *(round(1e2 * x) for x in ecef_m), round(sigma_mm / 10))
    velocity = _ECEF.pack(ms, *(round(1e2 * x) for x in ecef_vel_m_s), 0)
    return encode(PVT, pvt) + encode(POSECEF, position) + encode(VELECEF, velocity) + timegps
