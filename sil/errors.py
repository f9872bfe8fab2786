"""The error for anything that a user can put right."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A file, an argument or a folder was refused. Each line says where, and why."""


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known word that `word` was most likely meant to be."""
    by_lower = {candidate.lower(): candidate for candidate in known}
    with_unit = [lower for lower in by_lower if lower.startswith(word.lower() + "_")]
    close = difflib.get_close_matches(word.lower(), by_lower, n=1)
    best = [word.lower()] if word.lower() in by_lower else with_unit or close
    return by_lower[best[0]] if best else None


def hint(word: str, known: Iterable[str]) -> str:
    """A sentence to follow "unknown ...": the nearest known word, or else all of them."""
    choices = list(known)
    if (meant := nearest(word, choices)) is not None:
        return f'Did you mean "{meant}"?'
    return f"Choose from {', '.join(choices)}." if choices else "There is none to choose from."
