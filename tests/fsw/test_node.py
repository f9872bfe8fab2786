"""`fsw-node` and the host's end of its link. Every socket and terminal here is the test's own."""

import os
import random
import select
import socket
import struct
import subprocess
import sys
import threading
import tty
from contextlib import contextmanager
from pathlib import Path

import pytest
from flights import BARE, EVENTFUL, WHEEL
from hypothesis import given
from hypothesis import strategies as st
from nodes import NODE, parameter_file, running
from spacepackets.ccsds.spacepacket import PacketType, SpacePacketHeader

import fsw
import sil
from fsw.node import conversation
from fsw.node.packets import Packet, SlipDecoder, pack, slip, unpack

SIL = str(Path(sys.executable).parent / "sil")
LEO = "leo-stationkeeping"
LOOPBACK = "127.0.0.1"


def port_of(address):
    return int(address.rpartition(":")[2])


def own_socket():
    made = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    made.bind((LOOPBACK, 0))
    return made


@contextmanager
def relaying(forward, ends):
    """Calls `forward` with each of `ends` that is readable, in a thread."""
    stop = threading.Event()

    def relay():
        while not stop.is_set():
            for end in select.select(ends, [], [], 0.05)[0]:
                forward(end)

    thread = threading.Thread(target=relay)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


@contextmanager
def udp_proxy(node, change):
    """An address that leads to the node. `change` turns each datagram into those to pass on."""
    with own_socket() as front, own_socket() as back:
        back.connect((LOOPBACK, port_of(node.address)))

        def forward(end):
            data, sender = end.recvfrom(2000)
            if end is front:
                front.connect(sender)
            for passed in change(data):
                (back if end is front else front).send(passed)

        with relaying(forward, [front, back]):
            yield f"{LOOPBACK}:{front.getsockname()[1]}"


def log_bytes(run):
    assert run.stopped is None
    return run.log.path.read_bytes()


@pytest.fixture(scope="module")
def short_flight():
    return sil.run(LEO, days=0.005, replayable=True)


def test_a_flight_over_udp_gives_the_log_of_one_in_process_run_after_run(eventful_run, tmp_path):
    with running(parameter_file(tmp_path, EVENTFUL)) as node:
        assert node.address.startswith("udp://127.0.0.1:")
        sil.run(EVENTFUL, days=0.01, seed=9, node=node.address)
        run = sil.run(EVENTFUL, replayable=True, node=node.address)
    assert log_bytes(run) == log_bytes(eventful_run)
    assert run.metrics == eventful_run.metrics


def test_many_inputs_in_a_frame_go_in_bursts_and_their_answers_in_pages(tmp_path):
    fast = {"steps.attitude_s": 0.05, "sensors.gyro.period_s": 0.05}
    fast |= {"sensors.gps.period_s": 0.05, "sensors.star_tracker.period_s": 0.1}
    with running(parameter_file(tmp_path, LEO, fast)) as node:
        runs = [
            sil.run(LEO, days=0.002, settings=fast, replayable=True, node=at)
            for at in (node.address, None)
        ]
    assert log_bytes(runs[0]) == log_bytes(runs[1])


def test_the_commands_of_the_manual(tmp_path):
    def sil_command(*arguments):
        return subprocess.run([SIL, *arguments], cwd=tmp_path, capture_output=True, text=True)

    gate = "--set", "tasks.navigation.gate=40"
    assert sil_command("parameters", LEO, "--out", "leo.parameters", *gate).returncode == 0
    assert "already exists" in sil_command("parameters", LEO, "--out", "leo.parameters").stderr
    with running(tmp_path / "leo.parameters", "--once") as node:
        refused = sil_command("run", LEO, "--node", node.address)
        assert (refused.returncode, "its core is not this scenario's" in refused.stderr) == (
            2,
            True,
        )
        assert not (tmp_path / "runs").exists()
        done = sil_command("run", LEO, "--days", "0.0625", "--node", node.address, *gate)
        assert (done.returncode, "in lockstep" in done.stdout) == (0, True)
        assert node.wait(10) == 0
        assert "after 540 frames. Dropped packets: 0 bad" in node.stdout.read()


