"""Refuses a table in which something that is not read might change a coordinate's sign or size.

No list has every language, so the test rests on what the cells look like and where they stand. What
is unlikely to matter, and is not known to be harmless either, is named in a remark.
"""

import re
from itertools import takewhile

from sil.scenario.sites import vocabulary as known
from sil.scenario.sites.columns import Column
from sil.scenario.sites.coordinates import Coordinate, Layout
from sil.scenario.sites.headings import Heading

_PLACE_NAME = re.compile(r"\b(South|West)(ern)? (?!Lat|Lon|Hem|Pos|Neg|Is|Are)(?=[A-Z][a-z])")
_CURE = (
    'If it is something else, head it "note". If not, delete it and write decimal degrees with a '
    "+ or a - sign"
)


def _unsigned(layout: Layout) -> set[str]:
    return {one.axis for one in layout.coordinates if not one.is_signed}


def _leading_words(heading: Heading) -> set[str]:
    return set(takewhile(lambda word: word not in known.AXIS_WORDS, heading.words))


def _shared_words(first: Column, second: Column) -> set[str]:
    """A word that both axes have is no hemisphere. After the axis, it may still be a unit."""
    leading = _leading_words(first.heading) & _leading_words(second.heading)
    shared = {word for word in leading if word.isascii() and not known.hints_at_a_sign(word)}
    endings = {*first.heading.words[-1:]} & {*second.heading.words[-1:]}
    return set() if first is second else shared | (endings & {known.PLURAL_OR_SECONDS})


def _check_words(one: Coordinate, other: Coordinate) -> None:
    for column in (one.column, *one.finer):
        heading = column.heading
        if heading.has(known.OTHER_UNITS) or re.search(r"(?i)e-?[5-9]\b|10\^", heading.text):
            raise ValueError(f"{column} must be in degrees")
        unknown = heading.unknown_words - _shared_words(one.column, other.column)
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


def _is_amid(column: Column, layout: Layout) -> bool:
    """If each axis has a column of hemispheres or minutes, one of them stands between the two."""
    first, last = sorted(one.column.at for one in layout.coordinates)
    return first < column.at < last


def _might_give_signs(column: Column, layout: Layout) -> bool:
    """Where one axis has signs, the file has shown its way, and weaker hints no longer count."""
    heading, unsigned = column.heading, _unsigned(layout)
    has_no_signs = len(unsigned) == len(known.AXES)
    if column.cells and all(map(known.sides_in, column.cells)):
        is_concerned = not unsigned.isdisjoint(map(known.axis_of, column.sides))
        return is_concerned and (has_no_signs or not heading.is_harmless)
    if not unsigned or heading.is_harmless or not column.might_be_signs:
        return False
    texts = heading.text, *set(column.cells)
    if heading.is_about_hemispheres or known.hints_at_a_sign(heading.text):
        return True
    if any(len(cell) > 2 and known.hints_at_a_sign(cell) for cell in texts[1:]):
        return True
    is_hinted = any(
        re.fullmatch(r"\D\.?|-1(\.0)?", text) or not text.isascii() or known.hints_at_a_sign(text)
        for text in texts
    )
    return has_no_signs and (is_hinted or _is_amid(column, layout))


def _might_be_finer(column: Column, layout: Layout) -> bool:
    lasts = [(one.column, *one.finer)[-1] for one in layout.coordinates if len(one.finer) < 2]
    is_open = any(last.has_angles and last.is_whole for last in lasts)
    return is_open and column.might_be_minutes and not column.heading.is_harmless


def _effect(column: Column, layout: Layout, others: list[Column]) -> str:
    """What the column is likely to change, if anything."""
    heading = column.heading
    if len(heading.axes) == 1 and (column.has_angles or column.might_be_signs):
        return f"the {heading.axes[0]}"
    if _might_give_signs(column, layout):
        return "a hemisphere"
    if column.has_other_units and not heading.is_harmless:
        return "the unit of the coordinates"
    if not _might_be_finer(column, layout):
        return ""
    has_twin = any(one is not column and _might_be_finer(one, layout) for one in others)
    is_hinted = heading.parts or not heading.text.isascii() or _is_amid(column, layout)
    return "minutes or seconds" if has_twin or is_hinted else ""


def check_other_columns(layout: Layout, columns: list[Column]) -> None:
    others = [
        one
        for one in columns
        if one.cells
        and not one.heading.has(known.PRECISION_WORDS)
        and (one.at or one.heading.text or not one.has_angles)  # That one counts the rows.
    ]
    for column in others:
        if effect := _effect(column, layout, others):
            raise ValueError(f"{column} might give {effect}, and cannot be read as that. {_CURE}")
    has_no_signs = len(_unsigned(layout)) == len(known.AXES)
    unread = [
        str(one)
        for one in others
        if (has_no_signs and one.might_be_signs and not one.heading.is_harmless)
        or _might_be_finer(one, layout)
    ]
    if unread:
        layout.remarks.append(
            f"{', '.join(unread[:5])} was taken to have no part in the coordinates"
        )


def _has_decimals(one: Coordinate) -> bool:
    return any(len(angle.parts) == 1 and not angle.is_whole for angle in one.column.angles)


def _reverses_a_sign(title: Heading) -> bool:
    """Each hemisphere goes with the sign in the same place, or with the only one."""
    signs = [word for word in title.words if word in ("positive", "negative")]
    signs *= len(title.sides) if len(signs) == 1 else 1
    usual = ["positive" if side in ("n", "e") else "negative" for side in title.sides]
    return bool(title.sides) and signs != usual


def _might_qualify(text: str, layout: Layout) -> bool:
    """As "All latitudes are south" does, and "Latitudes in South Korea" does not."""
    title = Heading.of(_PLACE_NAME.sub("", text[:200]))
    spelled_out = title._replace(words=[word for word in title.words if len(word) > 1])
    is_packed = spelled_out.parts == {"sexagesimal"} and any(map(_has_decimals, layout.coordinates))
    if title.has(known.ANGLE_UNITS) or is_packed:
        return True
    if title.states_signs:
        return _reverses_a_sign(title)
    cues = known.POSITION_WORDS | known.REFERENCE_WORDS | {"greenwich", "equator"}
    is_about_them = title.axes or title.parts or title.is_plain or title.has(cues)
    axes = {known.axis_of(side) for side in title.sides if side not in ("n", "e")}
    return bool(is_about_them and axes & {*_unsigned(layout), *title.axes})


def check_titles(layout: Layout, titles: list[str]) -> None:
    """They are all the text outside the table: titles, comments and footnotes."""
    for text in titles:
        if _might_qualify(text, layout):
            raise ValueError(
                f'"{text[:60]}" outside the table might change the coordinates. Delete it, and '
                "write decimal degrees with south and west negative"
            )
