"""Judges a run's metrics against its scenario's requirements."""

from collections.abc import Mapping
from typing import Any

from sil.analysis.monitor import Growth
from sil.analysis.monitors import metrics_meant, monitors_for
from sil.scenario.schema import RequirementSpec, Scenario


def judge(
    scenario: Scenario, metrics: Mapping[str, float | None], ticks: int
) -> list[dict[str, Any]]:
    """The summary's entry for each requirement, after a run of this many ticks."""
    growths = {m.name: m.growth for monitor in monitors_for(scenario) for m in monitor.metrics}
    stated = scenario.requirements.items()
    # What is asked of one spacecraft by name replaces what is asked of all.
    required = {
        one: limits for name, limits in stated for one in metrics_meant(scenario, name, growths)
    }
    required |= {name: limits for name, limits in stated if name in growths}
    return [
        {
            "metric": name,
            "min": limits.min,
            "max": limits.max,
            "paper": limits.paper,
            "value": metrics[name],
            "passed": _verdict(limits, metrics[name], growths[name], ticks - scenario.stated_ticks),
        }
        for name, limits in required.items()
    ]


def _verdict(
    limits: RequirementSpec, value: float | None, growth: Growth, extra_ticks: int
) -> bool | None:
    """None where the run's length leaves the question open."""
    if growth is Growth.FIXED:
        extra_ticks = 0
    if extra_ticks > 0 and growth is Growth.TOTAL:
        return None
    if value is None:
        return None if extra_ticks < 0 else False
    is_low = limits.min is not None and value < limits.min
    is_high = limits.max is not None and value > limits.max
    if extra_ticks >= 0:
        return not (is_low or is_high)
    # Cut short, a run can still show that it stayed inside a bound, or that it left it for good.
    if growth is Growth.PEAK:
        return None if is_low else not is_high
    if growth is Growth.TROUGH:
        return None if is_high else not is_low
    return False if growth is Growth.TOTAL and is_high else None
