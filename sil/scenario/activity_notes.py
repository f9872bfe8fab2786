"""What the activities state, though their author is unlikely to mean it."""

from collections.abc import Iterator
from math import degrees, sqrt
from typing import Any

from sil.environment.constants import EARTH_MU, EARTH_RADIUS
from sil.numerics.vectors import angle_between, vector
from sil.scenario.activities import SiteActivitySpec, by_priority
from sil.scenario.derived.figures import Figures
from sil.scenario.derived.values import derived_values
from sil.scenario.schema import Scenario


def _flown(scenario: Scenario, parameter: str, beside: str) -> Any:
    """The value of a parameter in the first task that also has the other; None if there is none."""
    for task in scenario.tasks.values():
        if hasattr(task, beside) and hasattr(task, parameter):
            return derived_values(scenario, task).get(parameter, getattr(task, parameter))
    return None


def _shadowed(scenario: Scenario) -> Iterator[str]:
    ordered = by_priority(scenario.activities)
    for at, (name, one) in enumerate(ordered.items(), 1):
        charges = one.min_charge_percent, one.max_charge_percent
        has_limits = one.light != "any" or one.phases or one.places or charges != (None, None)
        if has_limits or one.first_target in ("thrust", "spacecraft", "guidance"):
            continue
        if later := list(ordered)[at:]:
            unless = ", unless a keep-out cone bars it" * bool(scenario.keep_out)
            yield (
                f'The activity "{name}" has no conditions, so it leaves no time for '
                f"{', '.join(later)}{unless}. A higher priority goes first."
            )
        return


def _barred(scenario: Scenario) -> Iterator[str]:
    for name, one in scenario.activities.items():
        if not isinstance(one, SiteActivitySpec) or one.first_target not in ("site", "nadir"):
            continue
        for cone, kept in scenario.keep_out.items():
            apart_deg = degrees(angle_between(vector(one.axis), vector(kept.axis)))
            if kept.earth_deg is not None and apart_deg <= kept.earth_deg:
                yield f'The activity "{name}" looks at the Earth, which keep_out.{cone} forbids.'


def _too_slow(scenario: Scenario) -> Iterator[str]:
    if (slew_rad_s := _flown(scenario, "max_slew_rate_rad_s", "activity_aims")) is None:
        return
    radius_m = Figures(scenario, None).perigee_m
    site_rad_s = sqrt(EARTH_MU / radius_m) / (radius_m - EARTH_RADIUS)
    for name, one in scenario.activities.items():
        if one.first_target == "site" and site_rad_s > slew_rad_s:
            yield (
                f"A site overhead moves at {degrees(site_rad_s):.2g} deg/s, but the slew rate is "
                f'{degrees(slew_rad_s):.2g} deg/s, so the activity "{name}" cannot follow high '
                "passes."
            )
    tumbling_rad_s = _flown(scenario, "tumbling_rate_rad_s", "calm_rate_rad_s")
    if tumbling_rad_s is not None and tumbling_rad_s <= slew_rad_s:
        yield "tumbling_rate_rad_s is not above the slew rate, so a slew will count as a tumble."


def activity_notes(scenario: Scenario) -> Iterator[str]:
    for notes in (_shadowed, _barred, _too_slow):
        yield from notes(scenario)
