"""The limits on the nesting and the keys of every file that is read.

A parser's time and memory can grow with the square of a key's length, and the code after it
recurses. So TOML is measured before it is parsed, and all data is measured before it is used.
"""

import json
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

MAX_KEY_LENGTH = 256


class Limits(NamedTuple):
    depth: int
    keys: int


TYPED = Limits(depth=16, keys=20_000)
"""For what a user writes."""
STORED = Limits(depth=32, keys=1_000_000)
"""For what a run writes, which holds a whole scenario some levels down."""
_MOST_NAMES = 4 * TYPED.keys
"""In TOML's text, where each dotted key names its tables again."""


class OverLimit(ValueError):
    """Its text is the cause. Its place is a `line` of TOML, or else the `key` that leads to it."""

    def __init__(self, cause: str, *, line: int | None = None, key: tuple[str, ...] = ()) -> None:
        super().__init__(f"{shortened('.'.join(key), 80)}: {cause}" if key else cause)
        self.line, self.key = line, key


def shortened(text: str, most: int = 200) -> str:
    """The text as a message may show it: if it is too long, only its two ends."""
    return text if len(text) <= most else f"{text[: most * 2 // 3]}...{text[-(most // 4) :]}"


def _too_deep(limits: Limits) -> str:
    return f"nested too deeply; the limit is {limits.depth} levels"


def _too_many(limits: Limits) -> str:
    return f"too many keys; the limit is {limits.keys:,}"


# No quantifier gives back what it has taken, and a string that is left open runs to the end of its
# line or file, so the time is linear. Groups are atomic, since Python before 3.11.5 matches a
# possessive repeat of one wrongly.
_PART = re.compile(r"""[\w-]++|"(?>(?:[^"\\\n]++|\\.)*)"?+|'[^'\n]*+'?+""")
_TOKEN = re.compile(
    r"#[^\n]*+"
    r'|"""(?>(?:[^"\\]++|\\(?s:.)|"(?!""))*)"{0,5}+'
    r"|'''(?>(?:[^']++|'(?!''))*)'{0,5}+"
    rf"|(?P<dotted>(?:{_PART.pattern})(?>(?:[ \t]*+\.[ \t]*+(?:{_PART.pattern}))*))"
    r"|(?P<opens>[\[{])|(?P<closes>[\]}])|(?P<equals>=)"
)


def check_toml(text: str) -> None:
    """Raises `OverLimit` for text that is too costly to parse. Other mistakes are left to the
    parser."""
    depth = names = parts = 0
    is_value = False
    for token in _TOKEN.finditer(text):
        kind = token.lastgroup
        if kind == "dotted":
            parts = _PART.subn("", token[0])[1] if "." in token[0] else 1
            if depth and not is_value:  # It is a table's header.
                names += parts
        elif kind == "opens":
            depth += 1
        elif kind == "closes":
            depth -= 1
        elif kind == "equals":
            names += parts
        if depth == 0:
            is_value = kind == "equals"
        if (is_deep := max(depth, parts) > TYPED.depth) or names > _MOST_NAMES:
            line = text.count("\n", 0, token.start()) + 1
            raise OverLimit(_too_deep(TYPED) if is_deep else _too_many(TYPED), line=line)


def check_data(data: Any, limits: Limits) -> None:
    """Raises `OverLimit` for tables and lists that are too deep, or for too many or too long
    keys."""
    keys = 0

    def visit(value: Any, key: tuple[str, ...], depth: int) -> None:
        nonlocal keys
        if value and depth >= limits.depth:
            raise OverLimit(_too_deep(limits), key=key)
        if isinstance(value, list | tuple):
            for item in value:
                if type(item) is not float and isinstance(item, holders):
                    visit(item, key, depth + 1)
            return
        if (keys := keys + len(value)) > limits.keys:
            raise OverLimit(_too_many(limits), key=key)
        for name, item in value.items():
            if (length := len(name := str(name))) > MAX_KEY_LENGTH:
                cause = f"a key has {length:,} characters; the limit is {MAX_KEY_LENGTH}"
                raise OverLimit(cause, key=(*key, name))
            if isinstance(item, holders):
                visit(item, (*key, name), depth + 1)

    holders = dict, list, tuple, Mapping
    if isinstance(data, holders):
        visit(data, (), 0)


def stored_json(content: bytes) -> Any:
    """Parses JSON that a run has written. Raises `ValueError`."""
    try:
        data = json.loads(content)
    except RecursionError:
        raise OverLimit(_too_deep(STORED)) from None
    check_data(data, STORED)
    return data