def test_a_link_that_drops_spoils_and_repeats_packets_changes_no_result(
    short_flight, tmp_path, monkeypatch
):
    monkeypatch.setattr(conversation, "_RESEND_S", 0.02)
    dice = random.Random(1)

    def change(data):
        spoilt = bytearray(data)
        spoilt[dice.randrange(len(data))] ^= 1 << dice.randrange(8)
        return dice.choices([[data], [], [spoilt], [data, data]], [94, 2, 2, 2])[0]

    with running(parameter_file(tmp_path, LEO)) as node, udp_proxy(node, change) as address:
        run = sil.run(LEO, days=0.005, replayable=True, node=address)
    assert log_bytes(run) == log_bytes(short_flight)
    for count in ("bad packets dropped by the node", "dropped here", "requests sent again"):
        assert count in " ".join(run.summary["notes"])


def test_bad_packets_and_those_of_other_hosts_are_counted_and_dropped(short_flight, tmp_path):
    stop = pack(Packet(True, conversation.STOP, struct.pack("<q", 10**6)), 0)
    bad = [b"", b"\0" * 8, stop[:-1], stop + b"\0", b"\xff" * 1500]
    bad += [pack(Packet(False, conversation.STOP, stop[6:-2]), 0), pack(Packet(True, 2, b"x"), 0)]
    with running(parameter_file(tmp_path, LEO)) as node, own_socket() as stranger:

        def change(data):
            packet = unpack(data)
            if not bad or packet[:2] != (True, conversation.STEP):
                return [data]
            stranger.sendto(stop, (LOOPBACK, port_of(node.address)))
            return [bad.pop(), data]

        with udp_proxy(node, change) as address:
            run = sil.run(LEO, days=0.005, replayable=True, node=address)
        assert "7 bad, 7 from other hosts" in node.stdout.readline()
        assert not select.select([stranger], [], [], 0)[0]
    assert log_bytes(run) == log_bytes(short_flight)


def test_with_a_named_peer_no_other_host_can_begin_a_run(tmp_path, monkeypatch):
    monkeypatch.setattr(conversation, "TIMEOUT_S", 0.5)
    with own_socket() as peer:
        named = f"{LOOPBACK}:{peer.getsockname()[1]}"
        with running(parameter_file(tmp_path, LEO), "--peer", named) as node:
            with pytest.raises(sil.InputError, match="no answer"):
                sil.run(LEO, node=node.address)
            peer.sendto(pack(Packet(True, 1, bytes(16)), 0), (LOOPBACK, port_of(node.address)))
            peer.settimeout(10)
            assert unpack(peer.recv(100)).apid == conversation.READY
            node.terminate()
            assert node.wait(10) == 0


def test_a_flight_over_a_noisy_serial_line(short_flight, tmp_path):
    (first, first_port), (second, second_port) = os.openpty(), os.openpty()
    for port in (first_port, second_port):
        tty.setraw(port)

    def forward(end):
        data = os.read(end, 65536)
        noise = b"\xc0hum\xdb" * data.startswith(b"\xc0\x10")  # Only ahead of a host's packet.
        os.write(first if end == second else second, noise + data)

    options = "--serial", os.ttyname(first_port), "--baud", "921600"
    with running(parameter_file(tmp_path, LEO), *options) as node:
        with relaying(forward, [first, second]):
            run = sil.run(
                LEO, days=0.005, replayable=True, node=f"{os.ttyname(second_port)}@921600"
            )
        for end in (first, first_port, second, second_port):
            os.close(end)
        assert node.wait(10) == 3  # The port has vanished.
    assert log_bytes(run) == log_bytes(short_flight)
    assert "bad packets dropped by the node" in " ".join(run.summary["notes"])


def test_on_the_wall_clock_the_node_publishes_its_timing_and_the_flight_replays(tmp_path):
    settings = {"steps.attitude_s": 0.05, "wheels.a": WHEEL}
    settings |= {"sensors.wheel_speeds": {"period_s": 0.05, "speed_sigma_rad_s": 1}}
    settings |= {"tasks.wheel_momentum": {"period_s": 0.1, "topics": {"wheel_command": ""}}}
    with running(parameter_file(tmp_path, BARE, settings), "--real-time") as node:
        run = sil.run(BARE, days=2 / 86400, settings=settings, replayable=True, node=node.address)
    timing = run.topic("frame_timing")
    assert timing["t_s"][:20] == pytest.approx([0.1 * frame for frame in range(20)])
    assert (timing["jitter_ns"] >= 0).all()  # No frame ran early, so the flight took its 2 s.
    assert timing["max_jitter_ns"][-1] >= timing["jitter_ns"].max()
    assert "overran. The greatest jitter was" in " ".join(run.summary["notes"])
    result = fsw.replay(run.folder)
    assert (result.first, result.topics["wheel_momentum"].logged >= 20) == (None, True)


