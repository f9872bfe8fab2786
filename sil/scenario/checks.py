"""What a scenario's tables must agree on, once each is sound by itself."""

from collections.abc import Iterable, Iterator, Sequence

from fsw.declarations import OWN_TOPICS, Port
from fsw.spelling import hint
from sil.analysis.monitors import metrics_meant, monitors_for
from sil.ground.checks import ground_problems
from sil.scenario.commands import command_problems
from sil.scenario.faults import fault_problems
from sil.scenario.problems import Problem
from sil.scenario.schema import UPLOADS, Scenario
from sil.scenario.tasks import TaskSpec, running_order
from sil.vehicle.actuators import COMMANDS
from sil.vehicle.sensors.cross_link import CrossLinkSpec

MAX_TICKS = 2_000_000_000
MOST_HELD_BACK = 100_000


def conflicts(scenario: Scenario) -> Iterator[Problem]:
    if (conflict := scenario.orbit.conflict_with(scenario.epoch_ns)) is not None:
        yield Problem(("orbit",), conflict)
    yield from _timing(scenario)
    yield from _wiring(scenario)
    yield from _hardware(scenario)
    yield from ground_problems(scenario)
    yield from fault_problems(scenario)
    yield from command_problems(scenario)
    for name, task in scenario.tasks.items():
        yield from _device_names(scenario, name, task)
        others = [other for other in scenario.tasks if other != name]
        if task.after is not None and task.after not in others:
            cause = f'there is no other task "{task.after}". {hint(task.after, others)}'
            yield Problem(("tasks", name, "after"), cause)
    if all(task.after in (None, *scenario.tasks) for task in scenario.tasks.values()):
        ordered = running_order(scenario.tasks)
        if stuck := [name for name in scenario.tasks if name not in ordered]:
            yield Problem(("tasks", stuck[0], "after"), f"goes in a loop among {', '.join(stuck)}")


def _timing(scenario: Scenario) -> Iterator[Problem]:
    if abs(1e9 * scenario.steps.attitude_s - scenario.step_ns) > 1e-3:
        yield Problem(("steps", "attitude_s"), "must be a whole number of nanoseconds")
        return
    times: dict[tuple[str, ...], float] = {("steps", "orbit_s"): scenario.steps.orbit_s}
    for name, sensor in scenario.sensors.items():
        times["sensors", name, "period_s"] = sensor.period_s
        if isinstance(sensor, CrossLinkSpec):
            times["sensors", name, "delay_s"] = sensor.delay_s
            if sensor.delay_s > MOST_HELD_BACK * sensor.period_s:
                yield Problem(("sensors", name, "delay_s"), f"is over {MOST_HELD_BACK:,} periods")
    for name, task in scenario.tasks.items():
        times["tasks", name, "period_s"] = task.period_s
        if task.offset_s < task.period_s:
            times["tasks", name, "offset_s"] = task.offset_s
        else:
            cause = f"offset_s ({task.offset_s:g}) is not below period_s ({task.period_s:g})"
            yield Problem(("tasks", name), cause)
    for key, seconds in times.items():
        if round(1e9 * seconds) % scenario.step_ns:
            step_s = scenario.steps.attitude_s
            yield Problem(key, f"{seconds:g} is not a multiple of steps.attitude_s ({step_s:g})")
    if scenario.flown_ticks > MAX_TICKS:
        cause = f"the run would take {scenario.flown_ticks:,} steps, and the limit is {MAX_TICKS:,}"
        yield Problem(("steps", "attitude_s"), cause)


def _hardware(scenario: Scenario) -> Iterator[Problem]:
    body = scenario.body
    if scenario.attitude.ideal and (scenario.wheels or scenario.magnetorquers):
        yield Problem(("attitude", "ideal"), "leaves wheels and magnetorquers nothing to turn")
    if (
        sum(panel.mass_kg for panel in scenario.panels.values())
        >= body.mass_kg - body.propellant_kg
    ):
        yield Problem(("body", "mass_kg"), "must be above that of the propellant and the panels")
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


