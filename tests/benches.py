"""Drivers and emulators joined in memory, and stand-ins for real devices on pseudo-terminals."""

import os
import threading
import time
import tty
from functools import cache
from pathlib import Path

import pytest
import tomlkit

from hil.bench.checks import fitting_of
from hil.drivers import DRIVERS
from hil.drivers.base import Sample
from hil.emulators import EMULATORS
from hil.transports import wait_for_bytes
from hil.transports.serial_ports import PseudoTerminal
from sil.loading.loader import load

CAPTURES = Path(
    os.environ.get("STATIONKEEP_CAPTURES") or Path(__file__).parents[2] / "shared/devices/captures"
)
needs_captures = pytest.mark.skipif(
    not CAPTURES.exists(), reason="needs devices' captures, in STATIONKEEP_CAPTURES"
)
SECOND = 10**9
ANODE = {
    "serves": "hall",
    "thrust_mN": [2.5, 6],
    "voltage_V": [200, 500],
    "current_A": 0.2,
    "max_voltage_V": 500,
    "max_current_A": 0.3,
}
KEYS = {
    **{protocol: {"serves": "gps"} for protocol in ("novatel", "ubx", "nmea")},
    **{protocol: {"serves": "gyro"} for protocol in ("stim300", "vn100")},
    "sagitta": {"serves": "star_tracker"},
    "nsp": {"serves": "wheels.x", "model": "rw4-12"},
    "scpi": ANODE,
    "pus": {"serves": ["resistojet", "magnetorquers.x", "mass"]},
}
"""What each protocol needs in a bench for the LEO mission."""


@cache
def leo():
    return load("leo-stationkeeping").scenario


def table(protocol, mode="emulated", **keys):
    return {"protocol": protocol, "mode": mode, **KEYS[protocol], **keys}


def write_bench(folder, devices, **keys):
    path = folder / "bench.toml"
    bench = {"format": 1, "scenario": "leo-stationkeeping", **keys, "devices": devices}
    path.write_text(tomlkit.dumps(bench))
    return str(path)


class Pair:
    """A driver and its emulator. What each has sent waits until `exchange`."""

    def __init__(self, protocol, mode="emulated", scenario=None, now=None, **keys):
        self.spec = DRIVERS[protocol].spec.model_validate(table(protocol, mode, **keys))
        self.fitting = fitting_of(self.spec, scenario or leo())
        self.device = self.fitting.served[0]
        self.now = self.fitting.scenario.epoch_ns if now is None else now
        self.to_device, self.to_driver, self.sent = bytearray(), bytearray(), bytearray()
        place = self.spec, self.fitting
        self.driver = DRIVERS[protocol].driver(*place, self.to_device.extend, on_datagrams=False)
        self.emulator = EMULATORS[protocol](*place, self.to_driver.extend, on_datagrams=False)

    def initialise(self, arm=False):
        if arm:
            self.driver.arm()
        self.driver.initialise(self.now)
        self.exchange()
        return self

    def exchange(self):
        while self.to_device or self.to_driver:
            self.sent += self.to_device
            self.emulator.receive(emptied(self.to_device), self.now)
            self.driver.receive(emptied(self.to_driver), self.now)
        return self.driver.take_samples()

    def emitted(self, values, time_ns=None):
        """The emulator's bytes for a true sample, or with None for the lack of one."""
        time_ns = self.now if time_ns is None else time_ns
        sample = None if values is None else Sample(self.device, time_ns, values)
        self.emulator.sense(time_ns, {self.device: sample})
        return emptied(self.to_driver)

    def heard(self, data):
        self.driver.receive(data, self.now)
        return self.driver.take_samples()


def emptied(buffer):
    data = bytes(buffer)
    buffer.clear()
    return data


class StandIn:
    """A device on a table: an emulator on its own thread and clock, at the port `path`.

    `physics(self, dt)` returns the values that it senses, `rate_hz` times a second.
    """

    def __init__(self, path, protocol, physics, rate_hz=100, **keys):
        self.path, self.level, self.levels = str(path), 0.0, []
        self.received = bytearray()
        self.is_deaf = False
        self._physics, self._period_ns = physics, SECOND // rate_hz
        scenario = leo()
        gyro = scenario.sensors["gyro"].model_copy(update={"period_s": 1 / rate_hz})
        scenario = scenario.model_copy(update={"sensors": scenario.sensors | {"gyro": gyro}})
        self._pair = Pair(protocol, scenario=scenario, **keys)
        self._lock, self._done = threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._work)
        self.plug_in()

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._done.set()
        self._thread.join()
        self.unplug()

    def plug_in(self):
        terminal = PseudoTerminal()
        tty.setraw(terminal.descriptor())
        Path(self.path).symlink_to(terminal.path)
        self._terminal = terminal

    def unplug(self):
        with self._lock:
            if self._terminal is not None:
                Path(self.path).unlink()
                self._terminal.close()
            self._terminal = None

    def _work(self):
        pair, began, count = self._pair, time.monotonic_ns(), 0
        epoch_ns = pair.now
        while not self._done.is_set():
            with self._lock:
                port = self._terminal
                if port:
                    wait_for_bytes([port], 0.002)
                data = port.read() if port else b""
                self.received += data
                pair.emulator.receive(
                    b"" if self.is_deaf else data, epoch_ns + count * self._period_ns
                )
                if demand := pair.emulator.take_demands().get(pair.device):
                    self.level = demand.level
                    self.levels.append(demand.level)
                output = emptied(pair.to_driver)
                while count * self._period_ns <= time.monotonic_ns() - began:
                    values = self._physics(self, self._period_ns / 1e9)
                    output += pair.emitted(values, epoch_ns + count * self._period_ns)
                    count += 1
                if port and output:
                    port.write(output)
            time.sleep(0.0005 if port else 0.005)


def rotor(inertia=0.002, speed=0.0):
    def physics(wheel, dt):
        wheel.speed = getattr(wheel, "speed", speed) + wheel.level * dt / inertia
        return [wheel.speed]

    return physics


def discharge(supply, dt):
    return [float(supply.level > 0 and not getattr(supply, "is_starved", False))]


def until(condition, timeout_s=120):
    deadline = time.monotonic() + timeout_s
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
