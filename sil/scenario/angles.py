"""Latitudes and longitudes as people write them."""

import re
import unicodedata

_SIGNS = {"latitude": {"n": 1, "s": -1}, "longitude": {"e": 1, "w": -1}}
_RANGES = {"latitude": (-90, 90), "longitude": (-180, 360)}
_HEMISPHERE = r"north|south|east|west|[nsew]"
_NUMBER = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?"
_MARKS = (
    "°º˚⁰∘*:'`\"“”\N{ACUTE ACCENT}\N{PRIME}\N{DOUBLE PRIME}"
    "\N{LEFT SINGLE QUOTATION MARK}\N{RIGHT SINGLE QUOTATION MARK}"
)
_DASHES = str.maketrans(dict.fromkeys("\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}\N{HYPHEN}", "-"))
_WORDS = re.compile(r"(?<=\d)\s*(?:degrees?|deg|d|min|m|sec|(?<=\d)o(?=\s*\d))(?![a-z])\.?")
_LETTER_SECONDS = re.compile(r"(?<=\d)(m\s*[\d.,]+)s(?=\s*[nsew]|$)")
_ANGLE = re.compile(
    rf"(?P<before>{_HEMISPHERE})?\s*(?P<sign>[+-])?\s*(?P<numbers>{_NUMBER}(?:[\s-]+{_NUMBER}){{0,2}})"
    rf"\s*(?P<after>{_HEMISPHERE})?\.?"
)


def parse_angle(text: str, kind: str, positive: str = "") -> float:
    """Degrees north or east. `positive` is "s" or "w" if a bare number counts that way.

    A `ValueError` has the cause.
    """
    plain = _LETTER_SECONDS.sub(r"\1 ", text.lower().translate(_DASHES).lstrip("="))
    plain = re.sub(f"[{_MARKS}]", " ", _WORDS.sub(" ", plain))
    plain = unicodedata.normalize("NFKC", plain).strip()
    if len(plain) > 80 or not (match := _ANGLE.fullmatch(plain)):
        raise ValueError("is not an angle like -35.28 or 35°17' S")
    sides = [side[0] for side in match.group("before", "after") if side]
    if sides and sides[0] not in _SIGNS[kind]:
        raise ValueError(f"has a hemisphere that no {kind} has. Are the columns swapped?")
    if len(sides) + (match["sign"] == "-") > 1:
        raise ValueError("gives its hemisphere twice. Write a minus sign or a letter, not both")
    parts = [float(part.replace(",", ".")) for part in re.findall(_NUMBER, match["numbers"])]
    if any(part >= 60 for part in parts[1:]) or not all(part.is_integer() for part in parts[:-1]):
        raise ValueError("must have minutes and seconds below 60, and decimals only at its end")
    size = sum(part / 60**place for place, part in enumerate(parts))
    degrees = size * (-1 if match["sign"] == "-" else 1)
    lowest, highest = _RANGES[kind]
    if not lowest <= degrees <= highest:
        raise ValueError(f"is not from {lowest} to {highest} degrees")
    degrees *= _SIGNS[kind].get(sides[0] if sides else positive, 1)
    return degrees + 360.0 * ((degrees < -180.0) - (degrees > 180.0))
