"""What every kind of orbit file gives: objects, each with a state at some times."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import NamedTuple

from sil.environment.frames import State
from sil.environment.timescales import format_utc
from sil.environment.tle import ElementSet
from sil.files.errors import InputError
from sil.numerics.kernels import Array
from sil.numerics.vectors import vector

_NOTED_ABOVE_M, _NOTED_ABOVE_M_S, _REFUSED_ABOVE_M = 1.0, 1e-3, 10e3


class Span(NamedTuple):
    first_ns: int
    last_ns: int

    def distance_ns(self, time_ns: int) -> int:
        return max(self.first_ns - time_ns, time_ns - self.last_ns, 0)

    def __str__(self) -> str:
        return " to ".join(dict.fromkeys(map(format_utc, self)))


class Start(NamedTuple):
    state: State
    """In GCRF."""
    notes: list[str]


class Source(ABC):
    """One element set, state or stretch of ephemeris of one object. Only its names are read until
    it is chosen, so a mistake in another object of a catalogue does no harm."""

    kind: str
    """With its article, as a sentence names it."""

    def __init__(self, place: str, name: str, identifiers: Iterable[str] = ()) -> None:
        self.place, self.name = place, " ".join(name.split())[:100]
        self.identifiers = [
            one.strip()[:40] for one in identifiers if one.strip().upper() not in ("", "UNKNOWN")
        ]
        """The catalogue number and the international designator, as far as they are stated."""

    @property
    def label(self) -> str:
        name, number = f'"{self.name}"' if self.name else "", "".join(self.identifiers[:1])
        return f"{name} ({number})" if name and number else name or number

    @property
    @abstractmethod
    def span(self) -> Span:
        """The times of which it speaks."""

    @abstractmethod
    def start_at(self, time_ns: int) -> Start:
        """Raises `InputError` if it has no state at this time."""

    @staticmethod
    def default_ns(spans: list[Span]) -> int:
        """The file's own epoch, given all that it holds of one object."""
        return max(span.last_ns for span in spans)

    def _start_between(self, state: Array, error_m: float, error_m_s: float) -> Start:
        if not error_m <= _REFUSED_ABOVE_M:
            raise InputError(
                f"{self.place}: the points around the epoch are too far apart, or are not of one "
                f"orbit, so the state between them is not known to {_REFUSED_ABOVE_M / 1e3:g} km. "
                "Start at the time of a point."
            )
        metres, speed = (float(f"{error:.2g}") for error in (error_m, error_m_s))
        note = (
            f"The epoch lies between two points of {self.kind}, so the initial state is uncertain "
            f"by up to about {metres:g} m and {speed:g} m/s. At a point it is exact."
        )
        numbers, is_noted = state.tolist(), metres > _NOTED_ABOVE_M or speed > _NOTED_ABOVE_M_S
        return Start((vector(numbers), vector(numbers[3:])), [note] * is_noted)


class Sgp4Source(Source):
    @property
    @abstractmethod
    def elements(self) -> ElementSet: ...

    def start_at(self, time_ns: int) -> Start:
        elements = self.elements
        try:
            elements.check_way_to(time_ns)
        except ValueError as error:
            raise InputError(f"{self.place}: {error}.") from None
        note = f"SGP4 carried the elements of {format_utc(elements.epoch_ns)} to the epoch."
        return Start(elements.state_at(time_ns), [note] * (time_ns != elements.epoch_ns))
