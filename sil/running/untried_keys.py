"""Finds the changed keys that a flight never put to use."""

from collections.abc import Iterator, Mapping

from pydantic import ValidationError

from fsw import CoreError
from fsw.core.local import Core, run_frames
from sil.files.layers import Key
from sil.ground.agents.tour import guidance
from sil.loading.changed_keys import REQUIRED, Change
from sil.numerics.kernels import Array
from sil.scenario.design import Underivable
from sil.scoring.monitors.budget import allocator_of
from sil.simulation.assembly import task_setups
from sil.simulation.flight import Flight
from sil.simulation.loop import History
from sil.vehicle.actuators.thruster import IGNITIONS

_UNUSED = "No effect in the time flown, because the task did the same without it"
_UNUSED_ON_BOARD = "The task did the same without it, but the ground's plan or budget may use it"


class _Shadow:
    """A second core, in which one parameter has its earlier value. It gets the flight's inputs,
    for as long as the parameter's task answers them with the same messages."""

    def __init__(self, flight: Flight, task: str, parameter: str, before: object) -> None:
        scenario, table = flight.scenario, flight.scenario.tasks[task]
        tables = scenario.tasks | {task: table.model_validate(dict(table) | {parameter: before})}
        setups, flown = task_setups(scenario.with_tasks(tables)), flight.core.tasks
        self._core = core = Core(setups, scenario.inputs)
        # Other tasks change too, if their values derive from this parameter.
        changed = {task} | {one.name for one in setups if one not in flown}
        written = [one.topic for one in core.wiring if one.task in changed and one.port.writes]
        self._readers = {
            topic: core.reader(topic, depth=flight.depths[topic])
            for topic in ("events", *written)
            if topic in flight.depths
        }
        self._epoch_ns, self._frames = scenario.epoch_ns, 0
        core.start(self._epoch_ns)

    def keeps_step(self, messages: Mapping[str, Array], now_ns: int) -> bool:
        """Takes a batch, which ends just before `now_ns`."""
        end = -((self._epoch_ns - now_ns) // self._core.frame_period_ns)
        inputs = {topic: messages[topic].tobytes() for topic in self._core.inputs}
        run_frames(self._core, self._epoch_ns, range(self._frames, end), inputs)
        self._frames = end
        return all(r.borrow().tobytes() == messages[t].tobytes() for t, r in self._readers.items())


class UntriedKeys:
    """For one spacecraft. The keys of a user's base file are not watched, since most are not meant
    to matter in every flight."""

    def __init__(self, flight: Flight, changes: Mapping[Key, Change]) -> None:
        self._flight, craft = flight, flight.scenario.craft
        self._unfired: dict[Key, str] = {}
        self._shadows: dict[Key, _Shadow] = {}
        self.watched: set[Key] = set()
        for key, change in changes.items():
            own = key[2:] if key[:2] == ("spacecraft", craft) else key
            if change.is_in_base or change.before is REQUIRED or len(own) < 3:
                continue
            table, name, *_ = own[own[0] == "as_built" :]
            if table == "thrusters" and name in flight.scenario.thrusters:
                self._unfired[key] = name
            elif table == "tasks" and self._can_shadow(name, own[2]):
                self.watched.add(key)
                try:
                    self._shadows[key] = _Shadow(flight, name, own[2], change.before)
                except (CoreError, Underivable, ValidationError):
                    continue  # The flight could not even start with the earlier value.
        self.watched |= self._unfired.keys()

    def _can_shadow(self, task: str, parameter: str) -> bool:
        """A user's code must not run twice, and a real-time flight has no time to spare."""
        core, tasks = self._flight.core, self._flight.scenario.tasks
        if core.is_remote or core.is_timed or any(one.code_file for one in tasks.values()):
            return False
        return task in tasks and bool(tasks[task].declaration.parameters.field_named(parameter))

    def take(self, history: History, messages: Mapping[str, Array]) -> None:
        for key, shadow in list(self._shadows.items()):
            if not shadow.keeps_step(messages, self._flight.time_ns):
                del self._shadows[key]
        if self._unfired:
            has_fired = history.actuators.thrusters[:, :, IGNITIONS].any(axis=0)
            fired = dict(zip(self._flight.scenario.thrusters, has_fired, strict=True))
            self._unfired = {key: name for key, name in self._unfired.items() if not fired[name]}

    def reasons(self) -> Iterator[tuple[Key, str]]:
        scenario = self._flight.scenario
        guide, has_budget = guidance(scenario), scenario.analysis.budget_from_year
        read_on_ground = guide and guide.name, has_budget and allocator_of(scenario)
        for key in self._shadows:
            yield key, _UNUSED_ON_BOARD if key[-2] in read_on_ground else _UNUSED
        for key in self._unfired:
            yield key, "The thruster never fired in the time flown, which may hide the effect of"


def untried(watchers: list[UntriedKeys]) -> dict[Key, str]:
    """What to say of each. A key that spacecraft share is untried only if none of them tried it."""
    found = [dict(watcher.reasons()) for watcher in watchers]
    tried = {
        key for own, one in zip(found, watchers, strict=True) for key in one.watched - own.keys()
    }
    return {key: remark for own in found for key, remark in own.items() if key not in tried}
