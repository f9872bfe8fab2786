"""Refuses a table in which something that is not read might change a coordinate's sign or size.

No list has every language, so the test is the other way round: a word or a column is ignored only
if it is known to be about something else, or if the numbers leave it nothing to change.
"""

import re

from sil.scenario.sites import vocabulary as known
from sil.scenario.sites.angles import angle_or_none, split_pair
from sil.scenario.sites.columns import Column, is_pair
from sil.scenario.sites.coordinates import Coordinate, Layout
from sil.scenario.sites.headings import Heading

_CURE = 'Write signed decimal degrees and delete it, or head it "note" if it is something else'


def _is_signed(one: Coordinate) -> bool:
    """Whether the file shows how it gives this axis its hemisphere."""
    column = one.column
    angles = column.angles or [
        angle
        for cell in filter(is_pair, column.cells)
        for angle in filter(None, map(angle_or_none, split_pair(cell)))
    ]
    is_stated = one.references or one.positive or column.has_points
    return bool(is_stated or any(angle.sign or angle.side for angle in angles))


def _check_words(one: Coordinate, other: Coordinate) -> None:
    """A word that both axes have is no hemisphere. In brackets, it may still be a unit."""
    shared = other.column.heading.unknown_words if other.column is not one.column else set()
    for column in (one.column, *one.finer):
        heading = column.heading
        if heading.has(known.OTHER_UNITS) or re.search(r"(?i)e-?[5-9]\b|10\^", heading.text):
            raise ValueError(f"{column} must be in degrees")
        bracketed = known.words_in(" ".join(re.findall(r"[(\[（].*", heading.text)))  # noqa: RUF001
        unknown = heading.unknown_words - (shared - set(bracketed))
        unknown -= {known.PLURAL_OR_SECONDS} if column in one.finer else set()
        is_lettered = column.angles and all(angle.side for angle in column.angles)
        if unknown and not (column.has_points or is_lettered):
            raise ValueError(
                f"the heading {column} has a word that is not known, and that might change the "
                f"sign or the size of the {one.axis}. Write signed decimal degrees under "
                f'"{one.axis}"'
            )


def check_headings(layout: Layout) -> None:
    """Also gives each coordinate the hemisphere that its heading names."""
    for one, other in (layout.coordinates, layout.coordinates[::-1]):
        _check_words(one, other)
        heading = one.column.heading
        if one.column is other.column:
            foreign = {w for w, side in known.SIDE_WORDS.items() if known.axis_of(side) != one.axis}
            heading = heading._replace(words=[w for w in heading.words if w not in foreign])
        try:
            one.positive = heading.positive_side(one.axis)
        except ValueError as error:
            raise ValueError(f"the heading {one.column} {error}") from None
        side = one.letter_o if one.positive == "o" else one.positive
        if side in ("s", "w") and not heading.states_signs and not one.references:
            layout.remarks += _negatives_under(one, "south" if side == "s" else "west")


def _negatives_under(one: Coordinate, side: str) -> list[str]:
    """Many write -77 under "°W" for 77 degrees west, although that means 77 east."""
    cells = one.column.cells
    negatives = [cell for cell in cells if re.search(r"(^|[ ,;(])[-\N{MINUS SIGN}]", cell)]
    if negatives and (len(negatives) == len(cells) or not one.column.has_angles):
        raise ValueError(
            f'"{negatives[0][:40]}" under {one.column} is ambiguous: the minus sign may repeat '
            f'"{side}", or reverse it. Head the column "{one.axis}", with {side} negative'
        )
    remark = f"{one.column} is ambiguous with both signs, and was read with {side} positive"
    return [remark] if negatives else []


def _might_give_signs(column: Column, unsigned: set[str]) -> bool:
    """Where one axis has signs, the file has shown its way, and weaker hints no longer count."""
    heading, has_no_signs = column.heading, len(unsigned) == len(known.AXES)
    if column.has_sides:
        is_concerned = not unsigned.isdisjoint(map(known.axis_of, column.sides))
        return is_concerned and (has_no_signs or not heading.is_harmless)
    is_about_signs = bool(unsigned and (heading.sides or heading.has(known.REFERENCE_WORDS)))
    return column.might_be_signs and not heading.is_harmless and (has_no_signs or is_about_signs)


def _lacks_finer_parts(one: Coordinate) -> bool:
    last = (one.column, *one.finer)[-1]
    return len(one.finer) < 2 and last.has_angles and last.is_whole


def _effect(column: Column, layout: Layout, unsigned: set[str]) -> str:
    """What the column might change, if anything."""
    heading = column.heading
    is_count = column.cells in (["0"], ["1"], ["0", "1"]) and column.at == 0 and not heading.text
    if not column.cells or heading.has(known.PRECISION_WORDS) or is_count:
        return ""
    if len(heading.axes) == 1 and (column.has_angles or column.might_be_signs):
        return f"the {heading.axes[0]}"
    if _might_give_signs(column, unsigned):
        return "a hemisphere"
    if heading.is_harmless:
        return ""
    if column.has_other_units:
        return "the unit of the coordinates"
    is_open = any(map(_lacks_finer_parts, layout.coordinates))
    return "minutes or seconds" if is_open and column.might_be_minutes else ""


def _might_qualify(title: Heading, unsigned: set[str]) -> bool:
    """As "All latitudes are south" does, and "South American sites" does not."""
    cues = known.POSITION_WORDS | known.REFERENCE_WORDS
    if not (title.axes or title.parts or title.is_plain or title.has(cues)):
        return False
    axes = {known.axis_of(side) for side in title.sides if side not in ("n", "e")}
    return title.has({"radians"}) or bool(axes & unsigned and not title.states_signs)


def check_other_columns(layout: Layout, others: list[Column], titles: list[str]) -> None:
    unsigned = {one.axis for one in layout.coordinates if not _is_signed(one)}
    for column in others:
        if effect := _effect(column, layout, unsigned):
            raise ValueError(f"{column} might give {effect}, and cannot be read as that. {_CURE}")
    for title in map(Heading.of, titles):
        if _might_qualify(title, unsigned):
            raise ValueError(
                f'"{title.text[:60]}" above the table might change the coordinates. Write signed '
                "decimal degrees, and delete it"
            )
