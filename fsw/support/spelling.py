"""What a user may have meant by what they typed."""

import difflib
import re
import tomllib
from collections.abc import Iterable
from typing import Any

from fsw.support.limits import MAX_KEY_LENGTH, OverLimit, check_toml, shortened


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known word that `word` was most likely meant to be."""
    if len(word) > MAX_KEY_LENGTH:
        return None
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
    listed = shortened(", ".join(choices), 2000)
    return f"Choose from {listed}." if choices else "There is none to choose from."


def as_sentence(cause: str) -> str:
    """With a full stop, unless it has its ending already."""
    return cause if cause.endswith((".", "?")) else f"{cause}."


def typed_value(text: str) -> Any:
    """The value of KEY=VALUE on a command line: TOML if it is that, and otherwise text. Raises
    `OverLimit` for a list or a table that is over the limits."""
    text = text.strip()
    spelling = text.lower() if text.lower() in ("true", "false") else text
    spelling = re.sub(r"^([+-]?)\.(?=\d+$)", r"\g<1>0.", spelling)
    try:
        check_toml(document := f"value = {spelling}")
        return tomllib.loads(document)["value"]
    except ValueError as error:
        if isinstance(error, OverLimit) and text.startswith(("[", "{")):
            raise
        return text
