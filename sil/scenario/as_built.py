"""The `[as_built]` table: the hardware that the truth flies, where it differs from the design.

The flight code and the ground know only the design.
"""

from collections.abc import Iterator, Mapping
from functools import reduce
from typing import Any, NamedTuple, Protocol

from pydantic import ValidationError

from fsw.support.spelling import hint
from sil.files.layers import Key, flatten, merge
from sil.files.problems import Problem, from_validation
from sil.files.spec import Kind, Spec
from sil.scenario import devices
from sil.vehicle.structure.layout import SURFACE_TABLES

NAME = "as_built"
LONE_TABLES = ("body", "battery")
"""Each of the other tables holds a table for each of its parts."""
TABLES = (*LONE_TABLES, *SURFACE_TABLES, "slosh", "cells", "loads", *devices.TABLES)


class Design(Protocol):
    """A scenario, which also has each of `TABLES`."""

    @property
    def as_built(self) -> Mapping[str, Any]: ...


class Difference(NamedTuple):
    key: str
    design: Any
    as_built: Any


def parts(scenario: Design) -> dict[Key, Spec]:
    """The body and each of its parts, by the key of its table."""
    found: dict[Key, Spec] = {}
    for table in TABLES:
        held = getattr(scenario, table)
        if table not in LONE_TABLES:
            found |= {(table, name): held[name] for name in held}
        elif held is not None:
            found[table,] = held
    return found


def _changes(scenario: Design, place: Key) -> Any:
    return reduce(lambda table, name: table.get(name, {}), place, scenario.as_built)


def _built(design: Spec, changes: Mapping[str, Any], offers: Any = None) -> Spec:
    if not changes:
        return design
    table = design.model_dump(exclude_none=True)
    merge(table, design.with_implied(changes))
    return type(design).model_validate(table, context=offers)


def built_tables(scenario: Design) -> dict[str, Any]:
    """Each of `TABLES` as built, for a scenario that has no `problems`."""
    tables: dict[str, Any] = {table: None if table in LONE_TABLES else {} for table in TABLES}
    for place, design in parts(scenario).items():
        holder = tables if len(place) == 1 else tables[place[0]]
        holder[place[-1]] = _built(design, _changes(scenario, place))
    return tables


def _misplaced(scenario: Design) -> Iterator[Problem]:
    for table, stated in scenario.as_built.items():
        if table not in TABLES:
            yield Problem((NAME, table), f"is not a table of hardware. {hint(table, TABLES)}")
        elif not isinstance(stated, Mapping):
            yield Problem((NAME, table), "must be a table")
        elif getattr(scenario, table) is None:
            yield Problem((NAME, table), f"the design has no {table}")
        elif table not in LONE_TABLES:
            designed = getattr(scenario, table)
            for name, changes in stated.items():
                if name not in designed:
                    cause = f'"{name}" is not among the {table}. {hint(name, designed)}'
                    yield Problem((NAME, table, name), cause)
                elif not isinstance(changes, Mapping):
                    yield Problem((NAME, table, name), "must be a table")


def problems(scenario: Design) -> Iterator[Problem]:
    if misplaced := list(_misplaced(scenario)):
        yield from misplaced
        return
    for place, design in parts(scenario).items() if scenario.as_built else ():
        changes, offers = _changes(scenario, place), dict[str, list[str]]()
        if choices := [key for key in design.keys_of(Kind.CHOICE) if key in changes]:
            cause = "is a choice of the design, and not a property of the hardware"
            yield from (Problem((NAME, *place, key), cause) for key in choices)
            continue
        try:
            _built(design, changes, offers)
        except ValidationError as error:
            yield from from_validation(error, offers, (NAME, *place))


def differences(design: Design, built: Design) -> Iterator[Difference]:
    """All that the flight code is not told. It takes each key that states an error for zero."""
    for (place, designed), real in zip(parts(design).items(), parts(built).values(), strict=True):
        told = designed.model_dump(exclude_none=True)
        told |= {key: type(designed).model_fields[key].default for key in real.keys_of(Kind.ERROR)}
        known = dict(flatten(told, place))
        for key, value in flatten(real.model_dump(exclude_none=True), place):
            if value != known.get(key):
                yield Difference(".".join(key), known.get(key), value)
