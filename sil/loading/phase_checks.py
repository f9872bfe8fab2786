"""What the phases and the priorities of a scenario must agree on."""

from collections.abc import Iterator
from itertools import combinations

from fsw.declarations import TIMING_TOPICS, task_types
from fsw.support.spelling import hint
from sil.files.problems import Problem
from sil.scenario.flight_tasks import (
    ATTITUDE_TOPIC,
    SEQUENCER,
    Contest,
    arbiters,
    contests,
    goes_before_all,
    input_ports,
    named_thrusters,
    phases_of,
    rank,
    watches_attitude,
)
from sil.scenario.phases import PhaseEndSpec
from sil.scenario.schema import Scenario
from sil.scoring.monitor import Monitor
from sil.scoring.monitors import metrics_meant


def phase_problems(scenario: Scenario) -> Iterator[Problem]:
    if scenario.phases and not scenario.tasks:
        yield Problem(("phases",), "needs some tasks to put in charge")
        return
    order = scenario.phase_names
    commanded = {getattr(one, "phase", None) for one in scenario.commands.values()}
    for name, phase in scenario.phases.items():
        for task in phase.tasks:
            if task not in scenario.tasks:
                cause = f'there is no task "{task}". {hint(task, scenario.tasks)}'
                yield Problem(("phases", name, "tasks"), cause)
        if phase.until is not None:
            for key, cause in _end_causes(scenario, name, phase.until):
                yield Problem(("phases", name, "until", key), cause)
        elif name in order[:-1] and not commanded & {*order} - {name}:
            cause = "needs `until`, or a start_phase command, or the later phases never begin"
            yield Problem(("phases", name), cause)
    watched = {phase.until.topic for phase in scenario.phases.values() if phase.until} - {None}
    if len(watched) > (most := len(input_ports(task_types()[SEQUENCER], "watched"))):
        yield Problem(("phases",), f"can watch at most {most} topics, not {len(watched)}")


def _end_causes(scenario: Scenario, phase: str, end: PhaseEndSpec) -> Iterator[tuple[str, str]]:
    def is_idle(task: str) -> bool:
        return bool(named := phases_of(scenario.phases, task)) and phase not in named

    if end.tour_done and not scenario.ground.has_goal:
        yield "tour_done", "needs ground.sites or ground.phase"
    if end.event is not None:
        try:
            tasks = {n: t for n, t in scenario.flight_tasks.items() if t.type != SEQUENCER}
            raisers, _ = end.raisers(tasks)
            if all(map(is_idle, raisers)):
                yield "event", f"{raisers[0]} is not in charge in this phase, so it cannot raise it"
        except LookupError as error:
            yield "event", str(error)
    if end.topic is None:
        return
    writers = {one.topic: one.task for one in scenario.wiring if one.port.writes}
    topics = {
        name: message
        for name, message in scenario.topics.items()
        if name not in TIMING_TOPICS
        and (name not in writers or scenario.flight_tasks[writers[name]].type != SEQUENCER)
    }
    if end.topic not in topics:
        truth = "The flight code cannot see the truth. " * end.topic.startswith("truth.")
        yield "topic", f'there is no flight topic "{end.topic}". {truth}{hint(end.topic, topics)}'
    elif is_idle(writer := writers.get(end.topic, "")):
        yield "topic", f"{writer} writes it, and is not in charge in this phase"
    else:
        try:
            end.words(topics[end.topic])
        except LookupError as error:
            yield "field", str(error)


def requirement_problems(scenario: Scenario, monitors: list[Monitor]) -> Iterator[Problem]:
    """A requirement's phase must exist for its metric, and no limit is stated twice."""
    sources = {metric.name: monitor for monitor in monitors for metric in monitor.metrics}
    stated: dict[tuple[str, str | None], str] = {}
    for key, limits in scenario.requirements.items():
        name = limits.metric or key
        if (other := stated.setdefault((name, limits.phase), key)) != key:
            yield Problem(("requirements", key), f"limits the same metric as requirements.{other}")
        for metric in metrics_meant(scenario, name, sources) if limits.phase is not None else ():
            monitor, place = sources[metric], ("requirements", key, "phase")
            if monitor.measure is None:
                yield Problem(place, f"{metric} does not come from the flight, so it has no phase")
            elif limits.phase not in (phases := scenario.members[monitor.subject].phases):
                owner = f"{monitor.subject} has" if monitor.subject else "there is"
                advice = hint(str(limits.phase), phases) if phases else "Add [phases.NAME] tables."
                yield Problem(place, f'{owner} no phase "{limits.phase}". {advice}')


def priority_problems(scenario: Scenario) -> Iterator[Problem]:
    found = contests(scenario.tasks, scenario.phases)
    ranked = (
        [name for name, _ in contest.ports if not goes_before_all(scenario.tasks[name])]
        for contest in found
    )
    rivals = {name for names in ranked if len(names) > 1 for name in names}
    if any(contest.topic == ATTITUDE_TOPIC and len(contest.ports) > 1 for contest in found):
        watched = {topic for topic, arbiter in arbiters().items() if watches_attitude(arbiter)}
        rivals |= {
            one.task for one in scenario.wiring if one.port.writes and one.port.name in watched
        }
    for name, task in scenario.tasks.items():
        if task.stated_priority is not None and name not in rivals:
            cause = "has no effect, because no other task writes the same requests"
            if any(map(goes_before_all, scenario.tasks.values())):
                cause += ", except a safe mode, which goes before all"
            yield Problem(("tasks", name, "priority"), cause)
    for contest in found:
        if len(contest.ports) > (most := len(input_ports(contest.arbiter, "request"))):
            cause = (
                f'topic "{contest.topic}" has {len(contest.ports)} writers, and the limit is {most}'
            )
            yield Problem(("tasks", contest.ports[-1][0]), cause)
        else:
            yield from _ties(scenario, contest)


def _ties(scenario: Scenario, contest: Contest) -> Iterator[Problem]:
    """Between tasks that can want the same actuator at once."""
    tasks, phases = scenario.tasks, scenario.phases
    is_by_thruster = any("thrust_N" in (f.name for f in p.message.fields) for _, p in contest.ports)
    for (first, _), (second, _) in combinations(contest.ports, 2):
        if rank(phases, first, tasks[first]) != rank(phases, second, tasks[second]):
            continue
        when = [phases_of(phases, name) for name in (first, second)]
        used = [named_thrusters(tasks[name], scenario.device_lists) for name in (first, second)]
        is_apart = is_by_thruster and all(used) and used[0].isdisjoint(used[1])
        if not is_apart and not (all(when) and when[0].isdisjoint(when[1])):
            cause = (
                f'topic "{contest.topic}" is written twice: here and by tasks.{first}. Give one of '
                "them a higher priority, or put them in different phases"
            )
            yield Problem(("tasks", second), cause)
