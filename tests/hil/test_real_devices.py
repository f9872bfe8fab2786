"""The bench on the wall clock, with stand-ins for real devices on pseudo-terminals."""

import json
import random
import signal
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from math import radians
from pathlib import Path

import numpy as np
import pytest
from benches import Pair, StandIn, discharge, leo, rotor, table, until, write_bench
from nodes import parameter_file, running

import fsw
import hil
import sil
from hil.bench.drives import Drive
from hil.protocols import nsp
from hil.protocols.scanner import Scanner
from hil.transports.serial_ports import PseudoTerminal

HIL = str(Path(sys.executable).parent / "hil")
SENSORS = ("gps", "gyro", "star_tracker", "mass", "magnetometer", "wheel_speeds", "thruster_status")
QUICK = {
    "steps": {"attitude_s": 0.05},
    "attitude": {"offset_deg": [0.5, 0, 0]},
    "sensors": {name: {"period_s": 0.1} for name in SENSORS},
    "tasks": {name: {"period_s": 0.1} for name in leo().tasks},
}
QUICK["sensors"]["gps"]["position_sigma_m"] = 0.001
QUICK["tasks"]["navigation"]["gps_sigma_m"] = 0.001
QUICK["tasks"]["attitude_control"]["angle_gain_N_m_rad"] = [0.2, 0.2, 0.2]
QUICK["tasks"]["mode_manager"]["settle_s"] = 0.1
QUICK["tasks"]["thruster_manager"]["readings_to_confirm"] = 10
"""The LEO mission at 10 Hz, which turns its wheel and fires within a second."""


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch, leo_day):
    """`leo_day` has filled the cache of compiled kernels."""
    monkeypatch.chdir(tmp_path)


def real(protocol, port, join, **keys):
    limits = {"max_speed_rad_s": 300} if protocol == "nsp" else {}
    return table(protocol, "real", port=port, baud=115200, join=join, **limits | keys)


def bench(stall_s=10, **devices):
    return write_bench(Path(), devices, stall_s=stall_s, settings=QUICK)


def still_gyro(*rate_deg_h):
    noise = random.Random(1)
    return lambda *_: [radians(rate) / 3600 + noise.gauss(0, 1e-5) for rate in rate_deg_h]


@contextmanager
def actuators(stall_s=10, join="response"):
    with (
        StandIn("wheel", "nsp", rotor(speed=20)) as wheel,
        StandIn("psu", "scpi", discharge) as psu,
    ):
        devices = {"wheel": real("nsp", "wheel", join), "anode": real("scpi", "psu", join)}
        yield bench(stall_s, **devices), wheel, psu


@contextmanager
def meanwhile(work):
    thread = threading.Thread(target=work)
    thread.start()
    yield
    thread.join()


def states(summary):
    return {device["name"]: device["state"] for device in summary["bench"]["devices"]}


@pytest.mark.parametrize(("join", "added_deg_h"), [("monitor", 0), ("error", 200)])
def test_a_still_gyros_error_reaches_the_core_only_when_it_joins(join, added_deg_h):
    with StandIn("imu", "stim300", still_gyro(200, 0, 15), rate_hz=125):
        gyro = real("stim300", "imu", join, at_rest_deg_h=[0, 0, 15])
        run = hil.run(bench(gyro=gyro), seconds=2, settings={"attitude.offset_deg": [0, 0, 0]})
    readings = run.topic("bench.sensors.gyro")
    assert readings["x_rad_s"].mean() == pytest.approx(radians(200) / 3600, rel=0.01)
    assert np.median(np.diff(readings["time_ns"])) == 8_000_000
    truth, sensed = run.topic("truth.state")[0]["rate_rad_s"], run.topic("gyro")["rate_rad_s"]
    error_deg_h = np.degrees(sensed[:5].mean(axis=0) - truth) * 3600
    assert error_deg_h == pytest.approx([added_deg_h, 0, 0], abs=25)
    assert fsw.replay(run.folder).first is None


def test_without_arm_real_actuators_get_only_questions():
    with actuators(join="monitor") as (path, wheel, psu):
        run = hil.run(path, seconds=2)
    assert run.topic("thruster_command")["thrust_N"].any()
    assert run.topic("wheel_command")["torque_N_m"].any()
    assert {line[-1] for line in psu.received.decode().splitlines()} == {"?"}
    kinds = {frame.kind for frame in Scanner(nsp.FRAMINGS).feed(bytes(wheel.received))}
    assert kinds == {"PING", "READ_FILE"}
    assert "Device anode is not armed, and got no command." in run.summary["notes"]


