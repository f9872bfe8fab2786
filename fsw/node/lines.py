"""The two ways to a node. Both raise `OSError` when the way is gone."""

import re
import socket
from typing import Protocol

from fsw._core import CoreError
from fsw.node.packets import MAX_PACKET, SlipDecoder, slip

_UDP = re.compile(r"(?:udp://)?(?:([\w.-]*):)?(\d{1,5})", re.IGNORECASE)
_DEFAULT_BAUD = 115200


class Line(Protocol):
    seconds_per_byte: float

    def send(self, packets: list[bytes]) -> None: ...
    def receive(self, timeout_s: float) -> list[bytes]: ...
    def close(self) -> None: ...


class _Udp:
    seconds_per_byte = 0.0

    def __init__(self, host: str, port: int) -> None:
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            self._socket.connect((host, port))  # So the system drops what others send.
        except (OSError, UnicodeError):
            self.close()
            raise

    def send(self, packets: list[bytes]) -> None:
        for packet in packets:
            self._socket.send(packet)

    def receive(self, timeout_s: float) -> list[bytes]:
        if self._socket.gettimeout() != timeout_s:
            self._socket.settimeout(timeout_s)
        try:
            return [self._socket.recv(MAX_PACKET + 1)]
        except TimeoutError:
            return []

    def close(self) -> None:
        self._socket.close()


class _Serial:
    def __init__(self, device: str, baud: int) -> None:
        import serial

        self.seconds_per_byte = 10 / baud
        self._port = serial.serial_for_url(device, baud, write_timeout=30.0)
        self._decoder = SlipDecoder()

    def send(self, packets: list[bytes]) -> None:
        self._port.write(b"".join(map(slip, packets)))

    def receive(self, timeout_s: float) -> list[bytes]:
        if self._port.timeout != timeout_s:
            self._port.timeout = timeout_s
        return self._decoder.feed(self._port.read(self._port.in_waiting or 1))

    def close(self) -> None:
        self._port.close()


def open_line(address: str) -> Line:
    """[udp://][HOST:]PORT, or a serial port's path or pyserial URL with an optional @BAUD."""
    device, baud = re.split(r"@(?=[1-9]\d{0,7}$)", address.strip())[0], _DEFAULT_BAUD
    try:
        if (udp := _UDP.fullmatch(address.strip())) and 0 < int(udp[2]) < 2**16:
            return _Udp(udp[1] or "127.0.0.1", int(udp[2]))
        if "/" in device and not device.lower().startswith("udp:"):
            return _Serial(device, int(address.strip()[len(device) + 1 :] or baud))
    except (OSError, ValueError) as error:
        cause = getattr(error.__context__, "strerror", None) or error
        raise CoreError(f"node {address}: cannot be opened: {cause}.") from None
    raise CoreError(
        f"node {address}: expected an address like udp://127.0.0.1:5800 or /dev/ttyUSB0@115200."
    )
