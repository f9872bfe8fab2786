"""What the heading of a column says about it."""

import re
from typing import NamedTuple

from sil.scenario.sites import vocabulary as known
from sil.scenario.sites.vocabulary import LATITUDE, LONGITUDE, words_in

_LETTER_AXES = {"y": LATITUDE, "x": LONGITUDE}
_MINUS = "[-\N{MINUS SIGN}]"
_NEGATIVE = re.compile(
    rf"\bneg[a-z]*|\bminus\b|{_MINUS}\s*(?:(?=[=)\],/;]|$)|ve\b|for\b|is\b)|[(\[,/;=]\s*{_MINUS}"
    rf"|(?<=\s){_MINUS}(?=[nsew]\b)|(?<=\b[nsew]){_MINUS}(?=\s)|<\s*0",
    re.IGNORECASE,
)
_POSITIVE = re.compile(r"\bpos(?:itiv[a-z]*|itif)?\b|\bplus\b|\+|>\s*0", re.IGNORECASE)
_KNOWN = {
    *(known.AXIS_WORDS | known.SIDE_WORDS | known.PART_WORDS | _LETTER_AXES),
    *(known.REFERENCE_WORDS | known.NEUTRAL_WORDS),
}


class Heading(NamedTuple):
    text: str
    words: list[str]

    @classmethod
    def of(cls, text: str) -> "Heading":
        text = " ".join(text[:200].split())
        marked = _POSITIVE.sub(" positive ", _NEGATIVE.sub(" negative ", text.replace("_", " ")))
        return cls(text, words_in(marked))

    @property
    def axes(self) -> list[str]:
        """Those that it names, in order."""
        named = (known.AXIS_WORDS.get(word) for word in self.words if "name" not in self.words)
        return list(dict.fromkeys(filter(None, named)))

    @property
    def implied_axis(self) -> str:
        """That of a heading like "Y" or "°W", for a file that names none."""
        axes = {_LETTER_AXES[word] for word in self.words if word in _LETTER_AXES}
        axes |= set(map(known.axis_of, self.sides))
        return axes.pop() if len(axes) == 1 and self.is_plain and self.parts <= {"degrees"} else ""

    @property
    def sides(self) -> list[str]:
        words = [word for word in self.words if word != "s" or "minutes" not in self._parts]
        return list(dict.fromkeys(filter(None, map(known.SIDE_WORDS.get, words))))

    @property
    def parts(self) -> set[str]:
        """Among degrees, minutes and seconds, or "sexagesimal" for several in one cell."""
        return {"sexagesimal"} if len(self._parts) > 1 else self._parts

    @property
    def _parts(self) -> set[str]:
        return set(filter(None, map(known.PART_WORDS.get, self.words)))

    @property
    def is_plain(self) -> bool:
        """Whether every word of it is about coordinates."""
        return set(self.words) <= _KNOWN | {known.PLURAL_OR_SECONDS}

    @property
    def is_about_hemispheres(self) -> bool:
        return bool(self.axes or self.sides) or self.has(known.HEMISPHERE_WORDS)

    @property
    def is_harmless(self) -> bool:
        return self.has(known.HARMLESS_WORDS)

    @property
    def unknown_words(self) -> set[str]:
        return set(self.words) - _KNOWN - known.HARMLESS_WORDS

    def has(self, words: set[str]) -> bool:
        return not words.isdisjoint(self.words)

    @property
    def states_signs(self) -> bool:
        return self.has({"positive", "negative"})

    def positive_side(self, axis: str) -> str:
        """The hemisphere in which a bare number lies, as in "Longitude (°W)" or "+N/-S"; or
        nothing. Raises `ValueError` if that is not clear."""
        sides = self.sides
        if any(known.axis_of(side) != axis for side in sides):
            raise ValueError(f"names a hemisphere that no {axis} has")
        if "o" in sides and len(sides) == 2:
            other = sides[sides.index("o") - 1]
            sides = [known.OPPOSITE[other] if side == "o" else side for side in sides]
        signs = [word for word in self.words if word in ("positive", "negative")]
        if not signs or not sides:
            if signs == ["negative"]:
                raise ValueError("does not say which hemisphere is negative")
            return sides[0] if len(sides) == 1 else ""
        # "+/-" beside one hemisphere only says that the numbers have signs.
        if len(sides) == 1 < len(signs) and sides[0] in "ne":
            return sides[0]
        if len(signs) != len(sides) or len(set(signs)) != len(signs) or "o" in sides:
            raise ValueError("does not make clear which hemisphere is positive")
        return sides[0] if signs[0] == "positive" else known.OPPOSITE[sides[0]]
