"""One spacecraft in closed loop: the compiled spans, and the slow or rare work between them."""

import signal
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import cached_property
from math import degrees
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fsw.core.local import Core
from fsw.core.task_setup import TaskSetup
from fsw.declarations import STAMP, Record, layout, messages
from sil.environment import magnetic
from sil.environment.constants import DAY_S, EARTH_RATE
from sil.environment.data_sets import DataSet
from sil.environment.harmonics import prepare_terms
from sil.environment.sky import itrf_from_gcrf, sky_knots
from sil.environment.space_weather import WEATHER, weather_data_set
from sil.environment.timescales import DAY_NS, format_utc
from sil.environment.world import World
from sil.files.plots import Plot
from sil.ground.agents import agents_for
from sil.numerics.kernels import Array, records, specialised
from sil.numerics.vectors import Vector, add_scaled, apply, vector
from sil.scenario.design_notes import design_notes
from sil.scenario.schema import Scenario
from sil.simulation import loop
from sil.simulation.assembly import build_vehicle, task_setups
from sil.simulation.callbacks import Callbacks
from sil.simulation.connection import Connection, DirectConnection
from sil.simulation.fault_injection import idle_faults
from sil.simulation.watches import Watches
from sil.vehicle.actuators import KINDS, ByKind
from sil.vehicle.motion.limits import FASTEST_TURN_RAD, MOST_RAD_IN_A_TICK, step_advice
from sil.vehicle.power import POWER_COLUMNS, SWITCH_TOPIC
from sil.vehicle.sensors import sensor_notes
from sil.vehicle.structure.layout import has_plates

INTERRUPTED = "it was interrupted"
_BATCHES_NS = [hours * 3600 * 10**9 for hours in (1, 2, 3, 6)]
"""The lengths of a batch. Each divides the period of the uploads, which are sent between
batches."""
_FEW_BATCH_TICKS, _MOST_BATCH_TICKS = 360, 7200
_EVENTS_PER_TICK = 8

CoreMaker = Callable[[list[TaskSetup], dict[str, Record]], Core]


class Stop(NamedTuple):
    """Why a run ended before its time."""

    time_s: float
    time_utc: str
    reason: str


