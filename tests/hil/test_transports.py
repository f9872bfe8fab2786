import socket
import time
from contextlib import closing

import pytest
from benches import until

from hil.transports import open_pair, open_port, wait_for_bytes
from hil.transports.line import Line
from hil.transports.port import PortError
from hil.transports.serial_ports import PseudoTerminal

EVERY_BYTE = bytes(range(256))


def arriving(port, count):
    data, deadline = b"", time.monotonic() + 10
    while len(data) < count and time.monotonic() < deadline:
        wait_for_bytes([port], 0.01)
        data += port.read()
    return data


def free_number(kind):
    with socket.socket(type=kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.mark.parametrize("link", ["pty", "udp", "tcp"])
def test_a_pair_carries_every_byte_both_ways(link):
    host, device = open_pair(link)
    with closing(host), closing(device):
        assert host.read() == device.read() == b""
        for source, target in ((device, host), (host, device)):
            assert source.write(EVERY_BYTE) == 256
            assert arriving(target, 256) == EVERY_BYTE


@pytest.mark.parametrize(("server", "client"), [("udp", "udp"), ("tcp", "tcp"), ("tcp", "socket")])
def test_a_listener_is_on_loopback_and_answers_its_client(server, client):
    number = free_number(socket.SOCK_DGRAM if server == "udp" else socket.SOCK_STREAM)
    with closing(open_port(f"{server}-listen://{number}", None)) as listener:
        assert listener.address == ("127.0.0.1", number)
        with closing(open_port(f"{client}://127.0.0.1:{number}", None)) as port:
            port.write(b"?")
            assert arriving(listener, 1) == b"?"
            listener.write(EVERY_BYTE)
            assert arriving(port, 256) == EVERY_BYTE


def test_a_pyserial_url_without_a_descriptor():
    with closing(open_port("loop://", 921600)) as port:
        port.write(EVERY_BYTE)
        assert arriving(port, 256) == EVERY_BYTE


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("absent", "there is no such port"),
        ("/dev/null", "not a serial port"),
        ("/dev", "a folder"),
        ("nonsense://1", "protocol 'nonsense' not known"),
        ("tcp://127.0.0.1", "expected an address like"),
        ("udp://127.0.0.1:70000", "expected an address like"),
    ],
)
def test_a_port_that_cannot_be_opened_names_the_cause(name, cause):
    with pytest.raises(PortError, match=cause):
        open_port(name, 9600)


def test_a_busy_port_and_a_closed_one_are_named():
    with (
        closing(PseudoTerminal()) as device,
        closing(open_port(device.path, 9600)),
        pytest.raises(PortError, match="busy"),
    ):
        open_port(device.path, 9600)
    with socket.socket() as taken:
        taken.bind(("127.0.0.1", 0))
        for scheme, cause in (("tcp", "nothing is listening"), ("tcp-listen", "busy")):
            with pytest.raises(PortError, match=cause):
                open_port(f"{scheme}://{taken.getsockname()[1]}", None)


def test_a_port_that_nobody_reads_drops_bytes_instead_of_waiting():
    host, device = open_pair("pty")
    with closing(line := Line(host)), closing(device):
        for _ in range(1000):
            line.send(bytes(1000))
        assert 0 < line.sent_count < 200_000
        assert list(line.troubles) == ["the port had no room for a message"]


def test_a_lost_connection_is_tried_a_few_times_a_second_until_it_returns():
    name, attempts = f"://{free_number(socket.SOCK_STREAM)}", []

    def connect():
        attempts.append(time.monotonic())
        return open_port("tcp" + name, None)

    with closing(open_port("tcp-listen" + name, None)):
        line = Line(connect(), connect)
    until(lambda: not line.receive() and line.port is None)
    until(lambda: len(attempts) > 3)
    assert attempts[3] - attempts[2] > 0.2
    with closing(open_port("tcp-listen" + name, None)) as server, closing(line):
        until(line.has_returned)
        line.send(b"again")
        assert arriving(server, 5) == b"again"
    assert line.troubles.total() == 1
