"""Random edits of bytes, of the kinds that trouble both binary and text formats."""

import re
import struct
from collections.abc import Sequence
from math import inf, nan
from random import Random

_LONGEST = 1 << 18
_MARKS = b"\x00\x01\x7f\x80\x90\xa0\xc0\xc3\xdb\xdc\xdd\xff\n\r\t \"'#,-.:;=[]{}\\"
_WORDS = [
    *(struct.pack("<q", n) for n in (0, 1, -1, 2**24, 2**40, 2**63 - 1, -(2**63))),
    *(struct.pack("<d", x) for x in (nan, inf, -inf, 1e308, 5e-324)),
]
_NUMBERS = [
    *b"0 1 -1 2 13 60 99 0.5 -0.0 1e-9 1e9 1e18 1e308 -1e308 1e999 1e-320 nan inf NaN".split(),
    *(b"%d" % n for n in (2**31, 2**63 - 1, 2**63, -(2**63), 10**400)),
    b"9" * 5000,  # Python refuses to convert so many digits.
    "\N{ARABIC-INDIC DIGIT THREE}".encode(),
    "\N{SUPERSCRIPT TWO}".encode(),
]
_VALUES = [*b'null true "" "x" "\\u0000" [] {} [[]] [1,"x"] 0 -1 1.5 1979-05-27'.split(), b""]
_NUMBER = re.compile(rb"-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?")
_TOKEN = re.compile(rb'"[^"\n]*"|\[[^][]*\]|\{[^{}]*\}|[\w.+-]+')
_LINE = re.compile(rb"^.*\n", re.MULTILINE)
_ATOM = re.compile(rb'"[^"\n]*"|[\w.+-]+')


def mutant(seeds: Sequence[bytes], random: Random) -> bytes:
    """One of the seeds after a few edits. Most get one, since a second often hides the first."""
    data = random.choice(seeds)
    for _ in range(random.choice((1, 1, 1, 2, 2, 4, 8))):
        edit = _edit_token if data.isascii() and random.random() < 0.7 else _edit_bytes
        data = edit(data, random.choice(seeds), random)[:_LONGEST]
    return data


def _edit_bytes(data: bytes, donor: bytes, random: Random) -> bytes:
    at = random.randint(0, len(data))
    length = random.randint(1, 1 << random.randrange(8))
    start = random.randint(0, len(donor))
    mark = bytes([random.choice(_MARKS)])
    removed, added = random.choice(
        [
            (1, bytes(byte ^ 1 << random.randrange(8) for byte in data[at : at + 1])),
            (1, random.randbytes(1)),
            (1, mark),
            (8, random.choice(_WORDS)),
            (length, donor[start : start + length]),
            (length, b""),
            (0, donor[start : start + length]),
            (0, mark * random.choice((1, 1, length, 3000))),
            (len(data), random.choice((b"", donor[start:]))),
        ]
    )
    return data[:at] + added + data[at + removed :]


def _edit_token(data: bytes, donor: bytes, random: Random) -> bytes:
    """Replaces a number, a word or a line, which leaves most text formats well formed."""
    pattern, choices = random.choice(
        [
            (_NUMBER, _NUMBERS),
            (_NUMBER, _NUMBERS),
            (_TOKEN, _VALUES),
            (_ATOM, _VALUES),
            (_ATOM, None),
            (_LINE, None),
        ]
    )
    spans = [match.span() for match in pattern.finditer(data)]
    if not spans:
        return _edit_bytes(data, donor, random)
    start, end = random.choice(spans)
    return data[:start] + random.choice(choices or [b"", *pattern.findall(donor)]) + data[end:]