def test_the_truth_follows_a_heavier_wheel_and_a_discharge_that_goes_out():
    def starve():
        until(lambda: psu.level, 30)
        threading.Event().wait(1.0)
        psu.is_starved = True

    with (
        StandIn("wheel", "nsp", rotor(0.004, 20)) as wheel,
        StandIn("psu", "scpi", discharge) as psu,
    ):
        path = bench(wheel=real("nsp", "wheel", "response"), anode=real("scpi", "psu", "response"))
        with meanwhile(starve):
            run = hil.run(
                path,
                seconds=5,
                arm=True,
                settings={"steps.telemetry_s": 0.05, "thrusters.hall.noise_mN_sqrt_s": 0},
            )
    assert states(run.summary) == {"wheel": "off, read back", "anode": "off, read back"}
    assert (wheel.level, psu.level, run.stopped) == (0, 0, None)
    truth = run.topic("truth.state")
    gained = truth["wheel_momentum_N_m_s"][-1, 0]
    assert gained == pytest.approx(0.002 * (wheel.speed - 20), rel=0.2)
    assert gained == pytest.approx(
        0.5 * 0.1 * run.topic("wheel_command")["torque_N_m"][:, 0].sum(), rel=0.3
    )
    used = -np.diff(truth["mass_kg"])
    assert (
        0.99 * min(filter(None, psu.levels)) < used.max() * 9806.65 / 0.05 < 1.01 * max(psu.levels)
    )
    assert not used[-10:].any()
    assert "Thruster hall does not fire, and is shut off" in [event.text for event in run.events]
    assert any("the discharge went out" in note for note in run.summary["notes"])


def test_a_port_that_vanishes_is_flagged_and_resumes():
    def pull_and_return():
        until(Path("run/bench.resolved.toml").exists)
        threading.Event().wait(1.0)
        imu.unplug()
        threading.Event().wait(1.5)
        imu.plug_in()

    with (
        StandIn("imu", "stim300", still_gyro(0, 0, 0), rate_hz=125) as imu,
        meanwhile(pull_and_return),
    ):
        path = bench(gyro=real("stim300", "imu", "error", at_rest_deg_h=[0, 0, 0]))
        run = hil.run(path, seconds=5, out="run")
    times = run.topic("gyro")["t_s"]
    assert np.diff(times).max() > 1.0
    assert times[-1] > 4.5
    assert len(run.topic("frame_timing")) == 50
    (gyro,) = run.summary["bench"]["devices"]
    assert (gyro["errors"]["the port was lost: it vanished"], gyro["state"]) == (1, "ok")


@contextmanager
def flying(path, *options):
    command = [HIL, "run", path, "--arm", "--out", "run", *options]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as run:
        try:
            yield run
        finally:
            run.kill()


def ended(process):
    _, errors = process.communicate(timeout=120)
    assert "Traceback" not in errors
    assert process.returncode == 3
    return json.loads(Path("run/summary.json").read_text())


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGTSTP", "SIGUSR1"])
def test_a_signal_switches_off(name):
    with actuators() as (path, wheel, psu), flying(path) as process:
        until(lambda: wheel.level and psu.level)
        process.send_signal(signal.Signals[name])
        summary = ended(process)
    assert (wheel.level, psu.level) == (0, 0)
    assert set(states(summary).values()) == {"off, read back"}
    assert summary["stopped"]["reason"] == "it was interrupted"
    assert Path("run/port-anode.tx.bin").read_bytes().count(b":OUTP?") >= 1


def test_a_stalled_loop_switches_off_while_it_is_still_stalled(tmp_path):
    parameters = parameter_file(tmp_path, "leo-stationkeeping", QUICK)
    with (
        running(parameters) as node,
        actuators(stall_s=1) as (path, wheel, psu),
        flying(path, "--node", node.address) as process,
    ):
        until(lambda: wheel.level and psu.level)
        node.send_signal(signal.SIGSTOP)
        until(lambda: not wheel.level and not psu.level)
        assert not Path("run/summary.json").exists()
        counts = len(wheel.levels), len(psu.levels)
        node.send_signal(signal.SIGCONT)
        summary = ended(process)
    assert not any(wheel.levels[counts[0] :] + psu.levels[counts[1] :])
    assert "stall_s" in summary["stopped"]["reason"]


