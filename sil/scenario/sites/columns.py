"""The columns of a table of sites, and what their cells look like."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property

from sil.scenario.sites import vocabulary as known
from sil.scenario.sites.angles import Angle, angle_or_none, read_angle, split_pair
from sil.scenario.sites.headings import Heading
from sil.scenario.sites.wkt import is_wkt


def is_pair(cell: str) -> bool:
    """Whether it holds two angles that could hardly be anything else."""
    with suppress(ValueError):
        return all(angle.side or not angle.is_whole for angle in map(read_angle, split_pair(cell)))
    return False


class Column:
    def __init__(self, at: int, heading: str, cells: list[str]) -> None:
        self.at, self.heading = at, Heading.of(heading)
        self.cells = [cell for cell in cells if cell]

    def __str__(self) -> str:
        return f'"{self.heading.text[:60]}"' if self.heading.text else f"column {self.at + 1}"

    def _mostly(self, test: Callable[[str], object]) -> bool:
        """A few cells that do not fit are mistakes, which are named at their lines."""
        sample = self.cells[:25]
        return bool(sample) and 2 * sum(bool(test(cell)) for cell in sample) >= len(sample)

    @cached_property
    def angles(self) -> list[Angle]:
        return list(filter(None, map(angle_or_none, self.cells)))

    @cached_property
    def has_angles(self) -> bool:
        return self._mostly(angle_or_none)

    @cached_property
    def has_sides(self) -> bool:
        return self._mostly(known.sides_in)

    @property
    def has_points(self) -> bool:
        return self._mostly(is_wkt)

    @property
    def has_pairs(self) -> bool:
        return self._mostly(is_pair)

    @property
    def has_text(self) -> bool:
        return bool(self.cells) and not (self.has_angles or self.has_sides)

    @cached_property
    def sides(self) -> set[str]:
        """The hemispheres that its cells name, alone or beside a number."""
        if self.has_sides:
            return {side for cell in self.cells for side in known.sides_in(cell)}
        return {angle.side for angle in self.angles} - {""}

    @property
    def is_whole(self) -> bool:
        return all(angle.is_whole for angle in self.angles)

    @property
    def might_be_signs(self) -> bool:
        """Whether it has the few short values of a column of hemispheres in some language."""
        values = {cell.casefold() for cell in self.cells}
        sign = r"[+-]?[01](\.0)?|\D{1,24}"
        return 0 < len(values) <= 4 and all(re.fullmatch(sign, value) for value in values)

    @property
    def might_be_minutes(self) -> bool:
        return self.has_angles and all(angle.parts[0] < 60 for angle in self.angles)

    @property
    def has_other_units(self) -> bool:
        words = (set(known.words_in(cell)) for cell in set(self.cells[:25]))
        return any(some and some <= known.OTHER_UNITS for some in words)
