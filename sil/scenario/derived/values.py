"""Which of a task's parameters derive from the design, and their values."""

from typing import Any

from sil.scenario.derived import attitude, navigation, orbit_laws
from sil.scenario.derived.figures import Figures
from sil.scenario.derived.rule import Rule, Rules
from sil.scenario.design import Design

RULES: Rules = navigation.RULES | attitude.RULES | orbit_laws.RULES
_DIGITS = 4
"""A value is rounded, so that one which is copied from `sil show` flies the same."""


def rules_for(task: Any) -> dict[str, Rule]:
    return {} if task.code_file else RULES.get(task.type, {})


def superseded_defaults(task: Any, *, has_activities: bool) -> list[str]:
    """The parameters whose fixed default gives way to a derived one.

    A scenario of the first release must fly as it did. Such a scenario has no activities, and gives
    each task every parameter that has no fixed default.
    """
    fields = [task.declaration.parameters.field_named(name) for name in rules_for(task)]
    is_untuned = any(one.default is None and getattr(task, one.name) is None for one in fields)
    fixed = [one.name for one in fields if one.default is not None]
    return fixed if has_activities or is_untuned else []


def _rounded(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_rounded, value))
    return float(f"{value:.{_DIGITS}g}") if isinstance(value, float) else value


def derived_value(design: Design, task: Any, parameter: str) -> Any:
    """Raises `Underivable`."""
    return _rounded(rules_for(task)[parameter].value(Figures(design, task)))


def left_to_derive(task: Any) -> list[str]:
    return [name for name in rules_for(task) if getattr(task, name) is None]


def derived_values(design: Design, task: Any) -> dict[str, Any]:
    return {name: derived_value(design, task, name) for name in left_to_derive(task)}
