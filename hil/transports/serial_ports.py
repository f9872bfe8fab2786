"""Serial ports and pyserial's URLs, always 8N1, and the far end of a pseudo-terminal."""

import errno
import io
import os
import termios
from contextlib import suppress

import serial

from hil.transports.port import CHUNK, Port, PortError

_BUSY = "it is busy: another program has it open"
_CAUSES = {
    errno.ENOENT: "there is no such port",
    errno.EACCES: "permission is denied. On Debian, the group dialout may use serial ports",
    errno.EBUSY: _BUSY,
    errno.EAGAIN: _BUSY,
    errno.EISDIR: "it is a folder, not a serial port",
    errno.ENOTTY: "it is not a serial port",
    errno.ECONNREFUSED: "nothing is listening there",
}
_VANISHED = errno.ENODEV, "it vanished"
_URL_WRITE_S = 0.05


def _cause(error: Exception) -> str:
    """pyserial wraps the system's error, and does not always keep its number."""
    for link in (error, error.__context__):
        if link is not None and link.args and link.args[0] in _CAUSES:
            return _CAUSES[link.args[0]]
    return str(error)


def _read(descriptor: int) -> bytes:
    try:
        if data := os.read(descriptor, CHUNK):
            return data
    except BlockingIOError:
        return b""
    except OSError:
        pass
    raise OSError(*_VANISHED)


def _write(descriptor: int, data: bytes) -> int:
    try:
        return os.write(descriptor, data)
    except BlockingIOError:
        return 0


class SerialPort(Port):
    def __init__(self, name: str, baud: int | None) -> None:
        try:
            self._port = serial.serial_for_url(name, baud or 9600, timeout=0, do_not_open=True)
            # A plain port is read and written by its descriptor, which is quicker and never waits.
            self._is_plain = type(self._port) is serial.Serial
            if self._is_plain:
                self._port.inter_byte_timeout = (
                    0  # So that only a port that is gone reads as empty.
                )
            self._port.exclusive = True
            # RFC 2217 refuses this setting.
            self._port.write_timeout = None if name.startswith("rfc2217:") else _URL_WRITE_S
            self._port.open()
        except (OSError, ValueError, TypeError, LookupError, termios.error) as error:
            raise PortError(_cause(error)) from None

    def set_baud(self, baud: int) -> bool:
        """Drops what has come so far. False if the port cannot run at that rate."""
        try:
            self._port.baudrate = baud
            self._port.reset_input_buffer()
        except (OSError, ValueError, termios.error):
            return False
        return True

    def read(self) -> bytes:
        if self._is_plain:
            return _read(self._port.fileno())
        data = b""
        try:
            while len(data) < CHUNK and (
                more := self._port.read(CHUNK)
            ):  # Some give a byte a call.
                data += more
        except serial.SerialException:
            raise OSError(*_VANISHED) from None
        return data

    def write(self, data: bytes) -> int:
        if self._is_plain:
            return _write(self._port.fileno(), data)
        try:
            self._port.write(data)
        except serial.SerialTimeoutException:
            return 0
        return len(data)

    def close(self) -> None:
        with suppress(OSError):
            self._port.close()

    def descriptor(self) -> int | None:
        try:
            return self._port.fileno()
        except io.UnsupportedOperation:
            return None


class PseudoTerminal(Port):
    """The device's end of a serial port at `path`."""

    def __init__(self) -> None:
        self._master, self._slave = os.openpty()
        self.path = os.ttyname(self._slave)
        os.set_blocking(self._master, False)

    def read(self) -> bytes:
        return _read(self._master)

    def write(self, data: bytes) -> int:
        return _write(self._master, data)

    def close(self) -> None:
        os.close(self._master)
        os.close(self._slave)

    def descriptor(self) -> int:
        return self._master
