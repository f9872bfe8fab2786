"""Ports by their names, and pairs of them inside this process."""

import re
import select
from collections.abc import Callable, Iterable

from hil.transports.port import Port, PortError
from hil.transports.serial_ports import PseudoTerminal, SerialPort
from hil.transports.sockets import Address, TcpListener, UdpListener, connect_tcp, connect_udp

_LOOPBACK = "127.0.0.1"
_SOCKETS: dict[str, Callable[[Address], Port]] = {
    "udp": connect_udp,
    "tcp": connect_tcp,
    "udp-listen": UdpListener,
    "tcp-listen": TcpListener,
}
_HOST_AND_NUMBER = re.compile(r"(?:([\w.-]*):)?(\d{1,5})", re.ASCII)


def has_baud_rate(name: str) -> bool:
    return name.partition("://")[0].lower() not in (*_SOCKETS, "socket", "loop")


def open_port(name: str, baud: int | None) -> Port:
    """A path, a pyserial URL, or udp, tcp, udp-listen or tcp-listen with ://[HOST:]PORT."""
    scheme, _, rest = name.partition("://")
    if scheme.lower() not in _SOCKETS:
        return SerialPort(name, baud)
    match = _HOST_AND_NUMBER.fullmatch(rest)
    if match is None or not 0 < int(match[2]) < 2**16:
        raise PortError(f"expected an address like {scheme}://{_LOOPBACK}:2268")
    return _SOCKETS[scheme.lower()]((match[1] or _LOOPBACK, int(match[2])))


def open_pair(link: str) -> tuple[Port, Port]:
    """A driver's end and its device's, joined by "pty", "udp" or "tcp"."""
    if link == "pty":
        terminal = PseudoTerminal()
        return SerialPort(terminal.path, None), terminal
    if link == "udp":
        device = UdpListener((_LOOPBACK, 0))
        host = connect_udp(device.address)
        device.peer = host.address
        return host, device
    server = TcpListener((_LOOPBACK, 0))
    host = connect_tcp(server.address)
    wait_for_bytes([server], 1.0)
    server.read()  # Takes the connection.
    return host, server


def wait_for_bytes(ports: Iterable[Port], timeout_s: float) -> None:
    descriptors = [number for port in ports if (number := port.descriptor()) is not None]
    select.select(descriptors, [], [], max(timeout_s, 0.0))
