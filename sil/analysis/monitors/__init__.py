"""The monitors. Each applies to any scenario that has the topics or the devices that it needs."""

from sil.analysis.monitor import Monitor
from sil.analysis.monitors import (
    bounds,
    microthrusters,
    navigation,
    operations,
    overflight,
    pointing,
    propulsion,
    repeat_track,
    slot,
    surroundings,
    torques,
    tracking,
    transfer,
)
from sil.scenario.schema import Scenario


def monitors_for(scenario: Scenario) -> list[Monitor]:
    """In the order of the report."""
    modules = (
        overflight,
        transfer,
        repeat_track,
        bounds,
        slot,
        microthrusters,
        torques,
        navigation,
        tracking,
        pointing,
        propulsion,
        operations,
        surroundings,
    )
    return [monitor for module in modules for monitor in module.monitors(scenario)]
