"""Reads a user's space weather file, of whichever kind."""

from itertools import pairwise
from pathlib import Path

from sil.environment.celestrak import celestrak_days
from sil.environment.msafe import MEDIAN, is_msafe, msafe_days
from sil.environment.weather_rows import FITTED, MONTHLY, Day, Mistakes
from sil.files.errors import InputError
from sil.files.textfile import MOST_MISTAKES, read_text

MAX_FILE_BYTES = 50_000_000


def read_weather(path: Path, percentile: int | None = None) -> list[Day]:
    """The file's days, in order of date. A fit serves only after all other rows have ended, and
    then counts as a monthly forecast."""
    lines = read_text(path, MAX_FILE_BYTES).split("\n")
    mistakes: Mistakes = []
    if is_msafe(lines):
        days = sorted(msafe_days(path, lines, percentile or MEDIAN, mistakes))
    elif percentile is None:
        days = sorted(celestrak_days(path, lines, mistakes))
    else:
        raise InputError(f"{path}: a percentile is asked for, and only an MSAFE file has any.")
    for earlier, later in pairwise(days):
        if earlier[:2] == later[:2] and repr(earlier.values) != repr(later.values):
            mistakes.append((later.line, f"the same date is on line {earlier.line}"))
    if mistakes:
        shown = sorted(mistakes)[:MOST_MISTAKES]
        raise InputError("\n".join(f"{path}:{line}: {cause}." for line, cause in shown))
    if not days:
        raise InputError(f"{path}: there are no days in it.")
    last_mjd = max((day.mjd for day in days if day.kind != FITTED), default=0)
    days = [day for day in days if day.kind != FITTED or day.mjd > last_mjd]
    # Where a forecast overlaps an observation, the observation sorts first and stays.
    days = [days[0], *(later for earlier, later in pairwise(days) if later.mjd != earlier.mjd)]
    return [day._replace(kind=MONTHLY) if day.kind == FITTED else day for day in days]
