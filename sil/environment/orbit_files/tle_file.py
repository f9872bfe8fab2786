"""A file of two-line element sets, with or without a line for each name."""

import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

from sil.environment import tle
from sil.environment.orbit_files.source import Sgp4Source, Span
from sil.files.errors import InputError

Line = tuple[int, str]
_NUMBER = re.compile(r"[12] +([A-Z]\d{4}|\d{1,5})[A-Z]? ")


def _is_line(text: str, number: int) -> bool:
    return text.startswith(f"{number} ") and len(text) > 30 and bool(_NUMBER.match(text))


def has_tle(text: str) -> bool:
    return any(_is_line(tle.plain(line), 1) for line in text.split("\n", 100)[:100])


class _Tle(Sgp4Source):
    kind = "a TLE"

    def __init__(self, path: Path, name: str, first: Line, second: Line) -> None:
        number, launch = _NUMBER.findall(first[1])[0], first[1][9:17].strip()
        designator = ""
        if re.fullmatch(r"\d{5}[A-Z]+", launch):
            designator = f"{19 if launch >= '57' else 20}{launch[:2]}-{launch[2:]}"
        super().__init__(f"{path}:{first[0]}", name.removeprefix("0 "), (number, designator))
        self._path, self._lines = path, (first, second)

    @cached_property
    def elements(self) -> tle.ElementSet:
        checked = []
        for number, (line, text) in enumerate(self._lines, 1):
            try:
                checked.append(tle.check_line(number, text))
            except ValueError as error:
                raise InputError(f"{self._path}:{line}: {error}.") from None
        try:
            return tle.parse(*checked)
        except ValueError as error:
            raise InputError(f"{self.place}: {error}.") from None

    @property
    def span(self) -> Span:
        return Span(self.elements.epoch_ns, self.elements.epoch_ns)


def tle_sources(path: Path, text: str) -> Iterator[Sgp4Source]:
    plain = enumerate(map(tle.plain, text.split("\n")), 1)
    lines, name = ((n, line) for n, line in plain if line and not line.startswith("#")), ""
    for number, line in lines:
        if _is_line(line, 2):
            raise InputError(f"{path}:{number}: line 2 of a TLE has no line 1 before it.")
        if not _is_line(line, 1):
            name = line
        elif _is_line((second := next(lines, (0, "")))[1], 2):
            yield _Tle(path, name, (number, line), second)
            name = ""
        else:
            raise InputError(f"{path}:{number}: line 1 of a TLE has no line 2 after it.")
