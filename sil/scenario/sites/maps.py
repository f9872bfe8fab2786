"""The points of a map in GeoJSON, KML or GPX."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from sil.files.errors import InputError
from sil.files.structured import parse_json, parse_xml
from sil.scenario.sites.coordinates import position_of
from sil.scenario.sites.headings import Heading
from sil.scenario.sites.layout import name_column
from sil.scenario.sites.site import MAX_SITES, Site, SiteList, site_name, too_many
from sil.scenario.sites.table import MAX_COLUMNS, find_table, sites_in
from sil.scenario.sites.wkt import DEGREE_SYSTEMS


class _Feature(NamedTuple):
    place: str
    name: str
    points: list[Any]
    """Each should be a longitude, a latitude and perhaps a height, as texts."""


def _sites(path: Path, features: Iterable[_Feature]) -> SiteList:
    sites: list[Site] = []
    skipped = []
    for place, stated, points in features:
        if not points:
            skipped.append(site_name(stated, 0) if stated.strip() else place)
        for point in points:
            if len(sites) == MAX_SITES:
                raise too_many(place)
            name = site_name(stated, len(sites) + 1)
            is_list = isinstance(point, list) and 2 <= len(point) <= 3
            if not is_list or not all(isinstance(number, str) for number in point):
                raise InputError(f'{place}: "{name}" must have a longitude and then a latitude.')
            try:
                sites.append(Site(name, *position_of((point[1], point[0]), name), place))
            except ValueError as error:
                raise InputError(f"{place}: {str(error).rstrip('?')}.") from None
    if not sites:
        raise InputError(f"{path}: it has no point. A line or an area is not a site.")
    if not skipped:
        return SiteList(sites, [])
    remark = f'what is not a point was left out ({len(skipped)} in all, first "{skipped[0]}")'
    return SiteList(sites, [remark])


def xml_sites(path: Path, text: str) -> SiteList:
    def features() -> Iterator[_Feature]:
        for element in root.iter("placemark", "wpt"):
            stated = (point.findtext("coordinates") or "" for point in element.iter("point"))
            points = [[number.strip() for number in one.split(",")] for one in stated]
            points += [[element.get("lon"), element.get("lat")]] * (element.tag == "wpt")
            yield _Feature(f"{path}:{element.sourceline}", element.findtext("name") or "", points)

    if (root := parse_xml(path, text)).tag not in ("kml", "gpx", "document", "folder", "placemark"):
        raise InputError(f"{path}: this XML file is neither KML nor GPX.")
    return _sites(path, features())


def _lowered(content: Any) -> dict[str, Any]:
    return {key.lower(): one for key, one in content.items()} if isinstance(content, dict) else {}


def _listed(content: Any) -> list[Any]:
    return content if isinstance(content, list) else []


def _points(path: Path, geometry: Any) -> list[Any]:
    members = _lowered(geometry)
    _check_system(path, members)
    kind, coordinates = str(members.get("type")).lower(), members.get("coordinates")
    if kind in ("point", "multipoint"):
        return [coordinates] if kind == "point" else _listed(coordinates)
    return [point for part in _listed(members.get("geometries")) for point in _points(path, part)]


def _check_system(path: Path, members: dict[str, Any]) -> None:
    """Older GeoJSON may state a projection."""
    system = " ".join(map(str, _lowered(_lowered(members.get("crs")).get("properties")).values()))
    if system and not re.search(
        rf"CRS:?84|\b({'|'.join(DEGREE_SYSTEMS)})\b", system, re.IGNORECASE
    ):
        raise InputError(f'{path}: its crs is "{system[:60]}". Export it in WGS 84 (EPSG:4326).')


def _geojson_features(path: Path, features: list[Any]) -> Iterator[_Feature]:
    for number, members in enumerate(map(_lowered, features), 1):
        _check_system(path, members)
        stated = {"id": members.get("id")} | _lowered(members.get("properties"))
        texts = [(key, one) for key, one in stated.items() if isinstance(one, str)][:MAX_COLUMNS]
        at = name_column([Heading.of(key) for key, _ in texts])
        points = _points(path, members.get("geometry", members))
        yield _Feature(f"{path}: feature {number}", "" if at is None else texts[at][1], points)


def _flat(entry: dict[str, Any]) -> dict[str, Any]:
    """The members of an inner object, such as a location, join the outer one's."""
    inner = [(key, one) for key, one in entry.items() if isinstance(one, dict)]
    flat = {f"{key} {name}": value for key, one in inner for name, value in one.items()}
    return {key: one for key, one in entry.items() if not isinstance(one, dict)} | flat


def json_sites(path: Path, text: str) -> SiteList:
    """GeoJSON, or a list of objects that are the rows of a table."""
    content = parse_json(path, text)
    _check_system(path, members := _lowered(content))
    if members and not members.keys() & {"type", "features", "geometry"}:
        content, members = (
            next((one for one in content.values() if isinstance(one, list)), [content]),
            {},
        )
    entries = _listed(members.get("features", [content]) if members else content)
    if members or any({"geometry", "coordinates"} & _lowered(one).keys() for one in entries[:1]):
        return _sites(path, _geojson_features(path, entries))
    objects = [_flat(one) for one in entries[: MAX_SITES + 1] if isinstance(one, dict)]
    keys = list(dict.fromkeys(key for one in objects for key in one))[: MAX_COLUMNS + 1]
    rows = [["" if one.get(key) is None else str(one[key]) for key in keys] for one in objects]
    is_table = objects and len(objects) == len(entries[: MAX_SITES + 1]) and keys
    return sites_in(
        f"{path}: entry", find_table(list(enumerate([keys, *rows]))) if is_table else None
    )
