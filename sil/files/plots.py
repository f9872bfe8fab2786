"""How a log's header describes a plot of one of its topics, for the report to draw."""

from typing import NamedTuple


class Plot(NamedTuple):
    title: str
    unit: str
    lines: dict[str, str]
    """A label for each column to draw."""
    limits: tuple[str, ...] = ()
    """Metrics in the plot's unit, whose requirements are drawn."""
    is_signed: bool = False
    """Whether limits and bounds apply to both signs."""
    bounds: tuple[str, ...] = ()
    """For each line, the column of its own bound."""
    goal: float | None = None
    """What the mission wants, where that is not a requirement."""
    as_points: bool = False
    """Marks only the rows that are not zero."""
