"""Finds the part that each column plays in a site's position. Each refusal is a `ValueError`."""

from sil.scenario.sites import vocabulary as known
from sil.scenario.sites.columns import Column
from sil.scenario.sites.coordinates import Coordinate, Layout
from sil.scenario.sites.doubts import check_headings, check_other_columns, check_titles
from sil.scenario.sites.headings import Heading
from sil.scenario.sites.vocabulary import AXES

NO_HEADINGS = "no row names the columns. Start with one like: name,latitude,longitude"


def columns_by_axis(headings: list[Heading]) -> list[list[int]]:
    """For each axis, the places of the headings that name it, or else of those that imply it."""
    return [
        [at for at, heading in enumerate(headings) if heading.axes == [axis]]
        or [at for at, heading in enumerate(headings) if heading.implied_axis == axis]
        for axis in AXES
    ]


def name_column(headings: list[Heading]) -> int | None:
    free = sorted(
        (at for at, heading in enumerate(headings) if not heading.axes),
        key=lambda at: len(headings[at].words),
    )
    return next(
        (at for word in known.NAME_WORDS for at in free if word in headings[at].words), None
    )


def _is_finer(column: Column, earlier: list[Column]) -> bool:
    """Whether it has the next part of an angle, after those in `earlier`."""
    heading = column.heading
    if column.has_sides or not (heading.is_plain or heading.axes) or len(earlier) == 2:
        return False
    if not earlier:
        return heading.parts == {"minutes"}
    is_letter = heading.has({"s", known.PLURAL_OR_SECONDS}) and not heading.parts
    return heading.parts == {"seconds"} or is_letter


def _named(axis: str, own: list[Column], columns: list[Column]) -> Coordinate:
    finer: list[Column] = []
    own = [one for one in own if not one.heading.has(known.PRECISION_WORDS)] or own
    for column in own:
        finer += [column] * _is_finer(column, finer)
    rest = [one for one in own if one not in finer and one.heading.parts != {"seconds"}]
    if not rest:
        raise ValueError(f"{own[0]} must be in degrees, or follow a column of degrees")
    first, *others = [one for one in rest if one.has_angles] or rest[:1]
    if others:
        listed = " and ".join(map(str, (first, *others)))
        raise ValueError(f"the {axis} could be {listed}. Keep one column")
    # A bare "Min" belongs to the degrees before it. After decimal degrees it is something else.
    for column in columns[first.at + 1 :] if first.is_whole else ():
        if column.heading.axes not in ([], [axis]):
            break
        finer += [column] * (not column.heading.axes and _is_finer(column, finer))
    return Coordinate(axis, first, finer)


def _in_one_cell(columns: list[Column]) -> Layout | None:
    found = (
        [one for one in columns if one.has_points]
        or [one for one in columns if len(one.heading.axes) == 2]
        or [one for one in columns if one.has_pairs and one.heading.has(known.POSITION_WORDS)]
        or [one for one in columns if one.has_pairs]
    )
    if not found:
        return None
    if len(found) > 1:
        raise ValueError(f"the position could be {' and '.join(map(str, found))}. Keep one column")
    (column,), remarks = found, []
    letters = [word for word in column.heading.words if word in ("x", "y")]
    order = tuple(column.heading.axes) if len(column.heading.axes) == 2 else ()
    order = order or {"xy": AXES[::-1], "yx": AXES}.get("".join(letters), ())
    if not order and not column.has_points and not any(map(str.isalpha, column.cells[0])):
        if column.cells[0].startswith("["):
            raise ValueError(
                f"{column} may have the latitude or the longitude first. Head it lat_lon or lon_lat"
            )
        remarks.append(f"{column} was read with the latitude first")
    return Layout([Coordinate(axis, column) for axis in order or AXES], remarks=remarks)


def _unnamed(columns: list[Column]) -> Layout:
    """Without headings: a name or a number, the latitude, and the longitude."""
    numeric = [one for one in columns if one.has_angles]
    if len(numeric) > 2 and numeric[0].at == 0 and numeric[0].is_whole:
        numeric = numeric[1:]
    pair = numeric[:2]
    between = columns[pair[0].at + 1 : pair[1].at] if len(pair) == 2 else None
    is_unclear = len(numeric) > 2 and any(one.is_whole for one in pair)
    if between is None or is_unclear or any(one.has_text for one in between):
        raise ValueError(NO_HEADINGS)
    if pair[0].sides & {"e", "w"}:
        pair.reverse()
    remark = f"without headings, {pair[0]} was read as the latitude and {pair[1]} as the longitude"
    return Layout(list(map(Coordinate, AXES, pair)), remarks=[remark])


def _attach_hemispheres(layout: Layout, columns: list[Column]) -> None:
    used = layout.used
    for one in layout.coordinates:
        for column in columns:
            heading = column.heading
            if column.has_sides and heading.is_plain and column not in used:
                axes = heading.axes or map(known.axis_of, column.sides)
                one.references += [column] * (one.axis in axes)
    # A lone "Direction" may be that of a view. One for each axis is the hemisphere.
    first, second = (set(one.references) for one in layout.coordinates)
    is_paired = first - second and second - first
    for one in layout.coordinates:
        one.references = [c for c in one.references if is_paired or c.heading.is_about_hemispheres]
        own = one.column, *one.references
        letters = {side for column in own for side in (*column.sides, *column.heading.sides)}
        meanings = {known.OPPOSITE[side] for side in letters & {"e", "w"}} or {
            known.O_MEANS[word]
            for column in columns
            for word in column.heading.words
            if word in known.O_MEANS
        }
        one.letter_o = meanings.pop() if len(meanings) == 1 else "o"


def layout_of(columns: list[Column], titles: list[str]) -> Layout:
    headings = [column.heading for column in columns]
    has_headings = any(heading.text for heading in headings)
    if all(places := columns_by_axis(headings)):
        own = ([columns[at] for at in some] for some in places)
        layout = Layout([_named(*one, columns) for one in zip(AXES, own, strict=True)])
        if not any(heading.axes or heading.sides for heading in headings):
            latitude, longitude = (one.column for one in layout.coordinates)
            layout.remarks.append(
                f"{latitude} was read as the latitude and {longitude} as the longitude"
            )
    elif in_one_cell := _in_one_cell(columns):
        layout = in_one_cell
    elif has_headings:
        raise ValueError(NO_HEADINGS)
    else:
        layout = _unnamed(columns)
    _attach_hemispheres(layout, columns)
    others = [column for column in columns if column not in layout.used]
    if (at := name_column([column.heading for column in others])) is not None:
        layout.name = others[at]
    else:
        texts = (one for one in others if one.has_text and (one.at == 0 or not has_headings))
        layout.name = next(texts, None)
    check_headings(layout)
    check_other_columns(layout, [one for one in others if one is not layout.name])
    check_titles(layout, titles)
    return layout
