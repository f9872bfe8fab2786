"""The core's promises over a real flight: no heap, whatever befalls it."""

import ctypes
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import sil
from fsw import Core, TaskSetup
from fsw.core import c_interface

ROOT = Path(__file__).parents[2]


def replay(run, publish, step):
    """Feeds a replayable run's inputs to a new core."""
    log = next(iter(run.log.by_spacecraft().values()))
    about = log.about
    core = Core([TaskSetup(**task) for task in about["tasks"]], about["inputs"])
    core.reader("events", depth=64)
    core.start(about["epoch_ns"])
    inputs = sorted(
        (frame, core.input_number(name), time_ns, row.tobytes()[24:])
        for name, rows in log.read(about["inputs"]).items()
        for frame, time_ns, row in zip(
            rows["frame"].tolist(), rows["time_ns"].tolist(), rows, strict=True
        )
    )[::-1]
    for frame in range(round(1e9 * run.summary["simulated_s"]) // about["frame_period_ns"]):
        while inputs and inputs[-1][0] == frame:
            publish(core, *inputs.pop()[1:])
        step(core, about["epoch_ns"] + frame * about["frame_period_ns"])
    return core


def count_allocations(folder, probe_path):
    """In a process with the probe preloaded: those of a whole flight, and of one start-up call."""
    probe, (ffi, sk) = ctypes.CDLL(probe_path), c_interface.load()
    probe.counted_call.argtypes = [ctypes.c_int64] * 6
    probe.counted_call.restype = probe.allocations.restype = ctypes.c_int64
    scratch = np.zeros(1000)

    def counted(function, *arguments):
        address = int(ffi.cast("int64_t", function))
        return probe.counted_call(address, *arguments, *[0] * (5 - len(arguments)))

    def publish(core, number, time_ns, payload):
        data = np.frombuffer(payload)
        assert (
            counted(sk.sk_publish, core.address, number, time_ns, data.ctypes.data, len(payload))
            == 0
        )

    def step(core, time_ns):
        assert counted(sk.sk_step, core.address, time_ns) == 0
        assert counted(sk.sk_read, core.address, 0, scratch.ctypes.data, scratch.nbytes) >= 0

    core = replay(sil.Run(folder), publish, step)
    assert counted(sk.sk_step, core.address, 0) < 0  # A refusal must not allocate either.
    assert counted(sk.sk_step, core.address, 2**60) == 0  # Nor must missed releases and stale data.
    in_flight = probe.allocations()
    counted(sk.sk_create)
    return in_flight, probe.allocations() - in_flight


@pytest.mark.skipif(sys.platform != "linux", reason="the probe replaces glibc's malloc")
@pytest.mark.parametrize(
    "flight",
    [
        "eventful_run",
        "geo_ignition",
        "booked_burns",
        "kept_box",
        "formation_hour",
        "phased_run",
        "imager_run",
    ],
)
def test_the_core_allocates_nothing_after_start_up(flight, request, tmp_path, monkeypatch):
    folder = request.getfixturevalue(flight).folder
    probe = tmp_path / "probe.so"
    source = ROOT / "tests" / "cpp" / "allocation_probe.cpp"
    subprocess.run(["c++", "-shared", "-fPIC", "-O1", source, "-o", probe], check=True)
    monkeypatch.setenv("LD_PRELOAD", str(probe))
    output = subprocess.check_output([sys.executable, __file__, folder, probe], text=True)
    in_flight, at_start_up = map(int, output.split())
    assert at_start_up > 0  # The probe does see the core's allocations.
    assert in_flight == 0


if __name__ == "__main__":
    print(*count_allocations(*sys.argv[1:]))
