"""What a scenario may state, though its author is unlikely to mean it."""

from collections.abc import Iterator
from math import gcd

from sil.scenario.schema import Scenario
from sil.scenario.tasks import TaskSpec
from sil.vehicle.motion.limits import shorter_steps_s
from sil.vehicle.structure.layout import has_plates

_GAINS = "angle_gain_N_m_rad", "rate_gain_N_m_s_rad"
_MEASURED = "AttitudeEstimate", "RateEstimate"
_LEAST_MARGIN, _ADVISED_MARGIN = 1.25, 2.0
"""Factors on the gains. The first allows for what the linear model leaves out."""
_MOST_TRIED = 12


def _tasks_in_loop(scenario: Scenario, name: str) -> dict[str, TaskSpec]:
    """The controller, the filters that feed it, and the tasks that take its request."""
    own = [one for one in scenario.wiring if one.task == name and one.topic]
    read = {one.topic for one in own if one.port.message.name in _MEASURED}
    written = {one.topic for one in own if one.port.writes}
    others = (
        one.task for one in scenario.wiring if one.topic in (read if one.port.writes else written)
    )
    return {task: scenario.flight_tasks[task] for task in (name, *others)}


def _rate_window_s(scenario: Scenario, tasks: dict[str, TaskSpec]) -> float:
    """The time over which the loop's rate is a mean."""
    gyros = (scenario.sensors.get(one.topic) for one in scenario.wiring if one.task in tasks)
    periods_s = [one.period_s for one in gyros if one and one.type == "gyro"]
    windows_s = [getattr(task, "rate_window_s", None) or 0.0 for task in tasks.values()]
    return max(scenario.steps.attitude_s, *periods_s, *windows_s)


def _unstable_loops(scenario: Scenario) -> Iterator[str]:
    """The truth flies such a loop as it is, since no shorter step of its own would steady it."""
    for name, task in () if scenario.attitude.ideal else scenario.tasks.items():
        angle_gains, rate_gains = (getattr(task, key, None) for key in _GAINS)
        is_triple = [isinstance(one, list) and len(one) == 3 for one in (angle_gains, rate_gains)]
        if not (angle_gains and rate_gains and all(is_triple)):
            continue
        from sil.scenario.sampled_loop import Loop, is_stable  # Slow to import.

        tasks = _tasks_in_loop(scenario, name)
        period_s = max(one.period_s for one in tasks.values())
        loop = Loop(angle_gains, rate_gains, period_s, _rate_window_s(scenario, tasks))
        if is_stable(scenario.built, loop, _LEAST_MARGIN):
            continue
        advice = "No shorter period steadies it, so change its gains"
        for each_s in shorter_steps_s(round(1e9 * period_s))[:_MOST_TRIED]:
            if is_stable(
                scenario.built, Loop(angle_gains, rate_gains, each_s, each_s), _ADVISED_MARGIN
            ):
                step_s = gcd(scenario.step_ns, round(1e9 * each_s)) / 1e9
                advice = (
                    f"Lower its gains, or give {each_s:.9g} s to the periods of {', '.join(tasks)} "
                    f"and the gyro, and to any rate_window_s; attitude_s = {step_s:.9g} would serve"
                )
                break
        yield (
            f'By a linear model, the attitude loop of the task "{name}" is unstable, or nearly so, '
            f"at its period of {period_s:g} s. {advice}."
        )


def _forces_counted_twice(scenario: Scenario) -> Iterator[str]:
    body, environment = scenario.body, scenario.environment
    areas = {
        "body.drag_area_m2": environment.drag * body.drag_area_m2 * body.drag_coefficient,
        "body.solar_area_m2": environment.radiation_pressure * body.solar_area_m2,
    }
    if (keys := " and ".join(key for key in areas if areas[key])) and has_plates(scenario):
        yield f"The plates' forces add to those of {keys}. Set 0 there if the plates are the body."


def design_notes(scenario: Scenario) -> list[str]:
    return [*_unstable_loops(scenario), *_forces_counted_twice(scenario)]
