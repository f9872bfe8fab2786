"""What a scenario may state, though its author is unlikely to mean it."""

from collections.abc import Iterator
from math import inf

from sil.scenario.schema import Scenario
from sil.vehicle.motion.limits import step_advice
from sil.vehicle.structure.layout import has_plates, mean_inertia

_GAINS = "angle_gain_N_m_rad", "rate_gain_N_m_s_rad"
_MARGIN = 0.5


def _longest_period_s(inertia: float, angle_gain: float, rate_gain: float) -> float:
    """A double integrator under a held proportional-derivative torque is stable below this period,
    by Jury's test."""
    if rate_gain == 0.0:
        return inf
    return 2.0 * min(inertia / rate_gain, rate_gain / angle_gain if angle_gain else inf)


def _unstable_loops(scenario: Scenario) -> Iterator[str]:
    """The truth flies such a loop as it is, since no shorter step of its own would steady it."""
    for name, task in scenario.tasks.items():
        angle_gains, rate_gains = (getattr(task, key, None) for key in _GAINS)
        is_triple = [isinstance(one, list) and len(one) == 3 for one in (angle_gains, rate_gains)]
        if scenario.attitude.ideal or not (angle_gains and rate_gains and all(is_triple)):
            continue
        moments = [row[axis] for axis, row in enumerate(mean_inertia(scenario.built))]
        longest_s = min(map(_longest_period_s, moments, angle_gains, rate_gains))
        if task.period_s >= longest_s:
            wanted_s, advice = _MARGIN * longest_s, ""
            if scenario.steps.attitude_s > wanted_s:
                advice = f", for which {step_advice(scenario.step_ns, wanted_s)}"
            yield (
                f'The attitude loop of the task "{name}" is unstable at its period_s of '
                f"{task.period_s:g}. Lower its gains, or run it and its inputs at least every "
                f"{wanted_s:.2g} s{advice}."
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
