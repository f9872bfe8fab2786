"""Devices' bytes, into the scanner, the decoder, the driver and the emulator; and bench files."""

import json
from binascii import crc_hqx
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from math import isfinite
from pathlib import Path

from fuzzer import Target

from fsw.node.packets import slip, unslip
from hil.bench.catalog import BENCHES
from hil.bench.checks import fitting_of
from hil.bench.loader import load_bench
from hil.drivers import DRIVERS
from hil.drivers.base import ActuatorDriver, Demand, Sample
from hil.emulators import EMULATORS
from hil.protocols import DECODED, module_of, nmea, novatel, nsp, sagitta, stim300, ubx
from hil.protocols.scanner import Scanner
from sil import InputError
from sil.files.layers import setting

_TRUTH = {
    "gps": [4e6, 5e6, -1.8e6, 100.0, -2500.0, -7200.0],
    "star_tracker": [0.5] * 4,
    "gyro": [0.01, 0.02, 0.03],
    "magnetometer": [1e-5, 2e-5, 3e-5],
}
_TABLES = {"novatel": "gps", "ubx": "gps", "nmea": "gps", "stim300": "gyro", "nsp": "wheel_x"}
_TABLES |= {"vn100": "magnetometer", "sagitta": "star_tracker", "scpi": "anode", "pus": "pcu"}


@cache
def _place(protocol: str) -> tuple:
    name = _TABLES[protocol]
    setup = load_bench("leo-emulated", [setting("", f"devices.{name}.protocol", protocol)])
    spec = setup.bench.devices[name]
    return spec, fitting_of(spec, setup.loaded.scenario)


def _converse(protocol: str, stray: bytes = b"") -> list[bytes]:
    """A short run, in which both ends also hear `stray`. Returns every message of both."""
    spec, fitting = _place(protocol)
    up, down, messages, now = [], [], [], fitting.scenario.epoch_ns
    driver = DRIVERS[protocol].driver(spec, fitting, down.append, on_datagrams=False)
    emulator = EMULATORS[protocol](spec, fitting, up.append, on_datagrams=False)
    steps: list[Callable[[int], None]] = [driver.initialise, driver.run_timers]
    truth = {d: Sample(d, now, _TRUTH.get(d.name, [1.0, 1.0])) for d in fitting.served}
    steps.append(partial(emulator.sense, truth=truth))
    if isinstance(driver, ActuatorDriver):
        driver.arm()
        demands = dict.fromkeys(fitting.served, Demand(0.004, 5.0))
        steps += [partial(driver.command, demands=demands), driver.ask, driver.switch_off]
    for step in steps:
        step(now)
        driver.receive(stray, now)
        emulator.receive(stray, now)
        for _ in range(200):
            for queue, party in ((down, emulator), (up, driver)):
                if queue:
                    messages.append(queue.pop(0))
                    party.receive(messages[-1], now)
        assert all(isfinite(x) for s in driver.take_samples() for x in s.values), "not finite"
        assert all(isfinite(demand.level) for demand in emulator.take_demands().values())
    return messages


def _seeds(protocol: str) -> list[bytes]:
    seeds = _converse(protocol)
    if protocol == "novatel":
        seeds.append(novatel.encode_bestxyz(10**17, _TRUTH["gps"][:3], [0.0] * 3, 1, as_ascii=True))
    if protocol in ("nmea", "ubx"):  # Each message of the epoch alone, for the repair to seal.
        seeds += [frame.data for frame in Scanner(module_of(protocol).FRAMINGS).feed(seeds[-1])]
    return seeds


def _check(protocol: str, data: bytes) -> None:
    _converse(protocol, data)
    framings = DRIVERS[protocol].driver.framings
    whole, bytewise = Scanner(framings), Scanner(framings)
    frames = whole.feed(data[:2000])
    assert frames == [f for byte in data[:2000] for f in bytewise.feed(bytes([byte]))], "chunking"
    if protocol in DECODED:
        decode = stim300.Decoder() if protocol == "stim300" else module_of(protocol).decode
        json.dumps(list(map(decode, frames)))


def _sealed_text(data: bytes) -> bytes:
    text = data[1:].partition(b"*")[0]
    if data.startswith(b"#"):
        return b"#%s*%08x\r\n" % (text, novatel.crc(text))
    return b"$%s*%02X\r\n" % (text, nmea.checksum(text))


def _sealed_slip(size: int, checksum: Callable[[bytes], bytes], data: bytes) -> bytes:
    body = unslip(data.strip(b"\xc0"))[:-size]
    return slip(body + checksum(body))


def _sealed(protocol: str, data: bytes) -> bytes:
    if data[:1] in (b"$", b"#"):
        return _sealed_text(data)
    if protocol == "pus":
        return _sealed_slip(2, lambda body: crc_hqx(body, 0xFFFF).to_bytes(2), data)
    if protocol in ("nsp", "sagitta"):
        return _sealed_slip(*((2, nsp.crc) if protocol == "nsp" else (4, sagitta.digest)), data)
    return {
        "novatel": data[:-4] + novatel.crc(data[:-4]).to_bytes(4, "little"),
        "ubx": ubx.encode(data[2:4], data[6:-2][:4000]),
        "stim300": data[:-4] + stim300.crc(data[:-4]),
        "vn100": data[:-2] + crc_hqx(data[1:-2], 0).to_bytes(2),
    }.get(protocol, data)


def _check_bench(data: bytes) -> None:
    Path("mutant.toml").write_bytes(data)
    with suppress(InputError):
        load_bench("mutant.toml").resolved_text()


TARGETS = {
    **{p: Target(*(partial(f, p) for f in (_seeds, _check, _sealed))) for p in DRIVERS},
    "bench": Target(
        lambda: [path.read_bytes() for path in BENCHES.shipped().values()], _check_bench
    ),
}
