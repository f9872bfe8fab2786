"""Fly `leo-fast-imu` on the wall clock, and report lost samples, overruns and latency.

    tools/venv python tools/benchmarks/real_time.py

First it measures how late this machine lets a bare loop run, which no bench can beat.
"""

import argparse
import multiprocessing
import os
import random
import statistics
import time
import tty

import hil
from hil.protocols import stim300
from hil.transports.serial_ports import PseudoTerminal

PERIOD_NS = 2_000_000


def bare_lateness_us(*, sleeps: bool, seconds: float = 10.0) -> float:
    """At the 99th percentile."""
    began, lateness = time.monotonic_ns(), []
    for due in range(began, began + round(1e9 * seconds), PERIOD_NS):
        while (now := time.monotonic_ns()) < due:
            if sleeps:
                time.sleep((due - now) / 1e9)
        lateness.append((now - due) / 1e3)
    return statistics.quantiles(lateness, n=100)[-1]


def play_still_gyro(terminal: PseudoTerminal) -> None:
    """On its own clock. Like a real unit, it loses what the port has no room for."""
    began, count = time.monotonic_ns(), 0
    while True:
        count += 1
        time.sleep(max(began + count * PERIOD_NS - time.monotonic_ns(), 0) / 1e9)
        noise = [round(random.gauss(0, 400)) for _ in range(3)]
        terminal.write(stim300.encode_gyro(noise, 0, count * PERIOD_NS // stim300.COUNT_NS))


def keep_awake(core: int) -> None:
    os.sched_setaffinity(0, {core})
    os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
    while True:
        pass


def start(work, *arguments) -> None:
    multiprocessing.get_context("fork").Process(target=work, args=arguments, daemon=True).start()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=600.0)
    parser.add_argument(
        "--outside", action="store_true", help="another process plays the gyro as a real device"
    )
    parser.add_argument(
        "--keep-awake", action="store_true", help="no core may go idle, as with Linux's idle=poll"
    )
    args = parser.parse_args()
    hil.run("leo-fast-imu", seconds=0.01, lockstep=True)  # Fills the cache of compiled kernels.
    for core in os.sched_getaffinity(0) if args.keep_awake else ():
        start(keep_awake, core)
    for name, sleeps in (("sleeps", True), ("spins", False)):
        print(f"A bare loop that {name} is {bare_lateness_us(sleeps=sleeps):.0f} us late at 99 %.")

    settings = {}
    if args.outside:
        terminal = PseudoTerminal()
        tty.setraw(terminal.descriptor())
        start(play_still_gyro, terminal)
        port = {"port": terminal.path, "baud": 921600, "rate_hz": 500}
        settings["devices.gyro"] = {
            "mode": "real",
            "join": "error",
            "at_rest_deg_h": [0, 0, 0],
            **port,
        }
    run = hil.run("leo-fast-imu", seconds=args.seconds, settings=settings)
    bench = run.summary["bench"]
    gyro = next(device for device in bench["devices"] if device["name"] == "gyro")
    latencies = run.topic("bench.timing")["latency_us"]
    figures = {
        "gyro samples": gyro["samples"],
        "of those, in the core's log": len(run.topic("gyro")),
        "gyro errors": gyro["errors"],
        **bench["timing"],
        "frames within 2 ms, %": round(100 * (latencies <= 2000).mean(), 2),
        "notes": run.summary["notes"],
        "stopped": run.stopped,
    }
    for name, figure in figures.items():
        print(f"{name}: {figure}")


if __name__ == "__main__":
    main()
