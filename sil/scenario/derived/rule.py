from collections.abc import Callable
from typing import Any, NamedTuple

from sil.scenario.derived.figures import Figures


class Rule(NamedTuple):
    value: Callable[[Figures], Any]
    basis: str
    """What the value derives from, for `sil show` and the reference."""


Rules = dict[str, dict[str, Rule]]
"""By the type of task and the parameter."""


_NOISES = {
    "gps": "position_sigma_m",
    "gyro": "angle_random_walk_rad_sqrt_s",
    "star_tracker": "attitude_sigma_mrad",
    "magnetometer": "field_sigma_nT",
    "wheel_speeds": "speed_sigma_rad_s",
}


def _max_repeats(figures: Figures) -> int:
    ports = [port.name for port in figures.task.declaration.ports if port.name in _NOISES]
    sensors = {
        port: figures.design.sensors.get(figures.task.topics.get(port, port)) for port in ports
    }
    return 3 if all(getattr(one, _NOISES[port], 0.0) for port, one in sensors.items()) else 0


FROZEN_SENSORS = {
    "max_repeats": Rule(_max_repeats, "3 if its sensors have noise, which never repeats")
}


def stated_or(figures: Figures, parameter: str, rule: Callable[[Figures], Any]) -> Any:
    """The task's own value of another parameter, whether it is given or derived."""
    stated = getattr(figures.task, parameter)
    return rule(figures) if stated is None else stated
