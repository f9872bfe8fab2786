"""Several spacecraft: each has the shared tables, with what its own table changes."""

from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import ValidationError

from fsw.declarations import messages
from fsw.support.spelling import hint
from sil.files.layers import Layer, merge, remove_key
from sil.files.problems import Problem, from_validation, refusal
from sil.loading.checks import conflicts, metric_problems
from sil.loading.orbit_file import replaced_keys
from sil.loading.spares import removing_spares_with_primaries
from sil.scenario import as_built
from sil.scenario.schema import Scenario
from sil.vehicle.sensors import cross_link

OWN_TABLES = (
    *("orbit", "attitude", *as_built.TABLES, as_built.NAME),
    *("forces", "tasks", "activities", "keep_out", "phases", "faults", "commands", "metrics"),
)


def with_members(scenario: Scenario, layers: list[Layer]) -> Scenario:
    """Checks each spacecraft, and writes every default into the spacecraft's own tables."""
    members, resolved, problems = {}, {}, []
    for name, table in scenario.spacecraft.items():
        shared = scenario.model_dump(exclude_none=True, exclude={"spacecraft", "requirements"})
        shared["analysis"]["paper"] = {}
        with removing_spares_with_primaries(shared):
            found = list(_take_removals(shared, table, name))
        if found:
            problems += found
            continue
        for key in replaced_keys(shared.get("orbit", {}), table.get("orbit")):
            del shared["orbit"][key]
        data: dict[str, Any] = {}
        merge(data, shared)
        merge(data, {key: value for key, value in table.items() if key != "remove"})
        offers: dict[str, list[str]] = {}
        try:
            member = members[name] = Scenario.model_validate(data, context=offers).as_member(name)
        except ValidationError as error:
            problems += [placed(one, name, table) for one in from_validation(error, offers)]
            continue
        problems += [placed(one, name, table) for one in conflicts(member)]
        removals = {"remove": table["remove"]} if "remove" in table else {}
        resolved[name] = removals | _changes(shared, member.model_dump(exclude_none=True))
    if not problems:
        scenario = scenario.model_copy(update={"spacecraft": resolved}).having_members(members)
        problems = list(_fleet_problems(scenario)) or list(metric_problems(scenario))
    if problems:
        raise refusal(layers, problems)
    return scenario


def _take_removals(
    shared: dict[str, Any], table: Mapping[str, Any], name: str
) -> Iterator[Problem]:
    place = "spacecraft", name
    for key in table.keys() - {*OWN_TABLES, "remove"}:
        advice = hint(key, OWN_TABLES) if key not in shared else "All spacecraft share it."
        yield Problem((*place, key), f"is not a table of one spacecraft. {advice}")
    removals = table.get("remove", [])
    if not isinstance(removals, list) or not all(isinstance(key, str) for key in removals):
        yield Problem((*place, "remove"), 'must be a list like ["wheels.z"]')
        return
    for dotted in removals:
        if dotted.partition(".")[0] not in OWN_TABLES or not remove_key(shared, dotted):
            yield Problem((*place, "remove"), f'it has no "{dotted}" to remove')


def placed(problem: Problem, name: str, table: Mapping[str, Any]) -> Problem:
    """Moves a problem into the spacecraft's own table if that has a part in it. Otherwise it stays
    among the shared tables."""
    head, *rest = problem.key or ("",)
    own = table.get(head, {})
    is_lone = head in ("orbit", "attitude", *as_built.LONE_TABLES)
    is_named = not is_lone and rest and isinstance(own, Mapping)
    if "remove" in table or (rest[0] in own if is_named else head in table):
        return problem._replace(key=("spacecraft", name, *problem.key))
    return problem


def _changes(shared: Mapping[str, Any], whole: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: _changes(shared[key], value)
        if isinstance(value, Mapping) and isinstance(shared.get(key), Mapping)
        else value
        for key, value in whole.items()
        if value != shared.get(key) and key not in ("spacecraft", "requirements")
    }


def _fleet_problems(scenario: Scenario) -> Iterator[Problem]:
    names = list(scenario.spacecraft)
    if scenario.ends_at_empty_tank:
        yield Problem(("ends_at_empty_tank",), "needs a scenario of one spacecraft")
    if scenario.ground.has_goal or scenario.ground.slots:
        yield Problem(("ground",), "sites, a phase and slots need a scenario of one spacecraft")
    for key in ("ahead", "behind") if scenario.formation else ():
        if (name := getattr(scenario.formation, key)) not in names:
            cause = f'there is no spacecraft "{name}". {hint(name, names)}'
            yield Problem(("formation", key), cause)
            return
    for name, member in scenario.members.items():
        others = [other for other in names if other != name]
        for sensor, source in member.sources.items():
            if source not in others:
                cause = f'"{source}" is not another spacecraft than {name}. {hint(source, others)}'
            elif (
                scenario.members[source].topics.get(cross_link.SENT)
                != messages()[cross_link.MESSAGE]
            ):
                cause = f'no task of {source} writes the topic "{cross_link.SENT}"'
            else:
                continue
            yield placed(
                Problem(("sensors", sensor, "source"), cause), name, scenario.spacecraft[name]
            )
