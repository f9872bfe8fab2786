"""Keys that have a better name, and still work under the old one.

A table lists its old names in `Spec.key_aliases`. Each layer is translated before it is merged, so
a file that uses an old name overrides one that uses the new name, and the other way round.
"""

from collections.abc import Callable, Iterable, Mapping, MutableMapping, Sequence
from copy import deepcopy
from functools import reduce
from operator import getitem
from typing import Any, get_args, get_origin

from sil.files.layers import Key, Layer, flatten, split_key
from sil.files.problems import Problem, refusal
from sil.files.spec import ChosenBy, Spec


def current_key(spec: type[Spec], key: Key, stated: Sequence[Any]) -> Key:
    """The key under its present name. `stated` is the data of the file so far and that of the
    layer, from which the type of each table on the way is known."""
    kinds: list[Any] = [spec]
    for name in key[:-1]:
        stated = [table.get(name) for table in stated if isinstance(table, Mapping)]
        kinds = [
            inner
            for kind in kinds
            for inner in _resolved(_annotations_under(kind, name), name, stated)
        ]
    aliases = {
        old: new for kind in filter(_is_spec, kinds) for old, new in kind.key_aliases.items()
    }
    return (*key[:-1], aliases[key[-1]]) if key and key[-1] in aliases else key


def _is_spec(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, Spec)


def _annotations_under(kind: Any, name: str) -> Sequence[Any]:
    if not _is_spec(kind):
        return get_args(kind)[1:]
    field = kind.model_fields.get(name)
    return [field.annotation, *field.metadata] if field else []


def _resolved(annotations: Sequence[Any], name: str, stated: Sequence[Any]) -> Iterable[Any]:
    """The specs, and the dicts of named tables, that a table with these annotations may be."""
    if chooser := next((one for one in annotations if isinstance(one, ChosenBy)), None):
        tables = [table for table in stated if isinstance(table, Mapping)]
        choices = [name, *(table[chooser.key] for table in tables if chooser.key in table)]
        choice = str(choices[-1]).strip().lower()
        is_built_in = choice in chooser.choices and not any("code_file" in one for one in tables)
        if chooser.spec_of and is_built_in:
            yield chooser.spec_of(choice)
        return
    for one in annotations:
        if _is_spec(one) or get_origin(one) is dict:
            yield one
        else:
            yield from _resolved(get_args(one), name, stated)


def translated(layer: Layer, current: Callable[[Key], Key]) -> Layer:
    """The layer with its keys, and those that it removes, under the names that `current` gives."""
    values, data = dict(flatten(layer.data)), deepcopy(layer.data)
    renamed = {key: new for key in values if (new := current(key)) != key}
    if twice := [old for old, new in renamed.items() if new in values]:
        cause = 'is the old name of "{}", which is stated too. Keep only one'
        raise refusal([layer], [Problem(old, cause.format(renamed[old][-1])) for old in twice])
    rename_keys(data, renamed)
    for (*table, name), removals in values.items():
        for at, dotted in enumerate(
            removals if name == "remove" and type(removals) is list else ()
        ):
            if (new := current(old := (*table, *split_key(str(dotted))))) != old:
                reduce(getitem, table, data)[name][at] = ".".join(new[len(table) :])
    return layer._replace(data=data, renamed={**layer.renamed, **renamed})


def rename_keys(data: MutableMapping[str, Any], renamed: Mapping[Key, Key]) -> None:
    for old, new in renamed.items():
        table = reduce(getitem, old[:-1], data)
        table[new[-1]] = table.pop(old[-1])
