from collections.abc import Callable
from typing import Any, NamedTuple

from sil.scenario.derived.figures import Figures


class Rule(NamedTuple):
    value: Callable[[Figures], Any]
    basis: str
    """What the value derives from, for `sil show` and the reference."""


Rules = dict[str, dict[str, Rule]]
"""By the type of task and the parameter."""


def stated_or(figures: Figures, parameter: str, rule: Callable[[Figures], Any]) -> Any:
    """The task's own value of another parameter, whether it is given or derived."""
    stated = getattr(figures.task, parameter)
    return rule(figures) if stated is None else stated
