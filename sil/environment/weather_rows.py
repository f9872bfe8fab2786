"""A day of space weather, as each kind of file gives it."""

from collections.abc import Iterable
from math import nan
from typing import NamedTuple

OBSERVED, PREDICTED, MONTHLY, FITTED = range(4)
"""The kinds of row, best first. The last is a fit of the solar cycle, in monthly rows too."""
_BLANKS = ("", "-", "na", "n/a", "#n/a", "null")

Mistakes = list[tuple[int, str]]
"""The line and the cause of each mistake."""


class Day(NamedTuple):
    mjd: int
    kind: int
    line: int
    values: tuple[float, ...]
    """Observed F10.7, its centred 81-day mean, Ap, and the eight 3-hourly ap. NaN if blank."""


def numbers_in(words: Iterable[str], line: int, mistakes: Mistakes) -> tuple[float, ...]:
    numbers = []
    for word in words:
        try:
            plain = word.replace(",", ".").replace("\N{MINUS SIGN}", "-")
            numbers.append(nan if plain.lower() in _BLANKS else float(plain))
        except ValueError:
            mistakes.append((line, f'"{word[:40]}" is not a number'))
    return tuple(numbers)