def _wiring(scenario: Scenario) -> Iterator[Problem]:
    writers = dict.fromkeys(OWN_TOPICS, "the executive") | dict.fromkeys(UPLOADS, "the ground")
    claims = [(name, ("sensors", name)) for name in scenario.sensors] + [
        (task.topic_of(port), ("tasks", name))
        for name, task in scenario.tasks.items()
        for port in task.declaration.ports
        if port.writes
    ]
    for topic, key in claims:
        if topic in writers:
            yield Problem(key, f'topic "{topic}" is written twice: here and by {writers[topic]}')
        writers.setdefault(topic, ".".join(key))
    topics = scenario.topics
    for topic, message in COMMANDS.items():
        if topic in topics and topics[topic].name != message:
            key = next(key for claimed, key in claims if claimed == topic)
            yield Problem(key, f'topic "{topic}" goes to the actuators, and must carry {message}')
    for name, task in scenario.tasks.items():
        ports = {port.name: port for port in task.declaration.ports}
        for unknown in [port for port in task.topics if port not in ports]:
            cause = f'unknown port "{unknown}". {hint(unknown, ports)}'
            yield Problem(("tasks", name, "topics", unknown), cause)
        for port in ports.values():
            if (cause_or_none := _port_fault(scenario, task.topic_of(port), port)) is not None:
                is_stated = port.name in task.topics
                yield Problem(("tasks", name, *("topics", port.name) * is_stated), cause_or_none)


def _port_fault(scenario: Scenario, topic: str, port: Port) -> str | None:
    if not topic:
        return None if port.is_optional else "this port needs a topic"
    if port.writes:
        return None
    topics = scenario.topics
    if topic not in topics:
        fitting = [f'"{name}"' for name, message in topics.items() if message == port.message]
        if port.is_optional:
            fitting.append('"" to fly without it')
        advice = f" Set topics.{port.name} to {' or '.join(fitting)}." if fitting else ""
        return f'topic "{topic}" ({port.message.name}) is read but never written.{advice}'
    if topics[topic] != port.message:
        return f'topic "{topic}" carries {topics[topic].name}, not {port.message.name}'
    return None


def _device_names(scenario: Scenario, name: str, task: TaskSpec) -> Iterator[Problem]:
    for field in task.declaration.parameters.fields:
        if field.devices and (stated := getattr(task, field.name)) is not None:
            devices = getattr(scenario, field.devices)
            for device in stated if field.is_table else [stated]:
                if device not in devices:
                    cause = f'"{device}" is not among the {field.devices}. {hint(device, devices)}'
                    yield Problem(("tasks", name, field.name), cause)


def lone_problems(scenario: Scenario) -> Iterator[Problem]:
    """Of a scenario without a `[spacecraft]` table."""
    keys = [("formation",)] * bool(scenario.formation) + [("sensors", n) for n in scenario.sources]
    if keys:
        yield from (Problem(key, "needs two [spacecraft.NAME] tables") for key in keys)
    else:
        yield from metric_problems(scenario)


def metric_problems(scenario: Scenario) -> Iterator[Problem]:
    members = scenario.members.values()
    if scenario.analysis.budget_from_year and not any(
        m.has_task("thrust_allocation") for m in members
    ):
        yield Problem(("analysis", "budget_from_year"), 'needs a task of type "thrust_allocation"')
    metrics = [metric.name for monitor in monitors_for(scenario) for metric in monitor.metrics]
    tables: dict[tuple[str, ...], Iterable[str]] = {
        ("requirements",): scenario.requirements,
        ("analysis", "paper"): scenario.analysis.paper,
    }
    for table, names in tables.items():
        for name in names:
            if not metrics_meant(scenario, name, metrics):
                cause = f'this scenario has no metric "{name}". {hint(name, metrics)}'
                yield Problem((*table, name), cause)
