"""Validates the valid parts of a file that has mistakes, so that one refusal can also report the
conflicts among those parts."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from types import UnionType
from typing import Annotated, Any, TypeVar, Union, cast, get_args, get_origin

from pydantic import BeforeValidator, ConfigDict, TypeAdapter

from fsw.support.spelling import nearest
from sil.files.errors import InputError
from sil.files.layers import Key
from sil.files.problems import Problem
from sil.files.spec import ChosenBy, Spec, Unread

Table = TypeVar("Table", bound=Spec)

_MOST_TABLES = 64
_MOST_MISSPELT = 100
_STRICT = ConfigDict(strict=True, allow_inf_nan=False)


class PartialValidator:
    def __init__(self) -> None:
        self.problems: list[Problem] = []
        """The conflicts among the valid keys of single tables."""

    def table(self, spec: type[Table], given: Any, key: Key = ()) -> Table:
        """Builds the table from its valid keys. Asking it for any other key raises `Unread`."""
        with suppress(ValueError):
            return spec.model_validate(given)
        if not isinstance(given, dict):
            raise Unread
        fields, values = spec.model_fields, {}
        unknown = [name for name in given if name not in fields][:_MOST_MISSPELT]
        suspect = {nearest(name, fields) for name in unknown} | given.keys()
        for name in fields.keys() & given.keys():
            with suppress(Unread):
                kind = fields[name].rebuild_annotation()
                values[name] = self._value(kind, given[name], (*key, name))
        table = spec.model_construct(**values)
        for unread in suspect - values.keys():
            vars(table).pop(str(unread), None)
        for check in spec.__pydantic_decorators__.model_validators.values():
            try:
                if check.info.mode == "after":
                    check.func(table)
            except ValueError as error:
                if not isinstance(error, InputError):
                    self.problems.append(Problem(key, str(error)))
            except Unread:
                continue
        return cast(Table, table)

    def _value(self, kind: Any, given: Any, key: Key) -> Any:
        if not isinstance(given, dict):
            try:
                return TypeAdapter(tuple[kind], config=_STRICT).validate_python((given,))[0]
            except ValueError:
                raise Unread from None
        origin, inner = get_origin(kind), get_args(kind)
        if origin is Annotated:
            for note in inner[1:]:
                if isinstance(note, ChosenBy):
                    try:
                        return self.table(*note.choose(given), key)
                    except ValueError:
                        raise Unread from None
                if isinstance(note, BeforeValidator) and get_origin(inner[0]) is dict:
                    given = note.func(given)  # type: ignore[call-arg]
            return self._value(inner[0], given, key)
        if origin in (Union, UnionType):
            return self._value(inner[0], given, key)
        if origin is dict and len(given) <= _MOST_TABLES:
            return {name: self._value(inner[1], one, (*key, name)) for name, one in given.items()}
        if kind is Any:
            return given
        if isinstance(kind, type) and issubclass(kind, Spec):
            return self.table(kind, given, key)
        raise Unread


def further_problems(
    spec: type[Table], data: dict[str, Any], check: Callable[[Table], Iterable[Problem]]
) -> Iterator[Problem]:
    """The problems that `check` finds among the valid keys. If it fails on a value that it was not
    written for, it just stops, since the file is being refused anyway."""
    validator = PartialValidator()
    with suppress(Exception):
        table = validator.table(spec, data)
        yield from validator.problems
        yield from check(table)
