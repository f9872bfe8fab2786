"""A site as it is read, and the limits of a list of them."""

from typing import NamedTuple

from sil.files.errors import InputError

MAX_SITES = 1000
MAX_NAME = 100


class Site(NamedTuple):
    name: str
    latitude_deg: float
    longitude_deg: float
    place: str


class SiteList(NamedTuple):
    sites: list[Site]
    remarks: list[str]
    """What had to be assumed, or was left out."""


def site_name(stated: str, number: int) -> str:
    return " ".join(stated.split())[:MAX_NAME] or f"Site {number}"


def too_many(place: str) -> InputError:
    return InputError(f"{place}: more than the limit of {MAX_SITES} sites.")
