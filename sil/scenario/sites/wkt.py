"""Points in well-known text, which puts the longitude first."""

import re

_KINDS = r"(?:multi)?(?:point|linestring|polygon)|geometrycollection"
_START = re.compile(rf"(?:srid=(\d+);)?\s*({_KINDS})\s*(?:zm|z|m)?\s*(?=\(|empty)", re.IGNORECASE)
DEGREE_SYSTEMS = ("4326", "4979", "4258", "4269", "4283", "7844", "4674", "6668", "4490")
"""The EPSG codes of WGS 84, and of the geographic systems that are within two metres of it."""


def is_wkt(text: str) -> bool:
    return bool(_START.match(text))


def wkt_points(text: str) -> list[tuple[str, str]]:
    """The latitude and the longitude of each point. A `ValueError` completes a sentence."""
    start = _START.match(text)
    if not start or not start[2].lower().endswith("point"):
        raise ValueError("is not a point like POINT (149.13 -35.28)")
    if start[1] and start[1] not in DEGREE_SYSTEMS:
        raise ValueError(f"is in the system {start[1][:10]}, and not in WGS 84 (4326)")
    body = text[start.end() :].strip()
    points = [part.strip("() ").split() for part in body.split(",")]
    is_whole = body.endswith(")") and (len(points) == 1 or start[2].lower() == "multipoint")
    if not is_whole or not all(2 <= len(numbers) <= 4 for numbers in points):
        raise ValueError("is not a point like POINT (149.13 -35.28)")
    return [(numbers[1], numbers[0]) for numbers in points]
