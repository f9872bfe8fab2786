"""Mistakes in a scenario, put in the user's terms and at the user's line."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from pydantic import ValidationError

from fsw.support.limits import shortened
from fsw.support.spelling import as_sentence, nearest
from sil.files.errors import InputError
from sil.files.layers import Key, Layer, place_of

_MOST_SHOWN = 40
_MOST_GUESSED = 500
"""Unknown keys, for each of which finding the nearest known one takes some time."""
_LONG_WORD = re.compile(r"(?<!\S)\S{400,}")
_DEMANDS = {
    "float_type": "must be a number",
    "int_type": "must be a whole number",
    "bool_type": "must be true or false",
    "string_type": "must be text in quotes",
    "list_type": "must be a list",
    "dict_type": "must be a table",
    "model_type": "must be a table",
    "finite_number": "must be finite",
    "greater_than": "must be above {gt:g}",
    "greater_than_equal": "must be at least {ge:g}",
    "less_than": "must be below {lt:g}",
    "less_than_equal": "must be at most {le:g}",
    "literal_error": "must be {expected}",
    "string_too_short": "must have some text",
    "string_too_long": "must have at most {max_length} characters",
    "string_pattern_mismatch": "must be a letter, then at most 39 letters, digits and underscores",
}
_LENGTHS = {
    "too_short": "needs {min_length} entries, and has {actual_length}",
    "too_long": "may have {max_length} entries, and has {actual_length}",
}


class Problem(NamedTuple):
    key: Key
    cause: str
    names_key: bool = True
    """Whether the message starts with the key."""
    is_placed: bool = False
    """Whether it is about another file, and names its own place."""


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Mapping):
        return "a table"
    text = f'the text "{value}"' if isinstance(value, str) else str(value)
    return text if len(text) <= 60 else text[:57] + "..."


def from_validation(
    error: ValidationError, offers: Mapping[str, list[str]], within: Key = ()
) -> Iterator[Problem]:
    """`offers` has, for each unknown key, the valid keys of its table. `within` is the key of the
    table that was validated."""
    found = [
        (
            (*within, *(one for one in entry["loc"] if isinstance(one, str) and one != "[key]")),
            entry,
        )
        for entry in error.errors()
    ]
    unknown = [key for key, entry in found if entry["type"] == "extra_forbidden"]
    meant = {key: nearest(key[-1], offers.get(key[-1], [])) for key in unknown[:_MOST_GUESSED]}
    misspelt = {(*key[:-1], word) for key, word in meant.items()}
    for key, entry in found:
        kind, context = entry["type"], entry.get("ctx", {})
        table = f" in [{'.'.join(key[:-1])}]" if key[:-1] else ""
        if kind == "extra_forbidden":
            advice = f' Did you mean "{meant[key]}"?' if meant.get(key) else ""
            yield Problem(key, f'unknown key "{key[-1]}"{table}.{advice}', names_key=False)
        elif kind == "missing":
            if key not in misspelt:
                yield Problem(key, f'missing key "{key[-1]}"{table}', names_key=False)
        elif isinstance(context.get("error"), InputError):
            yield Problem(key, str(context["error"]), is_placed=True)
        elif kind == "value_error":
            yield Problem(key, str(context["error"]))
        elif kind in _LENGTHS:
            length = "more" if context["actual_length"] is None else context["actual_length"]
            cause = _LENGTHS[kind].format(**context | {"actual_length": length})
            yield Problem(key, cause.replace(" 1 entries", " 1 entry"))
        else:
            demand = _DEMANDS[kind].format(**context) if kind in _DEMANDS else entry["msg"]
            yield Problem(key, f"{demand}, not {_shown(entry['input'])}")


def refusal(layers: list[Layer], problems: Iterable[Problem]) -> InputError:
    """One line for each problem, at the most telling place."""
    distinct = list(dict.fromkeys(problems))
    lines = []
    for key, cause, names_key, is_placed in distinct[:_MOST_SHOWN]:
        if is_placed:
            lines.append(cause)
            continue
        cause = shortened(_LONG_WORD.sub(lambda word: shortened(word[0]), cause), 3000)
        # A complaint about a whole table points at a key that it mentions, if there is one.
        mentioned = [(*key, word) for word in re.findall(r"\w+", cause)[:12]]
        subject = f"{'.'.join(key)}: " if names_key and key else ""
        lines.append(
            f"{place_of(layers, key, *mentioned, key[:-1])}: {subject}{as_sentence(cause)}"
        )
    if len(distinct) > _MOST_SHOWN:
        lines.append(f"... and {len(distinct) - _MOST_SHOWN} more.")
    return InputError("\n".join(lines))
