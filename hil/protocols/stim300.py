"""Safran STIM300 datagrams (datasheet TS1524). They have no sync word: the CRC finds them."""

from collections.abc import Sequence
from typing import NamedTuple

from fastcrc import crc32

from hil.protocols.scanner import Frame, Framing, Values

COUNT_NS, COUNTS = 500_000, 256
"""The counter's step, and where it wraps."""
RATES_HZ = (125, 250, 500, 1000, 2000)
GYRO_UNITS = ("rate", "incremental", "average", "integrated")
ASK_CONFIGURATION = b"C\r"
START_UP, OVERLOAD = 0x40, 0x10
"""Bits of a status byte."""
INTEGRATED_SPAN_DEG = 8.0
"""An integrated angle wraps at plus and minus half of this."""

_RATE_PER_DEG_S, _ANGLE_PER_DEG, _FULL_SCALE = 2**14, 2**21, 2**23
ACCELERATION_BITS = {5: 20, 10: 19, 30: 18, 80: 16}
_RANGE_CODES = {0: 10, 3: 5, 4: 30, 6: 80}
_CONFIGURATIONS = (0xBC, 0xBD)


class _Layout(NamedTuple):
    has_accelerometer: bool
    has_inclinometer: bool
    has_temperatures: bool
    has_extra: bool

    @property
    def size(self) -> int:
        blocks = 1 + self.has_accelerometer + self.has_inclinometer
        return 8 + blocks * (10 + 7 * self.has_temperatures) + 4 * self.has_extra


_LAYOUTS = {
    identifier: _Layout(bool(content & 1), bool(content & 2), bool(content & 4), has_extra)
    for content, plain in enumerate(b"\x90\x91\x92\x93\x94\xa5\xa6\xa7")
    for identifier, has_extra in ((plain, False), (plain + 8, True), (0xF0 + content, True))
}
_SIZES = {
    **{identifier: layout.size for identifier, layout in _LAYOUTS.items()},
    **dict.fromkeys(b"\xb1\xb3\xb5\xb7", 20),
    **dict.fromkeys(_CONFIGURATIONS, 26),
    **dict.fromkeys(b"\xd1\xd2", 40),
    **dict.fromkeys(b"\xbe\xbf", 21),
}


def crc(data: bytes) -> bytes:
    return crc32.mpeg_2(data + bytes(-len(data) % 4)).to_bytes(4)


FRAMINGS = [
    Framing(
        "stim300",
        bytes(_SIZES),
        lambda buffer, start: _SIZES[buffer[start]],
        lambda data: f"0x{data[0]:02X}" if crc(data[:-4]) == data[-4:] else None,
    )
]


class Decoder:
    """A datagram does not say its units or range, so they are given here. A configuration
    datagram in the stream replaces them."""

    def __init__(self, gyro_unit: str = "rate", accel_range_g: int = 30) -> None:
        self.gyro_unit, self.accel_range_g = gyro_unit, accel_range_g
        self.rate_hz: int | None = None
        """None until the unit has said, and with an external trigger."""
        self.is_told = False
        self._accel_unit = 0

    def __call__(self, frame: Frame) -> Values | None:
        data = frame.data
        if data[0] in _CONFIGURATIONS:
            self._configure(data)
        if (layout := _LAYOUTS.get(data[0])) is None:
            return None
        is_rate = self.gyro_unit in ("rate", "average")
        scales = [("gyro_deg_s", _RATE_PER_DEG_S) if is_rate else ("gyro_deg", _ANGLE_PER_DEG)]
        if layout.has_accelerometer:
            per_g = 2 ** ACCELERATION_BITS[self.accel_range_g]
            key = {0: "accel_g", 2: "accel_g", 3: "accel_g_s"}.get(self._accel_unit, "accel_m_s")
            scales.append((key, per_g if key == "accel_g" else 8 * per_g))
        if layout.has_inclinometer:
            scales.append(("incl_g", 2**22))
        values: Values = {"type": frame.kind}
        for block, (key, scale) in enumerate(scales):
            axes = range(1 + 10 * block, 10 + 10 * block, 3)
            values[key] = [int.from_bytes(data[at : at + 3], signed=True) / scale for at in axes]
        status = list(data[10 : 1 + 10 * len(scales) : 10])
        if layout.has_temperatures:
            axes = range(1 + 10 * len(scales), 7 + 10 * len(scales), 2)
            values["gyro_temp_c"] = [
                int.from_bytes(data[a : a + 2], signed=True) / 256 for a in axes
            ]
        timing = {"counter": data[-7], "latency_us": int.from_bytes(data[-6:-4])}
        return values | {"valid": not any(status), "status": status, **timing}

    def _configure(self, data: bytes) -> None:
        rate_code, unit_code = data[3] >> 5, data[5] & 7
        if unit_code < len(GYRO_UNITS):
            self.rate_hz = RATES_HZ[rate_code] if rate_code < len(RATES_HZ) else None
            self.gyro_unit, self._accel_unit = GYRO_UNITS[unit_code], data[8] & 0xF
            self.accel_range_g = _RANGE_CODES.get(data[17] >> 4, self.accel_range_g)
            self.is_told = True


def counts_of(gyro: Sequence[float], gyro_unit: str) -> list[int]:
    """Converts to counts from deg/s, or from degrees for the units that give an angle."""
    scale = _RATE_PER_DEG_S if gyro_unit in ("rate", "average") else _ANGLE_PER_DEG
    counts = [round(scale * value) for value in gyro]
    if gyro_unit == "integrated":
        return [(count + _FULL_SCALE) % (2 * _FULL_SCALE) - _FULL_SCALE for count in counts]
    return counts


def encode_gyro(counts: Sequence[int], status: int, counter: int) -> bytes:
    """Datagram 0x90. A count that does not fit is clipped and flagged."""
    data = b"\x90"
    for axis, count in enumerate(counts):
        clipped = min(max(count, -_FULL_SCALE), _FULL_SCALE - 1)
        status |= (OVERLOAD | 1 << axis) * (clipped != count)
        data += clipped.to_bytes(3, signed=True)
    data += bytes((status, counter % COUNTS, 0, 0))
    return data + crc(data)


def encode_configuration(rate_hz: float, gyro_unit: str) -> bytes:
    """Only the sample rate and the gyro's unit are filled in. Any other rate is "triggered"."""
    data = bytearray(22)
    data[0] = _CONFIGURATIONS[0]
    data[3] = (RATES_HZ.index(rate_hz) if rate_hz in RATES_HZ else len(RATES_HZ)) << 5
    data[5] = GYRO_UNITS.index(gyro_unit)
    return bytes(data) + crc(bytes(data))
