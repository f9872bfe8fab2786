"""UDP and TCP on IPv4, as a client or listening."""

import errno
import socket
from contextlib import suppress

from hil.transports.port import CHUNK, Port, PortError

Address = tuple[str, int]

_TIMEOUT_S = 2
"""The time allowed for a connection to be made, and for its data to be acknowledged."""
_CAUSES = {
    errno.ECONNREFUSED: "nothing is listening there",
    errno.EADDRINUSE: "it is busy: another program listens there",
    errno.EADDRNOTAVAIL: "that is not an address of this machine",
}


def _opened(kind: socket.SocketKind, address: Address, *, listens: bool) -> socket.socket:
    end = socket.socket(socket.AF_INET, kind)
    try:
        end.settimeout(_TIMEOUT_S)
        if not listens:
            end.connect(address)
        elif kind == socket.SOCK_DGRAM:
            end.bind(address)
        else:
            end.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            end.bind(address)
            end.listen(1)
    except (OSError, UnicodeError) as error:
        end.close()
        cause = _CAUSES.get(getattr(error, "errno", 0)) or getattr(error, "strerror", None)
        raise PortError(cause or str(error)) from None
    end.setblocking(False)
    return end


class Connected(Port):
    """A socket with one peer."""

    def __init__(self, end: socket.socket) -> None:
        self._socket = end
        self.is_datagram = end.type == socket.SOCK_DGRAM
        end.setblocking(False)
        if not self.is_datagram:
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            # Or a pulled cable would go unnoticed, and old commands arrive once it is back.
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, 1000 * _TIMEOUT_S)

    @property
    def address(self) -> Address:
        host, number = self._socket.getsockname()
        return host, number

    def read(self) -> bytes:
        try:
            data = self._socket.recv(CHUNK)
        except BlockingIOError:
            return b""
        if not data and not self.is_datagram:
            raise ConnectionResetError(errno.ECONNRESET, "the other end closed the connection")
        return data

    def write(self, data: bytes) -> int:
        try:
            return self._socket.send(data)
        except BlockingIOError:
            return 0

    def close(self) -> None:
        self._socket.close()

    def descriptor(self) -> int:
        return self._socket.fileno()


def connect_udp(address: Address) -> Connected:
    return Connected(_opened(socket.SOCK_DGRAM, address, listens=False))


def connect_tcp(address: Address) -> Connected:
    return Connected(_opened(socket.SOCK_STREAM, address, listens=False))


class UdpListener(Connected):
    """It accepts only the first host that sends, and answers to `peer`, that host's latest port."""

    def __init__(self, address: Address) -> None:
        super().__init__(_opened(socket.SOCK_DGRAM, address, listens=True))
        self.peer: Address | None = None

    def read(self) -> bytes:
        with suppress(BlockingIOError):
            data, sender = self._socket.recvfrom(CHUNK)
            if self.peer is None or sender[0] == self.peer[0]:
                self.peer = sender
                return data
        return b""

    def write(self, data: bytes) -> int:
        try:
            return len(data) if self.peer is None else self._socket.sendto(data, self.peer)
        except BlockingIOError:
            return 0


class TcpListener(Port):
    """It serves one client at a time. Without one, what is written goes nowhere."""

    def __init__(self, address: Address) -> None:
        self._socket = _opened(socket.SOCK_STREAM, address, listens=True)
        self.address: Address = self._socket.getsockname()
        self._client: Connected | None = None

    def read(self) -> bytes:
        try:
            self._client = self._client or Connected(self._socket.accept()[0])
            return self._client.read()
        except OSError:
            self._drop_client()
            return b""

    def write(self, data: bytes) -> int:
        try:
            return self._client.write(data) if self._client else len(data)
        except OSError:
            self._drop_client()
            return 0

    def close(self) -> None:
        self._drop_client()
        self._socket.close()

    def descriptor(self) -> int:
        return self._client.descriptor() if self._client else self._socket.fileno()

    def _drop_client(self) -> None:
        if self._client is not None:
            self._client.close()
        self._client = None
