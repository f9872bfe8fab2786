"""What every table of a scenario is built from."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from enum import Enum
from math import hypot
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    model_validator,
)
from pydantic_core import core_schema

from fsw.support.spelling import hint
from sil.numerics.vectors import Vector, add, cross, unit, vector


class Unread(Exception):
    """A check asked a partly valid table for a key that has a mistake, so the check is skipped."""


class Kind(Enum):
    """For the `Annotated` of a key in a table of hardware. Other keys are physical properties."""

    CHOICE = "a choice of the design, which cannot differ as built"
    ERROR = "an error of the hardware, of which the flight code is never told"


@dataclass(frozen=True)
class Repeats:
    """For the `Annotated` of a table that may hold again any key of these tables beside it."""

    tables: tuple[str, ...]


class Spec(BaseModel):
    """A table of a scenario: no unknown keys, no text for a number, nothing infinite."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, strict=True, allow_inf_nan=False, defer_build=True
    )

    key_aliases: ClassVar[Mapping[str, str]] = {}
    """The present name of each key that has been renamed, by its old name."""

    if not TYPE_CHECKING:  # A type checker would otherwise accept any name as a key.

        def __getattr__(self, name: str) -> Any:
            if name in type(self).model_fields:
                raise Unread
            return super().__getattr__(name)

    @classmethod
    def keys_of(cls, kind: Kind) -> list[str]:
        return [name for name, field in cls.model_fields.items() if kind in field.metadata]

    def idle_keys(self) -> dict[str, str]:
        """The keys that the table's other keys leave without effect, each with the reason."""
        return {}

    def with_implied(self, changes: Mapping[str, Any]) -> Mapping[str, Any]:
        """These changes to the table, and any that follow from them."""
        return changes

    @model_validator(mode="before")
    @classmethod
    def _offer_keys(cls, table: Any, info: ValidationInfo) -> Any:
        """Notes the valid keys beside each unknown one, for the error's suggestion."""
        if isinstance(table, dict) and info.context is not None:
            for key in table.keys() - cls.model_fields.keys():
                info.context[key] = list(cls.model_fields)
        return table


@dataclass(frozen=True, eq=False)
class ChosenBy:
    """For the `Annotated` of a table whose other keys depend on this one. With `own_spec_of`, the
    table may instead take them from a `code_file`. With `otherwise`, that serves for any other
    value. `implied` has the choice that another key implies where this one is left out."""

    key: str
    choices: Collection[str]
    spec_of: Callable[[str], type[Spec]] | None
    own_spec_of: Callable[[str, str], tuple[str, type[Spec]]] | None = None
    otherwise: type[Spec] | None = None
    implied: Mapping[str, str] | None = None

    def __get_pydantic_core_schema__(self, *_: Any) -> core_schema.CoreSchema:
        written = core_schema.plain_serializer_function_ser_schema(
            lambda spec: spec.model_dump(exclude_none=True)
        )
        return core_schema.with_info_plain_validator_function(self._validate, serialization=written)

    def _validate(self, table: Any, info: ValidationInfo) -> Spec:
        spec, table = self.choose(table)
        return spec.model_validate(table, context=info.context)

    def choose(self, table: Any) -> tuple[type[Spec], dict[str, Any]]:
        if not isinstance(table, dict):
            raise ValueError("must be a table")
        for other, choice in (self.implied or {}).items():
            table = {self.key: choice, **table} if other in table else table
        if self.key not in table:
            raise ValueError(f"{self.key} is missing. {hint('', self.choices)}")
        stated, code_file = str(table[self.key]), table.get("code_file")
        if self.own_spec_of and code_file is not None:
            if not code_file or not isinstance(code_file, str) or "\0" in code_file:
                raise ValueError("code_file must be a path in quotes")
            chosen, spec = self.own_spec_of(stated, code_file)
        elif self.spec_of is None:
            raise ValueError("code_file is missing")
        elif (chosen := stated.strip().lower()) in self.choices:
            spec = self.spec_of(chosen)
        elif self.otherwise and isinstance(table[self.key], str):
            chosen, spec = stated.strip(), self.otherwise
        else:
            own = " One of your own needs a code_file." * bool(self.own_spec_of)
            own += "".join(
                f' A table with {other} is a "{one}".'
                for other, one in (self.implied or {}).items()
            )
            raise ValueError(f'unknown {self.key} "{stated}". {hint(stated, self.choices)}{own}')
        return spec, {**table, self.key: chosen}


def to_unit(numbers: list[float]) -> list[float]:
    length = hypot(*numbers)
    if length == 0.0:
        raise ValueError("must not be all zero")
    # A vector that is already of unit length stays as it is, so a resolved scenario is stable.
    return numbers if abs(length - 1.0) < 1e-14 else [number / length for number in numbers]


def _to_lower(text: Any) -> Any:
    return text.strip().lower() if isinstance(text, str) else text


def to_numbers(value: Any) -> list[float]:
    """Validates a key that takes one number or a list, and returns a list."""
    numbers = value if isinstance(value, list) else [value]
    if not numbers or not all(type(n) in (int, float) and abs(n) < 1e300 for n in numbers):
        raise ValueError("must be a finite number, or a list of them")
    return [float(number) for number in numbers]


ANY_CASE = BeforeValidator(_to_lower)
"""Lets a choice among words be written in any letter case."""
Triple = Annotated[list[float], Field(min_length=3, max_length=3)]


def triple_within(bound: float) -> Any:
    """For a field's `Annotated`: no component may be larger than `bound`."""

    def check(numbers: list[float]) -> list[float]:
        if max(map(abs, numbers)) > bound:
            raise ValueError(f"each component must be from {-bound:g} to {bound:g}")
        return numbers

    return AfterValidator(check)


Direction = Annotated[Triple, AfterValidator(to_unit)]
Place = Annotated[Triple, triple_within(1000)]
Seconds = Annotated[float, Field(ge=1e-6, le=1e9)]
Misalignment = Annotated[Triple, triple_within(300), Kind.ERROR]


class ImperfectSpec(Spec):
    """A device with a fixed scale error and misalignment, of which the flight code is not told."""

    scale_error_ppm: Annotated[float, Kind.ERROR] = Field(
        0.0, gt=-1e6, le=1e6, description="Fixed error of scale"
    )
    misalignment_mrad: Misalignment = Field(
        [0.0, 0.0, 0.0], description="Small rotation e; a vector v becomes v - e x v"
    )

    @property
    def gain(self) -> float:
        return 1.0 + 1e-6 * self.scale_error_ppm

    @property
    def misalignment_rad(self) -> Vector:
        return vector([1e-3 * angle for angle in self.misalignment_mrad])

    def true_axis(self, nominal: list[float]) -> Vector:
        axis = vector(nominal)
        return unit(add(axis, cross(axis, self.misalignment_rad)))
