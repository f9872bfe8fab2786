"""The checks between a scenario's tables, which run once each table is valid by itself."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import gcd
from typing import Any

from fsw.declarations import messages
from fsw.support.spelling import hint
from sil.files.layers import Key
from sil.files.problems import Problem
from sil.files.spec import Unread
from sil.ground.agents import ground_problems
from sil.loading.activity_checks import activity_problems, derivation_problems
from sil.loading.fault_checks import fault_problems
from sil.loading.phase_checks import phase_problems, priority_problems, requirement_problems
from sil.loading.spares import spare_problems
from sil.loading.structure_checks import structure_problems
from sil.loading.wiring_checks import wiring_problems
from sil.scenario import as_built
from sil.scenario.commands import HealthCommand
from sil.scenario.devices import find_device
from sil.scenario.schema import Scenario
from sil.scenario.tasks import TaskSpec, running_order
from sil.scoring.monitors import metrics_meant, monitors_for
from sil.scoring.monitors.budget import allocator_of
from sil.vehicle.actuators import KINDS as ACTUATOR_KINDS
from sil.vehicle.motion.limits import SHORTEST_STEP_S
from sil.vehicle.sensors.cross_link import CrossLinkSpec

MAX_TICKS = 2_000_000_000
MOST_HELD_BACK = 100_000


def conflicts(scenario: Scenario) -> Iterator[Problem]:
    of_hardware = _hardware, structure_problems
    checks = _orbit, _timing, wiring_problems, *of_hardware, ground_problems, fault_problems
    of_tasks = _names_in_tasks, _orders, phase_problems, priority_problems, activity_problems
    is_sound = True
    for check in (*checks, _unmanaged_devices, spare_problems, *of_tasks, _analysis, _as_built):
        try:
            for problem in check(scenario):
                is_sound = False
                yield problem
        except Unread:
            is_sound = False
    if is_sound:
        yield from derivation_problems(scenario)


def _as_built(scenario: Scenario) -> Iterator[Problem]:
    """The hardware as built must pass the checks that the design passes."""
    yield from (found := list(as_built.problems(scenario)))
    checks = _timing, _hardware, structure_problems, fault_problems
    for check in checks if scenario.as_built and not found else ():
        for problem in () if any(check(scenario)) else check(scenario.built):
            if problem.key[0] in as_built.TABLES:
                yield problem._replace(key=(as_built.NAME, *problem.key))
            else:
                yield problem._replace(cause=f"as built, {problem.cause}")


def _orbit(scenario: Scenario) -> Iterator[Problem]:
    if (conflict := scenario.orbit.conflict_with(scenario.epoch_ns)) is not None:
        yield Problem(("orbit",), conflict)


def _unmanaged_devices(scenario: Scenario) -> Iterator[Problem]:
    """The core can mark only the actuators whose command is one of its own messages."""
    for name, command in scenario.commands.items():
        if isinstance(command, HealthCommand):
            with suppress(LookupError):  # The command's own check reports that.
                kind = ACTUATOR_KINDS.get(find_device(scenario, command.device).table)
                if kind and kind.message.name not in messages():
                    cause = f"the flight core has no manager of {kind.table} to mark it"
                    yield Problem(("commands", name, "device"), cause)


def _names_in_tasks(scenario: Scenario) -> Iterator[Problem]:
    for name, task in scenario.tasks.items():
        with suppress(Unread):
            yield from _device_names(scenario, name, task)


def _orders(scenario: Scenario) -> Iterator[Problem]:
    for table in ("tasks", "phases"):
        ordered = getattr(scenario, table)
        for name, one in ordered.items():
            others = [other for other in ordered if other != name]
            if one.after is not None and one.after not in others:
                cause = f'there is no other {table[:-1]} "{one.after}". {hint(one.after, others)}'
                yield Problem((table, name, "after"), cause)
        is_named = all(one.after in (None, *ordered) for one in ordered.values())
        if is_named and (stuck := [name for name in ordered if name not in running_order(ordered)]):
            yield Problem((table, stuck[0], "after"), f"goes in a loop among {', '.join(stuck)}")


def _timing(scenario: Scenario) -> Iterator[Problem]:
    if abs(1e9 * scenario.steps.attitude_s - scenario.step_ns) > 1e-3:
        yield Problem(("steps", "attitude_s"), "must be a whole number of nanoseconds")
        return
    timed: dict[tuple[str, ...], Any] = {("steps",): scenario.steps} | {
        (table, name): spec
        for table in ("sensors", "forces", "tasks")
        for name, spec in vars(scenario).get(table, {}).items()
    }
    times_s: dict[Key, float] = {}
    for place, spec in timed.items():
        with suppress(Unread):
            yield from _spans_of(place, spec)
        with suppress(Unread):
            times_s |= {(*place, key): getattr(spec, key) for key in _timed_keys(place, spec)}
    common_s = gcd(*(round(1e9 * seconds) for seconds in times_s.values())) / 1e9
    advice = f"; attitude_s = {common_s:.9g} would serve" * (common_s >= SHORTEST_STEP_S)
    for key, seconds in times_s.items():
        if round(1e9 * seconds) % scenario.step_ns:
            cause = f"is not a multiple of steps.attitude_s ({scenario.steps.attitude_s:g})"
            yield Problem(key, f"{seconds:g} {cause}{advice}")
    if scenario.flown_ticks > MAX_TICKS:
        cause = f"the run would take {scenario.flown_ticks:,} steps, and the limit is {MAX_TICKS:,}"
        yield Problem(("steps", "attitude_s"), cause)


def _timed_keys(place: Key, spec: Any) -> list[str]:
    """The keys that must be multiples of the step."""
    keys = ["orbit_s" if place == ("steps",) else "period_s"]
    has_offset = isinstance(spec, TaskSpec) and spec.offset_s < spec.period_s
    return keys + ["delay_s"] * isinstance(spec, CrossLinkSpec) + ["offset_s"] * has_offset


def _spans_of(place: Key, spec: Any) -> Iterator[Problem]:
    if isinstance(spec, CrossLinkSpec) and spec.delay_s > MOST_HELD_BACK * spec.period_s:
        yield Problem((*place, "delay_s"), f"is over {MOST_HELD_BACK:,} periods")
    elif isinstance(spec, TaskSpec) and spec.offset_s >= spec.period_s:
        cause = f"offset_s ({spec.offset_s:g}) is not below period_s ({spec.period_s:g})"
        yield Problem(place, cause)


def _analysis(scenario: Scenario) -> Iterator[Problem]:
    has_target = scenario.topics.get("attitude_target") == messages()["AttitudeTarget"]
    if scenario.analysis.pointing_about == "target" and not has_target:
        yield Problem(("analysis", "pointing_about"), 'needs a task that writes "attitude_target"')


def _hardware(scenario: Scenario) -> Iterator[Problem]:
    body = scenario.body
    idle = [t for t, kind in ACTUATOR_KINDS.items() if kind.is_torque_only and getattr(scenario, t)]
    if scenario.attitude.ideal and idle:
        yield Problem(("attitude", "ideal"), f"leaves {' and '.join(idle)} nothing to turn")
    with suppress(Unread):
        if scenario.ends_at_empty_tank and not (scenario.thrusters and body.propellant_kg > 0):
            yield Problem(("ends_at_empty_tank",), "needs a thruster and some propellant")
    for name, thruster in scenario.thrusters.items():
        others = [other for other in scenario.thrusters if other != name]
        partners: dict[str, Sequence[str | None]] = {
            "opposes": thruster.opposes,
            "fires_with": [thruster.fires_with],
        }
        for key, stated in partners.items():
            for other in stated:
                if other is not None and other not in others:
                    cause = f'there is no other thruster "{other}". {hint(other, others)}'
                    yield Problem(("thrusters", name, key), cause)
        if (partner := scenario.thrusters.get(thruster.fires_with or "")) and (
            name in partner.opposes or thruster.fires_with in thruster.opposes
        ):
            yield Problem(("thrusters", name, "fires_with"), "names a thruster that it opposes")


def _device_names(scenario: Scenario, name: str, task: TaskSpec) -> Iterator[Problem]:
    for field in task.declaration.parameters.fields:
        if field.devices and (stated := getattr(task, field.name)) is not None:
            devices = getattr(scenario, field.devices)
            for device in stated if field.is_table else [stated]:
                if device not in devices:
                    cause = f'"{device}" is not among the {field.devices}. {hint(device, devices)}'
                    yield Problem(("tasks", name, field.name), cause)


def lone_problems(scenario: Scenario) -> Iterator[Problem]:
    """The problems that only a scenario without a `[spacecraft]` table can have."""
    keys = [("formation",)] * bool(scenario.formation) + [("sensors", n) for n in scenario.sources]
    if keys:
        yield from (Problem(key, "needs two [spacecraft.NAME] tables") for key in keys)
    elif not any(as_built.problems(scenario)):
        yield from metric_problems(scenario)


def metric_problems(scenario: Scenario) -> Iterator[Problem]:
    members = scenario.members.values()
    if scenario.analysis.budget_from_year and not any(map(allocator_of, members)):
        cause = 'needs a task that turns ForceRequest into ThrustRequest, like "thrust_allocation"'
        yield Problem(("analysis", "budget_from_year"), cause)
    monitors = monitors_for(scenario)
    metrics = [metric.name for monitor in monitors for metric in monitor.metrics]
    for member in members:
        for name, spec in member.metrics.items():
            if metrics.count(f"{member.craft}_{name}".removeprefix("_")) > 1:
                yield Problem(("metrics", name), "a built-in metric has this name. Choose another")
            if (topic := spec.code.topic) is not None and topic not in member.topics:
                cause = f'there is no topic "{topic}". {hint(str(topic), member.topics)}'
                yield Problem(("metrics", name), cause)
    named: dict[tuple[str, ...], str] = {
        ("analysis", "paper", name): name for name in scenario.analysis.paper
    }
    named |= {
        ("requirements", key): one.metric or key for key, one in scenario.requirements.items()
    }
    for key, name in named.items():
        if not metrics_meant(scenario, name, metrics):
            yield Problem(key, f'this scenario has no metric "{name}". {hint(name, metrics)}')
    yield from requirement_problems(scenario, monitors)
