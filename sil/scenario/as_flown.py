"""A scenario as a run stores it, so that no later change of a default or a file can alter it."""

from typing import Any

from sil.scenario.derived.values import derived_values
from sil.scenario.schema import Scenario


def _tuned_tasks(scenario: Scenario) -> dict[str, Any]:
    """The tables of the tasks, with every derived value."""
    return {
        name: task.model_copy(update=derived_values(scenario, task)).model_dump(exclude_none=True)
        for name, task in scenario.tasks.items()
    }


def _own_tasks(member: Scenario, stated: dict[str, Any]) -> dict[str, Any]:
    """A spacecraft's own keys of its tasks, and those that derive from its design."""
    own = {
        name: {
            key: value
            for key, value in table.items()
            if key in stated.get(name, ()) or getattr(member.tasks[name], key) is None
        }
        for name, table in _tuned_tasks(member).items()
    }
    return {name: table for name, table in own.items() if table}


def with_derived(scenario: Scenario) -> dict[str, Any]:
    """Every key, with the values that derive from the design."""
    data = scenario.model_dump(exclude_none=True)
    if not scenario.spacecraft:
        return data | {"tasks": _tuned_tasks(scenario)}
    for name, table in data["spacecraft"].items():
        if tasks := _own_tasks(scenario.members[name], table.get("tasks", {})):
            own = table | {"tasks": tasks}
            data["spacecraft"][name] = {key: own[key] for key in ("remove", *data) if key in own}
    return data


def as_flown(scenario: Scenario) -> dict[str, Any]:
    """An orbit from a file is also replaced by the state that was read."""
    data, members = with_derived(scenario), scenario.members
    orbits = {name: one.orbit.as_flown(scenario.epoch_ns) for name, one in members.items()}
    if scenario.orbit.type != "file" and all(orbits[n] is m.orbit for n, m in members.items()):
        return data
    dumps = {name: orbit.model_dump(exclude_none=True) for name, orbit in orbits.items()}
    data["orbit"] = next(iter(dumps.values()))
    for name, table in data["spacecraft"].items():
        others = [key for key in table.get("remove", []) if key.partition(".")[0] != "orbit"]
        # In the order in which the loader writes them, so that a second run logs the same.
        own = {**table, "orbit": dumps[name]}
        ordered = {key: own[key] for key in data if key in own}
        data["spacecraft"][name] = {"remove": [*others, "orbit"], **ordered}
    return data
