"""The `hil` command as a user meets it: in its own process."""

import json
import os
import random
import subprocess
import sys
import termios
import threading
import time
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from benches import SECOND, Pair

import fsw
import sil
from hil.transports.serial_ports import PseudoTerminal

HIL = str(Path(sys.executable).parent / "hil")
PLACE = [3917099.1487, 5488322.4121, -1837626.9099, 0.0, 0.0, 0.0]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch, leo_day):
    """`leo_day` has filled the cache of compiled kernels."""
    monkeypatch.chdir(tmp_path)


def command(*arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    done = subprocess.run([HIL, *arguments], text=True, timeout=300, **options)
    assert "Traceback" not in (done.stderr or "")
    return done


def test_a_run_on_the_wall_clock_shows_its_devices_and_tasks_live():
    assert command("list").stdout.startswith("leo-emulated ")
    master, slave = os.openpty()
    shown = []
    reader = threading.Thread(
        target=lambda: shown.extend(iter(lambda: os.read(master, 9999), b"!"))
    )
    reader.start()
    done = command("run", "leo-emulated", "--seconds", "3", stderr=slave)
    time.sleep(0.2)
    os.write(slave, b"!")
    reader.join()
    live = b"".join(shown).decode()
    assert done.returncode == 0
    assert live.count("on the wall clock") >= 3
    assert all(word in live for word in ("Rate Hz", "Age s", "Errors", "wheel_x", "navigation"))
    assert "off, read back" in done.stdout
    run = sil.Run("runs/leo-emulated")
    assert run.summary["bench"]["timing"]["frames"] == len(run.topic("frame_timing")) == 1
    assert (
        0
        <= run.topic("frame_timing")["jitter_ns"][0]
        <= 1e3 * run.topic("bench.timing")["latency_us"][0]
    )
    assert "<h2>Bench</h2>" in (run.folder / "report.html").read_text()


def test_a_run_folder_replays_repeats_and_has_bytes_that_decode():
    options = "--lockstep", "--seconds", "300", "--seed", "5", "--set", "devices.gps.protocol=ubx"
    assert command("run", "leo-emulated", *options, "--out", "first").returncode == 0
    assert fsw.replay("first").first is None
    assert (
        command("run", "first/bench.resolved.toml", "--lockstep", "--out", "again").returncode == 0
    )
    for name in ("flight.log", "port-gps.rx.bin", "port-anode.tx.bin"):
        assert Path("first", name).read_bytes() == Path("again", name).read_bytes()

    done = command("decode", "first/port-gps.rx.bin", "--protocol", "UBX")
    fixes = [row for row in map(json.loads, done.stdout.splitlines()) if row["type"] == "NAV-PVT"]
    assert (fixes[1]["utc"], fixes[1]["valid"]) == ("2010-03-21T00:00:10.000000Z", True)
    assert [fix["ecef_m"] for fix in fixes] == sil.Run("first").topic("gps")["position_m"].tolist()
    assert "ubx 0107 NAV-PVT: 30" in done.stderr
    for port, protocol, count in (
        ("gyro", "stim300", 300),
        ("wheel_x", "nsp", 32),
        ("star_tracker", "sagitta", 15),
        ("magnetometer", "vn100", 30),
    ):
        with Path(f"first/port-{port}.rx.bin").open() as file:
            assert (
                len(command("decode", "-", "--protocol", protocol, stdin=file).stdout.splitlines())
                == count
            )

    sil.run("leo-stationkeeping", days=0.001, out="first", overwrite=True)
    assert not list(Path("first").glob("port-*"))


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("run leo-emulate", 'Did you mean "leo-emulated"?'),
        ("run leo-emulated --seconds 0", "--seconds 0: must be above 0"),
        (
            "run leo-emulated --set devices.gps.port=absent --set devices.gps.baud=9600",
            "no such port",
        ),
        ("decode absent --protocol ubx", "absent: cannot be read"),
        ("decode text --protocol ublox", 'Did you mean "ubx"?'),
        ("decode text --protocol ubx", "text: no ubx frame. It holds nmea."),
        ("decode /dev/null --protocol ubx", "It is empty"),
        ("decode text --protocol stim300 --accel-range-g 7", "Choose from 5, 10, 30, 80"),
        ("probe absent", "absent: there is no such port."),
    ],
)
def test_bad_input(arguments, complaint):
    Path("text").write_bytes(Pair("nmea").emitted(PLACE))
    done = command(*arguments.split())
    assert (done.returncode, done.stdout) == (2, "")
    assert complaint in done.stderr
    assert not Path("runs").exists()


@contextmanager
def uart(speed, message):
    """A pseudo-terminal that garbles what it carries unless it is set to this speed."""
    done, noise = threading.Event(), random.Random(1)

    def send():
        while not done.wait(0.02):
            _, _, _, local, own_speed, *_ = termios.tcgetattr(terminal.descriptor())
            if not local & termios.ECHO:
                terminal.write(message if own_speed == speed else noise.randbytes(len(message)))

    with closing(PseudoTerminal()) as terminal:
        sender = threading.Thread(target=send)
        sender.start()
        try:
            yield terminal
        finally:
            done.set()
            sender.join()
        assert terminal.read() == b"", "the probe sent something"


@pytest.mark.parametrize(("protocol", "baud"), [("novatel", 9600), ("stim300", 460800)])
def test_probe_finds_rate_and_protocol_without_sending(protocol, baud):
    pair = Pair(protocol)
    message = pair.emitted(PLACE if protocol == "novatel" else [0.0] * 3, pair.now + SECOND)
    with uart(getattr(termios, f"B{baud}"), message) as terminal:
        done = command("probe", terminal.path, "--seconds", "0.3")
    assert done.returncode == 0
    assert done.stdout.startswith(f"{terminal.path}: {protocol} at {baud} baud")


@pytest.mark.parametrize(
    ("message", "cause"), [(b"", "nothing came"), (b"?" * 50, "no known protocol")]
)
def test_probe_says_what_it_heard_instead(message, cause):
    with uart(termios.B300, message) as terminal:
        done = command("probe", terminal.path, "--seconds", "0.1")
    assert (done.returncode, done.stdout) == (1, "")
    assert cause in done.stderr
