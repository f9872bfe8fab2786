"""The monitors. Each applies to any scenario that has the topics or the devices that it needs."""

from collections.abc import Collection

from sil.scenario.schema import Scenario
from sil.scoring.monitor import Monitor
from sil.scoring.monitors import (
    activities,
    bounds,
    budget,
    consistency,
    drag_free,
    flexing,
    formation,
    microthrusters,
    navigation,
    operations,
    overflight,
    pointing,
    power,
    propulsion,
    repeat_track,
    slot,
    surroundings,
    target_plane,
    torques,
    tracking,
    transfer,
    user_metrics,
)


def monitors_for(scenario: Scenario) -> list[Monitor]:
    """The monitors that apply, in the order of the report."""
    modules = (
        user_metrics,
        activities,
        overflight,
        transfer,
        target_plane,
        repeat_track,
        bounds,
        slot,
        drag_free,
        microthrusters,
        torques,
        navigation,
        consistency,
        tracking,
        pointing,
        flexing,
        propulsion,
        power,
        operations,
        surroundings,
    )
    each = [
        monitor.of(craft) if craft else monitor
        for craft, member in scenario.members.items()
        for module in modules
        for monitor in module.monitors(member)
    ]
    return [*formation.monitors(scenario), *budget.monitors(scenario), *each]


def metrics_meant(scenario: Scenario, name: str, metrics: Collection[str]) -> list[str]:
    """The metric of this name if there is one, and otherwise each spacecraft's metric of this
    name."""
    each = (f"{craft}_{name}" for craft in scenario.spacecraft)
    return [name] if name in metrics else [one for one in each if one in metrics]