def test_a_node_that_falls_silent_breaks_the_run_off_with_a_readable_log(tmp_path, monkeypatch):
    monkeypatch.setattr(conversation, "TIMEOUT_S", 0.5)
    steps = []

    def change(data):
        steps.extend([data] * (unpack(data)[:2] == (True, conversation.STEP)))
        return [data] * (len(set(steps)) <= 400)

    with running(parameter_file(tmp_path, LEO)) as node, udp_proxy(node, change) as address:
        run = sil.run(LEO, replayable=True, node=address)
    assert (run.stopped["time_s"], "no answer in" in run.stopped["reason"]) == (4000, True)
    assert fsw.replay(run.folder).frames == 400


@pytest.mark.parametrize(
    ("address", "complaint"),
    [
        ("somewhere", "expected an address like"),
        ("127.0.0.1:99999", "expected"),
        ("./no/port", "No such file"),
    ],
)
def test_a_bad_address_is_bad_input(address, complaint):
    with pytest.raises(sil.InputError, match=complaint):
        sil.run(LEO, node=address)


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("parameters 1", "parameters 2", 'the format is "2", and this version reads 1'),
        ("stationkeep-parameters", "format =", "this is not a parameter file"),
        ("navigation gps_sigma_m 30.0", "navigation gps_sigma_m 30,0", '"30,0" is not a number'),
        ("navigation gps_sigma_m 30.0", "navigation gps_sigma_m -1", "must be above 0"),
        ("navigation gps_sigma_m", "navigation gps_sigma", 'no parameter "gps_sigma"'),
        ("task in_track in_track 10000000000", "task in_track in_track 10 s", "a whole number"),
        ("task in_track", "tusk in_track", 'unknown keyword "tusk"'),
        ("input 21 gps", "input 20 gps", "this APID is used twice"),
        ("gps GpsFix 24", "gps GpsFix", "the line ends before its size"),
    ],
)
def test_a_mistake_in_the_parameter_file_is_named_with_its_line(tmp_path, old, new, complaint):
    path = parameter_file(tmp_path, LEO)
    text = path.read_text()
    path.write_text(text.replace(old, new))
    done = subprocess.run([NODE, path, "--udp", "0"], capture_output=True, text=True, timeout=10)
    line = text[: text.index(old)].count("\n") + 1
    assert (done.returncode, f"{path}:{line}: " in done.stderr) == (2, True)
    assert complaint in done.stderr


def test_a_parameter_file_from_another_editor_builds_the_same_core(tmp_path):
    path = parameter_file(tmp_path, LEO)
    path.write_text(path.read_text().replace(" ", " \t"), encoding="utf-8-sig", newline="\r\n")
    with running(path) as node:
        assert sil.run(LEO, days=0.001, node=node.address).stopped is None


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (["--udp", "x"], "the port must be a number"),
        (["--udp"], "needs a value"),
        (["--fast"], "there is no option --fast"),
        (["--serial", "/dev/null"], "not a serial port"),
        (["--serial", "/dev/null", "--baud", "123"], "choose from 9600"),
        (["--serial", "absent"], "cannot be opened"),
        (["--udp", "TAKEN"], "Address already in use"),
    ],
)
def test_a_bad_option_is_refused(tmp_path, options, complaint):
    with own_socket() as taken:
        options = [option.replace("TAKEN", str(taken.getsockname()[1])) for option in options]
        command = [NODE, parameter_file(tmp_path, LEO), *options]
        done = subprocess.run(command, capture_output=True, text=True, timeout=10)
    assert (done.returncode, complaint in done.stderr) == (2, True), done.stderr


@given(st.booleans(), st.integers(0, 2047), st.binary(max_size=200), st.integers(0, 40000))
def test_another_library_reads_our_packets_headers(is_command, apid, data, count):
    raw = pack(Packet(is_command, apid, data), count)
    header = SpacePacketHeader.unpack(raw)
    assert (header.packet_type == PacketType.TC, header.apid) == (is_command, apid)
    assert (header.seq_count, header.packet_len, header.seq_flags) == (count % 2**14, len(raw), 3)
    assert unpack(raw) == (is_command, apid, data)


@given(
    st.lists(st.lists(st.sampled_from(b"\xc0\xdb\xdc\xdd."), min_size=1).map(bytes)),
    st.integers(1, 9),
)
def test_slip_frames_survive_any_division_of_the_stream(frames, size):
    stream, decoder = b"".join(map(slip, frames)), SlipDecoder()
    pieces = (stream[at : at + size] for at in range(0, len(stream), size))
    assert [frame for piece in pieces for frame in decoder.feed(piece)] == frames
