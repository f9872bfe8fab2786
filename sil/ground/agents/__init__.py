"""The ground agents. Each module here but `base` holds one, as its `AGENT`."""

from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module

from sil.files.problems import Problem
from sil.files.spec import Unread
from sil.ground.agents.base import Agent
from sil.scenario.schema import Scenario

_MODULES = [
    "slots",
    "earth_orientation",
    "timeline",
    "tour",
    "phases",
]
"""In the order in which they send what is due at the same time."""

AGENTS: list[type[Agent]] = [import_module(f"{__name__}.{name}").AGENT for name in _MODULES]


def agents_for(scenario: Scenario) -> list[Agent]:
    """A new agent of each kind that has work in this scenario."""
    return [agent(scenario) for agent in AGENTS if agent.serves(scenario)]


def ground_problems(scenario: Scenario) -> Iterator[Problem]:
    for agent in AGENTS:
        with suppress(Unread):
            yield from agent.problems(scenario)
