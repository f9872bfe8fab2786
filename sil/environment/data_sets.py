"""What a run's summary says of each data set that the run used."""

from pathlib import Path
from typing import NamedTuple


class DataSet(NamedTuple):
    name: str
    source: str
    """The package or the publication, or the path of a user's file."""
    version: str
    last_date: str | None = None
    """The last day that it covers, forecasts included. None if it does not depend on the date."""
    last_observed: str | None = None
    """The last day that is not a forecast, if it makes that distinction."""


def package_version(name: str) -> str:
    from importlib.metadata import version

    return f"{name} {version(name)}"


def file_version(path: Path) -> str:
    """A user's file is known by its content."""
    import hashlib

    if not path.is_file():
        return "unknown"
    with path.open("rb") as file:
        return f"sha256:{hashlib.file_digest(file, 'sha256').hexdigest()[:16]}"
