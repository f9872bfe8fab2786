"""What a scenario may state, though its author is unlikely to mean it."""

from __future__ import annotations

from collections.abc import Iterator
from math import gcd
from typing import TYPE_CHECKING

from sil.scenario.activity_notes import activity_notes
from sil.scenario.derived.figures import Figures
from sil.scenario.derived.values import derived_values
from sil.scenario.schema import Scenario
from sil.vehicle.motion.limits import shorter_steps_s
from sil.vehicle.structure.layout import has_plates

if TYPE_CHECKING:
    from sil.scenario.sampled_loop import Loop

_GAINS = "angle_gain_N_m_rad", "rate_gain_N_m_s_rad", "integral_gain_N_m_rad_s"
_LEAST_MARGIN, _ADVISED_MARGIN = 1.25, 2.0
"""Factors on the gains. The first allows for what the linear model leaves out."""
_MOST_TRIED = 12


def attitude_loops(scenario: Scenario) -> Iterator[tuple[str, Loop]]:
    """Each task that has gains on the angle and the rate, with its loop."""
    for name, task in () if scenario.attitude.ideal else scenario.tasks.items():
        values = dict(task) | derived_values(scenario, task)
        angle, rate, integral = (
            one if isinstance(one := values.get(key), list) and len(one) == 3 else None
            for key in _GAINS
        )
        if angle and rate:
            from sil.scenario.sampled_loop import Loop  # Slow to import.

            figures = Figures(scenario, task)
            yield name, Loop(angle, rate, figures.loop_period_s, figures.rate_window_s, integral)


def _unstable_loops(scenario: Scenario) -> Iterator[str]:
    """The truth flies such a loop as it is, since no shorter step of its own would steady it."""
    for name, loop in attitude_loops(scenario):
        from sil.scenario.sampled_loop import is_stable

        tasks, period_s = Figures(scenario, scenario.tasks[name]).loop_tasks, loop.period_s
        if is_stable(scenario.built, loop, _LEAST_MARGIN):
            continue
        advice = "No shorter period steadies it, so change its gains"
        for each_s in shorter_steps_s(round(1e9 * period_s))[:_MOST_TRIED]:
            if is_stable(
                scenario.built, loop._replace(period_s=each_s, window_s=each_s), _ADVISED_MARGIN
            ):
                step_s = gcd(scenario.step_ns, round(1e9 * each_s)) / 1e9
                advice = (
                    f"Lower its gains, or give {each_s:.9g} s to the periods of "
                    f"{', '.join(filter(scenario.tasks.__contains__, tasks))} "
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
    return [*_unstable_loops(scenario), *_forces_counted_twice(scenario), *activity_notes(scenario)]
