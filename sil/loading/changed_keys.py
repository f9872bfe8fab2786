"""The keys to which a user has given another value than they would have had."""

from typing import Any, NamedTuple

from sil.files.layers import Key, flatten, split_key
from sil.files.spec import Spec
from sil.loading.loader import Loaded
from sil.scenario import as_built
from sil.scenario.derived.values import superseded_defaults
from sil.scenario.schema import Scenario
from sil.scenario.shipped import is_shipped
from sil.scenario.tasks import TaskSpec

REQUIRED = object()
"""What a key would have had if it has no default."""


class Change(NamedTuple):
    before: Any
    is_in_base: bool
    """Whether it is stated by the user's own base file, and not by something that extends one."""


def _default(scenario: Scenario, key: Key) -> Any:
    if key[0] == "spacecraft" and len(key) > 2 and key[1] in scenario.members:
        return _default(scenario.members[key[1]], key[2:])
    table: Any = scenario
    for name in key[key[0] == as_built.NAME : -1]:
        table = table.get(name) if isinstance(table, dict) else getattr(table, name, None)
    field = type(table).model_fields.get(key[-1]) if isinstance(table, Spec) else None
    if field is not None and key[0] == as_built.NAME:
        return getattr(table, key[-1])
    if isinstance(table, TaskSpec) and key[-1] in superseded_defaults(
        table, has_activities=scenario.has_activities
    ):
        return None
    return REQUIRED if field is None or field.is_required() else field.default


def _is_zero(value: Any) -> bool:
    return all(map(_is_zero, value)) if isinstance(value, list) else value == 0


def _without(table: Key, stated: dict[Key, Any]) -> dict[Key, Any]:
    return {key: value for key, value in stated.items() if key[: len(table)] != table}


def changed_keys(loaded: Loaded) -> dict[Key, Change]:
    """A shipped file's keys are not the user's. A zero that replaces nothing asks for nothing."""
    shipped = sum(map(is_shipped, loaded.layers))
    base: dict[Key, Any] = {}
    later: dict[Key, Any] = {}
    for at, layer in enumerate(loaded.layers):
        for removed in map(split_key, layer.data.get("remove", [])):
            base, later = (_without(removed, stated) for stated in (base, later))
        (base if at < max(shipped, 1) else later).update(flatten(layer.data))
    changes, stated = {}, base | later
    for key, value in (later if shipped else stated).items():
        shared = key[2:] if key[0] == "spacecraft" and len(key) > 2 else ()
        is_in_base = key not in later or later[key] == base.get(key, REQUIRED)
        inherited = [base[key]] if key in base and (shipped or not is_in_base) else []
        inherited += [stated[shared]] if shared in stated else []
        before = inherited[0] if inherited else _default(loaded.scenario, key)
        if value != before and not (before is REQUIRED and _is_zero(value)):
            changes[key] = Change(before, is_in_base)
    return changes
