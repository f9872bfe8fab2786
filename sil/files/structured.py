"""Tells a user's file by its content, and parses XML and JSON, naming each mistake's line."""

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from fsw.support.limits import Limits, OverLimit, check_data
from fsw.support.opening import open_regular
from sil.files.errors import InputError

_JSON_LIMITS = Limits(depth=32, keys=10_000_000)


def first_bytes(path: Path) -> bytes:
    """Enough to tell a binary format by. Nothing for a pipe, which can be read only once, or for a
    file whose reader will say what is wrong with it."""
    with suppress(OSError, ValueError), open_regular(path) as file:
        return file.read(32)
    return b""


def is_xml(text: str) -> bool:
    return bool(re.match(r"\s*<", text))


def is_json(text: str) -> bool:
    return bool(re.match(r"\s*(\{|\[\s*[\[\]{])", text))


def parse_json(path: Path, text: str) -> Any:
    """Every number comes as the text that spells it."""
    try:
        content = json.loads(text, parse_int=str, parse_float=str, parse_constant=str, strict=False)
        check_data(content, _JSON_LIMITS)
    except RecursionError:
        raise InputError(f"{path}: nested too deeply; the limit is {_JSON_LIMITS.depth}.") from None
    except OverLimit as error:
        raise InputError(f"{path}: {error}.") from None
    except json.JSONDecodeError as error:
        place = f"{path}:{error.lineno}"
        raise InputError(f"{place}: not valid JSON at column {error.colno}: {error.msg}.") from None
    return content


def parse_xml(path: Path, text: str) -> Any:
    """The root element. Tags are in lower case, without their namespaces. No entity is expanded,
    and nothing outside the file is read."""
    from lxml import etree

    parser = etree.XMLParser(
        encoding="utf-8", resolve_entities=False, remove_comments=True, remove_pis=True
    )
    # The text is decoded already, and may have blank lines before its declaration.
    body = re.sub(r"\A(\s*)<\?xml[^>]*>", r"\1", text, flags=re.IGNORECASE)
    try:
        root: Any = etree.fromstring(body.encode(), parser)
    except etree.XMLSyntaxError as error:
        cause = "nested too deeply" if "depth" in error.msg else error.msg.partition(", line")[0]
        raise InputError(f"{path}:{error.lineno}: not valid XML: {cause[:100]}.") from None
    for entity in root.iter(etree.Entity):
        place = f"{path}:{entity.getparent().sourceline}"
        raise InputError(f"{place}: write out the entity {entity.text[:40]}, which is not read.")
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2].lower()
    return root