class Flight:
    """Fly spans with `advance`. Each time that `is_batch_full`, call `take_batch`.

    Tables and log batches start at fixed simulation times, so the length of a span cannot change a
    result. `connect` makes the way to the core, and is called once `core` and `vehicle` exist. The
    latest message of each topic in `mirrored` is kept for `latest`.
    """

    def __init__(
        self,
        scenario: Scenario,
        make_core: CoreMaker = Core,
        batch_ns: int | None = None,
        connect: Callable[["Flight"], Connection] = lambda flight: DirectConnection(flight.core),
        mirrored: Collection[str] = (),
    ) -> None:
        self.scenario = scenario
        if batch_ns is None:  # Scoring a batch costs about as much as flying 60 steps.
            wanted_ns = _FEW_BATCH_TICKS * scenario.step_ns
            batch_ns = next((ns for ns in _BATCHES_NS if ns >= wanted_ns), _BATCHES_NS[-1])
        self.batch_ticks = min(max(batch_ns // scenario.step_ns, 1), _MOST_BATCH_TICKS)
        self.stop_signals = [signal.SIGINT, signal.SIGTERM, signal.SIGHUP]
        self.is_interrupted = False
        self.stop: Stop | None = None
        self._epoch_ns = scenario.epoch_ns
        self.core: Core = make_core(task_setups(scenario), scenario.inputs)
        self.agents = agents_for(scenario)
        depths = dict.fromkeys(self.core.topics, self.batch_ticks + 1)
        depths["events"] *= _EVENTS_PER_TICK
        depths["task_timing"] *= max(len(self.core.tasks) * self.core.is_timed, 1)
        depths["commands"] += sum(agent.most_commands for agent in self.agents)
        self.depths = depths
        """The most messages that a batch can hold of each topic."""
        self._readers = {name: self.core.reader(name, depth=size) for name, size in depths.items()}
        self.vehicle, self._noise = build_vehicle(scenario, self.core, self.batch_ticks)
        self._connection = connection = connect(self)
        self._watches = Watches(connection, self.core.topics, self.agents, mirrored)
        self._link = loop.Link(
            connection.address,
            ByKind(*(connection.open_output(kind.topic, kind.message) for kind in KINDS.values())),
            connection.open_output("attitude_target", messages()["AttitudeTarget"]),
            connection.open_output(SWITCH_TOPIC, messages()["LoadSwitches"]),
            self._watches.records,
        )
        self._callbacks = Callbacks(scenario.built, self.vehicle, self.core)
        span = scenario.environment, self._epoch_ns, scenario.flown_s, scenario.seed
        self._world = World(*span, has_gas=has_plates(scenario.built))
        self._magnetic = self._magnetic_terms(self._epoch_ns)
        self._magnetic_day = 0
        shapes = [(len(getattr(scenario, t)), kind.history_columns) for t, kind in KINDS.items()]
        self._history = loop.History(
            np.zeros(self.batch_ticks, layout(loop.STATE.fields)),
            ByKind(*(np.zeros((self.batch_ticks, *shape)) for shape in shapes)),
            np.zeros(self.batch_ticks),
            np.zeros((self.batch_ticks, POWER_COLUMNS * len(self.vehicle.battery))),
            np.zeros((self.batch_ticks, len(self.vehicle.parts.joints), 2)),
        )
        self.core.start(self._epoch_ns)
        frame_ticks = max(self.core.frame_period_ns // scenario.step_ns, 1)
        self.span_ticks = frame_ticks if self.core.is_remote else self.batch_ticks
        """The length of a span that ends soon enough to answer Ctrl-C."""
        clock = {
            "epoch_ns": self._epoch_ns,
            "step_ns": scenario.step_ns,
            "orbit_ticks": scenario.ticks(scenario.steps.orbit_s),
            "frame_ticks": 1 if self._connection.steps_every_tick else frame_ticks,
            "reentry_height": 1e3 * scenario.environment.reentry_height_km,
            "ends_at_empty_tank": scenario.ends_at_empty_tank,
            "callback": self._callbacks.address,
        }
        self._clocks = records(loop.CLOCK, [clock])
        self._begun_batch: int | None = None

    @property
    def members(self) -> dict[str, "Flight"]:
        return {self.scenario.craft: self}

    @property
    def tick(self) -> int:
        return int(self._clocks["tick"][0])

    @property
    def seconds(self) -> float:
        return self.tick * self.scenario.step_ns / 1e9

    @property
    def time_ns(self) -> int:
        return self._epoch_ns + self.tick * self.scenario.step_ns

    @property
    def topics(self) -> dict[str, Record]:
        """The topics of the messages that `take_batch` gives."""
        topics = self.core.topics.items()
        return {name: kind._replace(fields=STAMP + kind.fields) for name, kind in topics}

    @property
    def plots(self) -> list[tuple[str, Plot]]:
        """The plots that it adds to the report, each with its topic."""
        return []

    @property
    def is_complete(self) -> bool:
        """Whether it has done all that the ground asked, or flown its life, which ends the run."""
        has_lived = self.scenario.ends_at_empty_tank and self._is_tank_empty
        return has_lived or any(agent.is_done for agent in self.agents)

    @property
    def is_over(self) -> bool:
        return self.tick >= self.scenario.flown_ticks or self.is_complete or self.stop is not None

    @property
    def is_batch_full(self) -> bool:
        return self.tick == self._batch_start + self.batch_ticks

    def prepare(self) -> None:
        """Compiles the kernels, or loads them from the cache, without flying."""
        self._look_ahead()
        self._loop(self.tick, *self._loop_arguments())

    @contextmanager
    def flying(self, folder: Path) -> Iterator[None]:
        """Lasts from just before the first span until just after the last."""
        yield

    def close(self) -> None:
        self.core.close()

    def advance(self, end_tick: int) -> None:
        """Flies until `end_tick`, the end of the batch, work for a ground agent, or a stop."""
        self.fly_to(self.open_span(end_tick))

    def open_span(self, end_tick: int) -> int:
        """Does what is due before flying on. Returns the tick at which that is needed again."""
        if self._begun_batch != self._batch_start:
            self._begin_batch()
        for agent in self.agents:
            agent.send_due(self.core, self.time_ns)
        self._arguments = self._loop_arguments()
        due = (tick for agent in self.agents if (tick := agent.next_tick) and tick > self.tick)
        return min(end_tick, self._batch_start + self.batch_ticks, *due)

    def fly_to(self, tick: int) -> bool:
        """Flies within an open span. Returns False if a wake-up, an empty tank or a stop came
        first."""
        while (status := self._loop(tick, *self._arguments)) == loop.NEEDS_TABLES:
            if not self._look_ahead():
                status = loop.NOT_FINITE
                break
        if status == loop.WOKEN:
            self._watches.deliver()
        elif status not in (loop.SPAN_DONE, loop.EMPTIED):
            self.halt(self._connection.reason_to_stop() or self._reason_for(status))
        return status == loop.SPAN_DONE

    def latest(self, topic: str) -> Array:
        """The memory that holds the latest message of a mirrored topic; zeros before the first."""
        return self._watches.mirrors[topic]

    def halt(self, reason: str) -> None:
        self.stop = Stop(self.seconds, format_utc(self.time_ns), reason)

    def take_batch(self) -> tuple[loop.History, dict[str, Array]]:
        """The truth and every message since the last batch, valid until the next `advance`."""
        rows = self.tick - self._batch_start
        self._clocks["history_start"] = self.tick
        self._noise.refill()
        self.core.flush()
        states, actuators, *others = self._history
        noted = ByKind(*(table[:rows] for table in actuators))
        history = loop.History(states[:rows], noted, *(table[:rows] for table in others))
        return history, {name: reader.borrow() for name, reader in self._readers.items()}

    def notes(self) -> list[str]:
        """Sentences that qualify the results so far."""
        lost = {name: reader.lost for name, reader in self._readers.items() if reader.lost}
        idle = idle_faults(self.scenario, self.vehicle.faults)
        left_out = [("task" if t == "tasks" else "device", n) for t, n in self.scenario.left_out]
        return [
            *(
                f'The optional {kind} "{name}" does not fit this scenario, and is left out. With '
                f"optional_{kind}s = [], the loader says why."
                for kind, name in left_out
            ),
            *(note for agent in self.agents for note in agent.notes()),
            *self._tank_notes(),
            *design_notes(self.scenario),
            *sensor_notes(self.scenario.sensors, self.vehicle.sensors),
            *(f'Fault "{name}" touched nothing in the time flown.' for name in idle),
            *self.core.notes(),
            *self.scenario.orbit_notes,
            *self.scenario.site_notes,
            *self._world.notes(self.seconds),
            *magnetic.coverage_notes(self.time_ns),
            *(f'The log lacks {count} messages of "{name}".' for name, count in lost.items()),
        ]

    def data_sets(self) -> list[DataSet]:
        scenario, air = self.scenario, self.scenario.environment.atmosphere
        sets = [*self._world.data_sets(), magnetic.data_set(), *scenario.orbit.data_sets()]
        has_weather = any(one.name == WEATHER for one in sets)
        # The budget takes recorded weather, even where the flight's is constant.
        if air and scenario.analysis.budget_from_year and not has_weather:
            sets.append(weather_data_set(air))
        return sets

    def final_state(self) -> dict[str, Any]:
        """The true orbit after the last step, which no row of the history has."""
        body = self.vehicle.body[0]
        return {
            "time_ns": self.time_ns,
            "position_m": body["position"].tolist(),
            "velocity_m_s": body["velocity"].tolist(),
            "mass_kg": float(body["mass"]),
            "delta_v_m_s": float(body["delta_v"]),
        }

    def summary(self) -> dict[str, Any]:
        """The entries that it adds to the run's summary."""
        return {}

    def earth_fixed_velocity(self) -> Vector:
        """The true velocity in ITRF. It may be called during a tick."""
        body = self.vehicle.body[0]
        forces, seconds = self._world.forces, self.seconds
        at = sky_knots(forces.sky, forces.settings["sky_start_s"][0], seconds)
        axes = itrf_from_gcrf(forces.sky, at, seconds)
        x, y, _ = apply(axes, vector(body["position"].tolist()))
        return add_scaled(apply(axes, vector(body["velocity"].tolist())), EARTH_RATE, (y, -x, 0.0))

    def _tank_notes(self) -> list[str]:
        notes = []
        if self._is_tank_empty:
            notes.append("The tank is empty.")
            if self.is_complete and self.seconds < self.scenario.analysis.settle_days * DAY_S:
                notes.append(
                    "The run ended within analysis.settle_days, so settled metrics have no value."
                )
        elif self.scenario.ends_at_empty_tank:
            notes.append(
                "The run ended before the tank was empty, so lifetime_days is extrapolated."
            )
        return notes

    @property
    def _is_tank_empty(self) -> bool:
        return bool(self.scenario.thrusters and self.vehicle.body["propellant"][0] <= 0)

    @property
    def _batch_start(self) -> int:
        return int(self._clocks["history_start"][0])

    def _loop_arguments(self) -> tuple[Any, ...]:
        world = self._world.forces, self._magnetic
        calls = self._connection.calls.addresses()
        return self._clocks, self.vehicle, *world, self._history, self._link, *calls

    @cached_property
    def _loop(self) -> Callable[..., int]:
        return specialised(loop.advance, 0, *self._loop_arguments())

    def _look_ahead(self) -> bool:
        body = self.vehicle.body[0]
        return self._world.look_ahead(self.seconds, body["position"], body["velocity"])

    def _magnetic_terms(self, time_ns: int) -> Array:
        return prepare_terms(magnetic.igrf(time_ns, self.scenario.environment.magnetic_degree))

    def _begin_batch(self) -> None:
        now, self._begun_batch = self.time_ns, self._batch_start
        for agent in self.agents:
            agent.begin_batch(self.core, now, now + self.batch_ticks * self.scenario.step_ns)
        if (day := (now - self._epoch_ns) // DAY_NS) != self._magnetic_day:
            self._magnetic, self._magnetic_day = self._magnetic_terms(now), day

    def _reason_for(self, status: int) -> str:
        body = self.vehicle.body[0]
        if status == loop.CORE_FAILED:
            return self.core.failure
        if status == loop.CALLBACK_FAILED:
            return self._callbacks.failure
        if status == loop.REENTERED:
            tank = " with an empty tank" * self._is_tank_empty
            floor_km = self.scenario.environment.reentry_height_km
            return f"the spacecraft re-entered{tank}: its height is below {floor_km:g} km"
        if status in (loop.TOO_FAST, loop.TOO_STIFF):
            rate, most_rad = float(np.linalg.norm(body["rate"])), FASTEST_TURN_RAD
            motion = f"the body spins at {degrees(rate):.3g} deg/s"
            if status == loop.TOO_STIFF:
                rate, most_rad = float(body["unfollowed_rate"]), MOST_RAD_IN_A_TICK
                motion = f"the body nutates or flexes at up to {rate:.3g} rad/s"
            advice = step_advice(self.scenario.step_ns, 0.5 * most_rad / rate)
            step_s = self.scenario.steps.attitude_s
            return f"{motion}, too fast to follow with steps.attitude_s = {step_s:g}; {advice}"
        part = "orbit" if np.isfinite(body["rate"] + body["unfollowed_rate"]).all() else "attitude"
        return f"the true {part} is no longer finite"
