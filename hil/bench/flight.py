"""A flight whose truth and core meet through a bench."""

import gc
import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from fsw.core.local import Core
from fsw.core.timed import TimedCore
from fsw.declarations import Record
from fsw.node.remote import RemoteCore
from hil.bench.checks import fitting_of
from hil.bench.emulated import Emulated, Facing
from hil.bench.guard import Guard
from hil.bench.loader import LoadedBench
from hil.bench.pace import Pace
from hil.bench.real import Real
from hil.bench.records import BenchRecords
from hil.bench.rig import Rig
from hil.bench.station import NotReady, Station
from hil.drivers.specs import ActuatorSpec
from hil.transports.port import PortError
from sil.bench_interface import (
    Array,
    CoreMaker,
    Flight,
    History,
    InputError,
    Plot,
    placing_refusals,
    run_folder,
)

_REAL_TIME_BATCH_NS = 10 * 10**9
"""A batch is this short in real time, since a process that is killed loses its last batch."""
_REAL_TIME_SPAN_S, _LOCKSTEP_SPAN_TICKS = 0.25, 500


def ready(setup: LoadedBench) -> "BenchFlight":
    """Opens every port, and waits for each real device's data without commanding it. Raises
    `InputError`."""
    is_live = setup.is_armed and any(
        spec.mode == "real" and isinstance(spec, ActuatorSpec)
        for spec in setup.bench.devices.values()
    )
    if is_live and threading.current_thread() is not threading.main_thread():
        raise InputError(
            "Real actuators can be armed only from the main thread: no other gets Ctrl-C or "
            "SIGTERM, so nothing would switch them off. Run the bench in a process of its own."
        )
    pace = Pace(setup.loaded.scenario.epoch_ns, setup.bench.busy_wait_s)
    with ExitStack() as opened:
        stations = []
        for name, spec in setup.bench.devices.items():
            try:
                stations.append(station := _station(setup, name, pace))
                opened.callback(station.close)
                if spec.mode == "real":
                    station.begin(arm=False)
            except (PortError, NotReady) as error:
                where = f"{setup.place_of(name)}: {spec.port or spec.link}"
                raise InputError(f"{where}: {str(error).rstrip('.')}.") from None
        with placing_refusals(setup.loaded):
            flight = BenchFlight(setup, stations, pace, is_live=is_live)
        opened.pop_all()
    return flight


def _station(setup: LoadedBench, name: str, pace: Pace) -> Station:
    spec = setup.bench.devices[name]
    fitting = fitting_of(spec, setup.loaded.scenario)
    if spec.port is None:
        return Emulated(name, spec, fitting)
    return (Real if fitting.is_real else Facing)(name, spec, fitting, pace)


def _core_maker(setup: LoadedBench) -> CoreMaker:
    if setup.bench.node is not None:
        return partial(RemoteCore, setup.bench.node)
    return Core if setup.is_lockstep else TimedCore


class BenchFlight(Flight):
    def __init__(
        self, setup: LoadedBench, stations: list[Station], pace: Pace, *, is_live: bool
    ) -> None:
        """It is live if it commands real actuators."""
        self.setup, self.stations = setup, stations
        self.pace = None if setup.is_lockstep else pace
        scenario = setup.loaded.scenario
        # The extra tick keeps the work of a batch from always falling just before a frame.
        batch_ns = None if setup.is_lockstep else _REAL_TIME_BATCH_NS + scenario.step_ns
        self._guard = Guard(stations)
        super().__init__(scenario, _core_maker(setup), batch_ns, self._make_rig)
        real_time_span = max(scenario.ticks(_REAL_TIME_SPAN_S), 1)
        self.span_ticks = _LOCKSTEP_SPAN_TICKS if setup.is_lockstep else real_time_span
        self._records = BenchRecords(stations, self.pace)
        self._real_actuators = [s for s in stations if isinstance(s, Real) and s.actuator]
        self._is_live = is_live
        if self._is_live:  # These signals would leave no time to switch off.
            self.stop_signals += [signal.SIGTSTP, signal.SIGQUIT]
            spare = signal.SIGUSR1, signal.SIGUSR2, signal.SIGALRM
            self.stop_signals += [s for s in spare if signal.getsignal(s) == signal.SIG_DFL]

    @property
    def topics(self) -> dict[str, Record]:
        return super().topics | self._records.topics

    @property
    def plots(self) -> list[tuple[str, Plot]]:
        return self._records.plots

    @contextmanager
    def flying(self, folder: Path) -> Iterator[None]:
        run_folder.write_whole(folder / run_folder.BENCH, self.setup.resolved_text())
        with self._records.storing_bytes(folder):
            gc.collect()
            gc.freeze()  # A full collection would take many frames.
            try:
                self._begin()
                yield
            finally:
                self._switch_off()
                gc.unfreeze()

    def advance(self, end_tick: int) -> None:
        super().advance(end_tick)
        if self.stop is None and self.is_over:
            if self._rig.wait_until(self.time_ns):
                self._switch_off()
            else:
                self.halt(self._rig.failure or "")

    def halt(self, reason: str) -> None:
        super().halt(reason)
        self._switch_off()

    def take_batch(self) -> tuple[History, dict[str, Array]]:
        history, messages = super().take_batch()
        return history, messages | self._records.take_batch(self._guard.lock)

    def close(self) -> None:
        for station in self.stations:
            station.close()
        super().close()

    def device_statuses(self) -> list[dict[str, Any]]:
        now = self.pace.now() if self.pace else self.time_ns
        with self._guard.lock:
            return [station.status(min(now, self.time_ns)) for station in self.stations]

    def notes(self) -> list[str]:
        unarmed = [] if self.setup.is_armed else [s.name for s in self._real_actuators]
        return [
            *super().notes(),
            *(f"Device {name} is not armed, and got no command." for name in unarmed),
            *(
                f"Device {station.name}: {trouble} ({count} in all)."
                for station in self.stations
                for trouble, count in station.troubles.items()
            ),
        ]

    def summary(self) -> dict[str, Any]:
        setup = self.setup
        about = {"name": setup.name, "lockstep": setup.is_lockstep, "armed": setup.is_armed}
        timing = self.pace and self.pace.timing()
        return {"bench": about | {"timing": timing, "devices": self.device_statuses()}}

    def _make_rig(self, flight: Flight) -> Rig:
        self.task_timing = flight.core.reader("task_timing", depth=4096)
        self._rig = Rig(flight, self.stations, self._guard, self.pace)
        return self._rig

    def _begin(self) -> None:
        # Real actuators come last, so that none is armed while another device is waited for.
        for station in sorted(self.stations, key=self._real_actuators.__contains__):
            try:
                station.begin(arm=self.setup.is_armed)
            except NotReady as error:
                self.halt(f"devices.{station.name}: {error}")
                return
        self.open_span(self.tick)  # The first uploads are slow, so they go before the clock starts.
        if self.pace is None:
            return
        for station in self.stations:
            station.poll()
        started_ns = self.pace.start()
        if isinstance(self.core, TimedCore):
            self.core.set_clock(self.scenario.epoch_ns, at_monotonic_ns=started_ns)
        if self._is_live:
            self._guard.watch(self.pace, self.setup.bench.stall_s)

    def _switch_off(self) -> None:
        self._guard.finish()
        if names := self._guard.unconfirmed:
            warning = f"{', '.join(names)} did not confirm being off. CUT THE POWER BY HAND"
            if self.stop is None or warning not in self.stop.reason:
                super().halt(f"{self.stop.reason}, and {warning}" if self.stop else warning)