def test_a_wheels_speed_limit_acts_while_the_loop_pauses(tmp_path):
    parameters = parameter_file(tmp_path, "leo-stationkeeping", QUICK)
    with running(parameters) as node, StandIn("wheel", "nsp", rotor()) as wheel:
        path = bench(wheel=real("nsp", "wheel", "monitor", max_speed_rad_s=2))
        with flying(path, "--node", node.address):
            until(lambda: wheel.level)
            node.send_signal(signal.SIGSTOP)
            try:
                until(lambda: abs(wheel.speed) > 1.9)
                threading.Event().wait(1.0)
                assert abs(wheel.speed) < 2.1
            finally:
                node.send_signal(signal.SIGCONT)


def test_only_the_thread_that_gets_signals_may_arm():
    with actuators() as (path, wheel, psu), ThreadPoolExecutor() as pool:
        refusal = pool.submit(hil.run, path, seconds=1, arm=True).exception()
    assert "only from the main thread" in str(refusal)
    assert not wheel.received + psu.received


def test_an_exception_switches_off(monkeypatch):
    apply_demands = Drive.apply_demands
    with actuators() as (path, wheel, psu):
        monkeypatch.setattr(
            Drive,
            "apply_demands",
            lambda *a: 1 / 0 if wheel.level and psu.level else apply_demands(*a),
        )
        with pytest.raises(ZeroDivisionError):
            hil.run(path, arm=True)
    assert (wheel.level, psu.level) == (0, 0)


def test_a_supply_that_does_not_confirm_off_is_shouted_about():
    with actuators() as (path, wheel, psu), flying(path) as process:
        until(lambda: wheel.level and psu.level)
        psu.is_deaf = True
        process.terminate()
        summary = ended(process)
    assert states(summary) == {"wheel": "off, read back", "anode": "NOT CONFIRMED OFF"}
    assert "anode did not confirm being off. CUT THE POWER" in summary["stopped"]["reason"]


@pytest.mark.parametrize(
    ("sent", "cause"),
    [
        (b"", "nothing came in 0.5 s. Check its power, the cable and baud = 115200"),
        (random.Random(1).randbytes(200), "no ubx frame: baud = 115200 is probably wrong"),
        (Pair("nmea").emitted(None), "it speaks nmea, not ubx"),
    ],
    ids=["silent", "wrong baud", "wrong protocol"],
)
def test_a_device_that_is_not_understood_is_refused_with_the_cause(sent, cause):
    def answer():
        until(terminal.read)
        terminal.write(sent)

    with closing(PseudoTerminal()) as terminal, meanwhile(answer):
        path = bench(gps=real("ubx", terminal.path, "monitor", start_s=0.5))
        with pytest.raises(sil.InputError, match=rf"^bench.toml:\d+: devices.gps: /dev/.*{cause}"):
            hil.run(path, out="run")
    assert not Path("run").exists()


def test_a_users_computer_reads_an_emulator_and_drives_the_truth():
    from pyubx2 import UBXReader

    def command_the_wheel():
        until(Path("run/bench.resolved.toml").exists)
        for command, data in ((1, bytes.fromhex("00000520")), (8, nsp.MODE.pack(0, 0x12, 2**-7))):
            bus.write(nsp.encode(nsp.Message(0x20, nsp.HOST, command, data)))

    with socket.socket(type=socket.SOCK_DGRAM) as computer, closing(PseudoTerminal()) as bus:
        computer.bind(("127.0.0.1", 0))
        gps = table("ubx", port=f"udp://{computer.getsockname()[1]}")
        path = bench(gps=gps, wheel=table("nsp", port=bus.path, baud=115200))
        with meanwhile(command_the_wheel):
            run = hil.run(path, seconds=2, out="run", settings={"steps.telemetry_s": 0.05})
        fix = UBXReader.parse(computer.recv(1000)[100:128])
    position = [fix.ecefX / 100, fix.ecefY / 100, fix.ecefZ / 100]
    assert position == pytest.approx(run.topic("gps")["position_m"][0], abs=0.006)
    momenta = run.topic("truth.state")["wheel_momentum_N_m_s"][:, 0]
    assert momenta[-1] - momenta[-11] == pytest.approx(0.5 * 2**-7, rel=0.03)
