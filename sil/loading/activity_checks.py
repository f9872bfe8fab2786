"""What the activities, the loads and the derived values must agree on with the other tables."""

from collections.abc import Iterator

from fsw.declarations import MAX_ACTUATORS
from fsw.support.spelling import hint
from sil.files.problems import Problem
from sil.scenario.activities import LEAST_APART_DEG, BurnSpec, are_parallel
from sil.scenario.activity_tables import first_axis, sun_axis
from sil.scenario.derived.values import derived_value, left_to_derive
from sil.scenario.design import Underivable
from sil.scenario.flight_tasks import ATTITUDE_TOPIC, INTERPOSED, phases_of
from sil.scenario.schema import Scenario
from sil.scenario.steered_thruster import FURTHER_DIRECTIONS, is_orbit_law, steered_thruster


def _told(scenario: Scenario, parameter: str) -> list[str]:
    """The tasks that take this entry from the data sheet."""
    return [name for name, task in scenario.tasks.items() if getattr(task, parameter, 0) is None]


def _tasks(scenario: Scenario) -> Iterator[Problem]:
    flying = _told(scenario, "activity_aims")
    if not scenario.activities:
        yield from (Problem(("tasks", name), "needs [activities.NAME] tables") for name in flying)
        if scenario.keep_out:
            yield Problem(("keep_out",), "needs [activities.NAME] tables, whose slews keep to it")
        return
    if not flying:
        yield Problem(("activities",), "needs a task to fly them: tasks.activities.period_s = 1")
    for name in flying:
        if phases_of(scenario.phases, name):
            cause = "runs in every phase. Give each activity its own `phases` instead"
            yield Problem(("tasks", name), cause)
    targets = {
        t for one in scenario.activities.values() for t in (one.first_target, one.second_target)
    }
    has_guidance = INTERPOSED[ATTITUDE_TOPIC] in scenario.topics
    for name, task in scenario.tasks.items():
        if is_orbit_law(task.declaration) and not task.code_file and "thrust" not in targets:
            cause = "would thrust wherever the activities point. Add the table [activities.burn]"
            yield Problem(("tasks", name), cause)
            return
    if flying and has_guidance and not targets & {"thrust", "guidance"}:
        cause = (
            "take the attitude from the scenario's other task that writes attitude_target. Remove "
            'that task, or follow it with target = "guidance"'
        )
        yield Problem(("activities",), cause)
    if flying and "guidance" in targets and not has_guidance:
        cause = 'the target "guidance" needs another task that writes attitude_target'
        yield Problem(("activities",), cause)


def _burns(scenario: Scenario) -> Iterator[Problem]:
    burns = [name for name, one in scenario.activities.items() if isinstance(one, BurnSpec)]
    for name in burns[1:]:
        yield Problem(("activities", name), f'"{burns[0]}" is a burn already, and serves every law')
    if not burns:
        return
    place, thruster = ("activities", burns[0]), steered_thruster(scenario)
    own = [n for n in scenario.thrusters_for("orbit") if scenario.thrusters[n].spare_for is None]
    if thruster is None:
        yield Problem(place, 'needs a thruster whose role is "orbit"')
    elif thruster not in own:
        cause = f'"{thruster}" is not among the orbit thrusters. {hint(thruster, own)}'
        yield Problem((*place, "thruster"), cause)
    elif len(scenario.thrusters) > (most := MAX_ACTUATORS - len(FURTHER_DIRECTIONS)):
        yield Problem(place, f"allows a spacecraft at most {most} thrusters")


def _conditions(scenario: Scenario) -> Iterator[Problem]:
    has_charge = bool(scenario.writers_of("PowerStatus"))
    for name, one in scenario.activities.items():
        place = "activities", name
        for phase in one.phases:
            if phase not in scenario.phases:
                cause = f'there is no phase "{phase}". {hint(phase, scenario.phases)}'
                yield Problem((*place, "phases"), cause)
        for key in ("min_charge_percent", "max_charge_percent"):
            if getattr(one, key) is not None and not has_charge:
                cause = 'needs the task "power_manager", with a sensor of type "power"'
                yield Problem((*place, key), cause)
        if "spacecraft" in (one.first_target, one.second_target) and not scenario.sources:
            yield Problem(place, 'needs a sensor of type "cross_link" to point at "spacecraft"')


def _loads(scenario: Scenario) -> Iterator[Problem]:
    for name, load in scenario.loads.items():
        for activity in load.during:
            if activity not in scenario.activities:
                cause = f'there is no activity "{activity}". {hint(activity, scenario.activities)}'
                yield Problem(("loads", name, "during"), cause)
        if load.during and not scenario.writers_of("LoadSwitches"):
            cause = 'needs the task "power_manager", which switches the loads'
            yield Problem(("loads", name, "during"), cause)


def activity_problems(scenario: Scenario) -> Iterator[Problem]:
    for check in (_tasks, _burns, _conditions, _loads):
        yield from check(scenario)


def derivation_problems(scenario: Scenario) -> Iterator[Problem]:
    """For a scenario that has no other problem."""
    for name, one in scenario.activities.items():
        try:
            axis = first_axis(scenario, one)
        except Underivable as lack:
            yield Problem(("activities", name), f"needs its axis, because {lack}")
            continue
        if (
            one.second_axis
            and not getattr(one, "axis", None)
            and are_parallel(axis, one.second_axis)
        ):
            shown = ", ".join(f"{part:.3g}" for part in axis)
            cause = f"is within {LEAST_APART_DEG} degrees of the line of the first axis, [{shown}]"
            yield Problem(("activities", name, "second_axis"), cause)
    for name, task in scenario.tasks.items():
        for key in [*left_to_derive(task), *["sun_axis"] * (name in _told(scenario, "sun_axis"))]:
            try:
                sun_axis(scenario) if key == "sun_axis" else derived_value(scenario, task, key)
            except Underivable as lack:
                yield Problem(
                    ("tasks", name), f"{key} is missing, and has no default because {lack}"
                )
