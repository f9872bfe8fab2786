"""Latitudes and longitudes as people write them. Each `ValueError` completes a sentence."""

import re
import unicodedata
from contextlib import suppress
from typing import NamedTuple

from sil.files.textfile import PLAIN_DASHES
from sil.scenario.sites.vocabulary import LATITUDE, LONGITUDE, SIDES, axis_of, sides_in

_RANGES = {LATITUDE: (-90, 90), LONGITUDE: (-180, 360)}
_LONGEST = 80
_SIDE = r"[^\W\d_](?:[^\W\d_]|[. ]{1,2}(?=[^\W\d_]))*\.?"
_NUMBER = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?"
_MARKS = (
    "°º˚⁰∘*:'`\"“”度分秒도분초\N{ACUTE ACCENT}\N{PRIME}\N{DOUBLE PRIME}"
    "\N{LEFT SINGLE QUOTATION MARK}\N{RIGHT SINGLE QUOTATION MARK}"
)
_WORDS = re.compile(r"(?<=\d)\s*(?:degrees?|deg|d|min|m|sec|(?<=\d)o(?=\s*\d))(?![a-z])\.?")
_LETTER_SECONDS = re.compile(r"(?<=\d)([mM]\s*[\d.,]+)(?:s$|[sS](?=\s*[nsewNSEW]))")
"""A last capital S is south after a small m. After a capital M it is not clear."""
_EXIF_PART = r"(\d{1,12}(?:\.\d+)?)(?:/([1-9]\d{0,12}))?"
_EXIF = re.compile(r"[\[(]?" + r"(?:[,;]? )".join([_EXIF_PART] * 3) + r"[\])]?")
"""Degrees, minutes and seconds as programs print them from a photo: [33, 27, 1234/100]."""
_ANGLE = re.compile(
    rf"(?P<before>{_SIDE})?\s*(?P<sign>[+-])?\s*(?P<numbers>{_NUMBER}(?:(?:\s+|-|\s+-\s+){_NUMBER}){{0,2}})"
    rf"\s*(?P<after>{_SIDE})?\.?"
)
_NOT_AN_ANGLE = "is not an angle like -35.28 or 35°17' S"


class Angle(NamedTuple):
    parts: tuple[float, ...]
    """Degrees, and any minutes and seconds."""
    sign: str
    """"+", "-" or nothing."""
    side: str
    """The letter of its hemisphere, or nothing."""

    @property
    def is_whole(self) -> bool:
        return len(self.parts) == 1 and self.parts[0].is_integer()

    def degrees(self, axis: str, positive: str = "") -> float:
        """North or east. `positive` is the hemisphere in which a bare number lies."""
        side = self.side or positive
        if side and axis_of(side) != axis:
            raise ValueError(f"has a hemisphere that no {axis} has. Are the columns swapped?")
        if side == "o":
            raise ValueError("has an O, which may be east (Ost) or west (Oeste). Write E or W")
        size = sum(part / 60**place for place, part in enumerate(self.parts))
        degrees, (lowest, highest) = -size if self.sign == "-" else size, _RANGES[axis]
        if not lowest <= degrees <= highest:
            raise ValueError(f"is not from {lowest} to {highest} degrees")
        degrees *= SIDES[side][1] if side else 1
        return degrees + 360.0 * ((degrees < -180.0) - (degrees > 180.0))


def read_angle(text: str) -> Angle:
    if len(text) > _LONGEST:
        raise ValueError(_NOT_AN_ANGLE)
    if re.fullmatch(r"\d[^M]*\dM\s*[\d.,]+S", text):
        raise ValueError("ends in an S that may be seconds or south. Write it like 33d27m00s S")
    text = re.sub(r"^([-+NSEW].*\dM\s*[\d.,]+)S$", r"\1", text)
    plain = _LETTER_SECONDS.sub(r"\1 ", text).lower().translate(PLAIN_DASHES).lstrip("=")
    if exif := _EXIF.fullmatch(plain):
        ratios = zip(exif.groups()[::2], exif.groups("1")[1::2], strict=True)
        parts = [float(above) / int(below) for above, below in ratios]
        while len(parts) > 1 and not parts[-1]:
            parts.pop()
        plain = " ".join(map(repr, parts))
    plain = re.sub(f"[{_MARKS}]", " ", _WORDS.sub(" ", plain))
    if not (match := _ANGLE.fullmatch(unicodedata.normalize("NFKC", plain).strip())):
        raise ValueError(_NOT_AN_ANGLE)
    named = [sides_in(word) for word in match.group("before", "after") if word]
    if any(len(sides) != 1 for sides in named):
        raise ValueError(_NOT_AN_ANGLE)
    if len(named) + (match["sign"] == "-") > 1:
        raise ValueError("gives its hemisphere twice. Write a minus sign or a letter, not both")
    if re.match(r"\d{4}", match["numbers"]):
        raise ValueError("has its degrees and minutes run together, or is not in degrees")
    parts = [float(part.replace(",", ".")) for part in re.findall(_NUMBER, match["numbers"])]
    if any(part >= 60 for part in parts[1:]) or not all(part.is_integer() for part in parts[:-1]):
        raise ValueError("must have minutes and seconds below 60, and decimals only at its end")
    return Angle(tuple(parts), match["sign"] or "", named[0][0] if named else "")


def angle_or_none(text: str) -> Angle | None:
    with suppress(ValueError):
        return read_angle(text)
    return None


def split_pair(text: str) -> tuple[str, str]:
    """The two angles of one cell, which must be written alike."""
    plain, found = text.strip("()[] ") if len(text) <= 2 * _LONGEST else "", set()
    for gap in re.finditer(r"\s*[,;/|]\s*|\s+|(?<=[NS])(?=\d)", plain):
        halves = plain[: gap.start()], plain[gap.end() :]
        first, second = map(angle_or_none, halves)
        if first and second and bool(first.side) == bool(second.side):
            is_decimal_comma = gap[0] == "," and first.is_whole and second.is_whole
            if first.side or (len(first.parts) == len(second.parts) and not is_decimal_comma):
                found.add(halves)
    if len(found) != 1:
        raise ValueError("is not two angles like -35.28, 149.13")
    return found.pop()
