"""The ways in which a row can hold a site's coordinates. Each `ValueError` names its cell."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property

from sil.scenario.sites.angles import Angle, read_angle, split_pair
from sil.scenario.sites.columns import Column, is_pair
from sil.scenario.sites.vocabulary import AXES, axis_of, sides_in
from sil.scenario.sites.wkt import wkt_points

Position = tuple[float, float]
"""Degrees north and east."""


@contextmanager
def _about(subject: str, text: str, name: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f'the {subject} "{text[:40]}" of "{name}" {error}') from None


def position_of(texts: tuple[str, str], name: str) -> Position:
    """From a latitude and a longitude that nothing else qualifies."""
    degrees = []
    for axis, text in zip(AXES, texts, strict=True):
        with _about(axis, text, name):
            degrees.append(read_angle(text).degrees(axis))
    return degrees[0], degrees[1]


@dataclass
class Coordinate:
    """One axis of a table."""

    axis: str
    column: Column
    """That of the degrees, or of both axes in one cell."""
    finer: list[Column] = field(default_factory=list)
    """Those of the minutes and the seconds."""
    references: list[Column] = field(default_factory=list)
    """Those of the hemisphere."""
    positive: str = ""
    """The hemisphere that the heading gives a bare number."""
    letter_o: str = "o"
    """What that stands for, if the file shows it."""

    @cached_property
    def is_signed(self) -> bool:
        """Whether the file shows how it gives this axis its hemisphere. It is asked only once the
        references and the heading have been read."""
        column = self.column
        halves = (half for cell in filter(is_pair, column.cells) for half in split_pair(cell))
        is_stated = self.references or self.positive or column.has_points
        angles = column.angles or map(read_angle, halves)
        return bool(is_stated or any(angle.sign or angle.side for angle in angles))

    def degrees(self, text: str, cells: list[str], name: str) -> float:
        if not text:
            raise ValueError(f'"{name}" has no {self.axis}')
        finer = [cells[column.at] for column in self.finer]
        while finer and finer[-1] in ("", "0"):
            finer.pop()
        with _about(self.axis, " ".join([text, *finer]), name):
            angle = self._angle(text, finer)
            if sides := self._sides(angle, cells):
                if len(sides) > 1 or (angle.sign == "-" and sides & {"n", "e"}):
                    where = " and ".join(map(str, self.references))
                    raise ValueError(f"does not agree with the hemisphere in {where}")
                # Photo exports give a minus sign and the letter too.
                angle = angle._replace(sign="", side=sides.pop())
            return angle.degrees(
                self.axis, self.letter_o if self.positive == "o" else self.positive
            )

    def _angle(self, text: str, finer: list[str]) -> Angle:
        unsigned = [part.lstrip("-\N{MINUS SIGN}") or "0" for part in finer]
        angle = read_angle(" ".join([text, *unsigned]))
        if any(read_angle(part).sign == "-" for part in finer if part):
            if angle.parts[0] and angle.sign != "-":
                raise ValueError("has positive degrees and negative minutes or seconds")
            return angle._replace(sign="-")
        is_packed = len(angle.parts) == 1 and not angle.is_whole
        if is_packed and self.column.heading.parts == {"sexagesimal"}:
            raise ValueError(f"is one number, and {self.column} says that it has minutes")
        return angle

    def _sides(self, angle: Angle, cells: list[str]) -> set[str]:
        sides = {angle.side} - {""}
        for column in self.references:
            cell = cells[column.at]
            own = {side for side in sides_in(cell) if axis_of(side) == self.axis}
            if not own and (cell or not (angle.side or angle.sign or angle.parts == (0.0,))):
                found = f', which has "{cell[:20]}"' if cell else ""
                raise ValueError(f"has no hemisphere in {column}{found}")
            sides |= own
        return {self.letter_o if side == "o" else side for side in sides}


@dataclass
class Layout:
    coordinates: list[Coordinate]
    """In the order in which one cell holds them, if it holds both."""
    name: Column | None = None
    remarks: list[str] = field(default_factory=list)

    @property
    def used(self) -> list[Column]:
        own = ((one.column, *one.finer, *one.references) for one in self.coordinates)
        return [column for columns in own for column in columns]

    def is_blank(self, cells: list[str]) -> bool:
        return not any(cells[column.at] for column in self.used)

    def positions(self, cells: list[str], name: str) -> list[Position]:
        first, second = coordinates = self.coordinates
        texts = cells[first.column.at], cells[second.column.at]
        if first.column is second.column and texts[0]:
            with _about("position", texts[0], name):
                points = wkt_points(texts[0]) if first.column.has_points else []
                texts = texts if points else split_pair(texts[0])
            if points:
                return [position_of(point, name) for point in points]
            if (side := read_angle(texts[0]).side) and axis_of(side) != first.axis:
                coordinates = coordinates[::-1]
        found = {
            one.axis: one.degrees(text, cells, name)
            for one, text in zip(coordinates, texts, strict=True)
        }
        return [(found[AXES[0]], found[AXES[1]])]
