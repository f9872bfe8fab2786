"""Finds what kind of file a list of sites is, from its content."""

import re
from pathlib import Path

from sil.files.errors import InputError
from sil.files.structured import first_bytes, is_json, is_xml
from sil.files.textfile import SEPARATORS, csv_rows, read_text
from sil.scenario.sites.archives import archive_sites
from sil.scenario.sites.maps import json_sites, xml_sites
from sil.scenario.sites.site import MAX_SITES, SiteList, too_many
from sil.scenario.sites.table import MOST_TITLE_ROWS, find_table, sites_in
from sil.scenario.sites.vocabulary import AXIS_WORDS, words_in
from sil.scenario.sites.wkt import is_wkt

MAX_FILE_BYTES = 2_000_000
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CODE_PAGES = {
    "cp1252": "Windows-1252",
    "mac_roman": "Mac Roman",
    "cp850": "DOS 850",
    "gbk": "GBK",
    "cp932": "Shift JIS",
    "cp949": "Korean 949",
    "cp950": "Big5",
    "cp1251": "Windows-1251",
}


def _sense_in(text: str) -> tuple[int, int]:
    """The axes that its first lines name, and its degree signs."""
    words = (
        word
        for line in text.split("\n", MOST_TITLE_ROWS)[:MOST_TITLE_ROWS]
        for word in words_in(line)
    )
    axes = {AXIS_WORDS[word] for word in words if word in AXIS_WORDS and len(word) > 1}
    return len(axes), len(re.findall(r"\d°[\0-\x7f]", text))


def _decoded(path: Path) -> tuple[str, list[str]]:
    """The text, and a remark if its code page had to be guessed."""
    text = read_text(path, MAX_FILE_BYTES)
    if "\ufffd" not in text:
        return text, []
    if 2 * text.count("\ufffd") < len(re.findall(r"[^\0-\x7f]", text)) and re.search(
        "[\xa0-\u017f]", text
    ):
        return text, ["some bytes are not UTF-8, so check the names"]
    texts = {page: read_text(path, MAX_FILE_BYTES, page) for page in _CODE_PAGES}
    page = max(texts, key=lambda page: _sense_in(texts[page]))
    return texts[page], [
        f"the text is not Unicode and was read as {_CODE_PAGES[page]}, so check the names"
    ]


def _text_sites(path: Path, text: str) -> SiteList:
    if is_xml(text):
        return xml_sites(path, text)
    if is_json(text):
        return json_sites(path, text)
    lines = [
        (number, [line]) for number, raw in enumerate(text.split("\n"), 1) if (line := raw.strip())
    ]
    if lines and all(is_wkt(line) and line.endswith(")") for _, (line,) in lines):
        return sites_in(str(path), find_table(lines))
    # Where two separators serve alike, the comma is the one that is more often inside a cell.
    separators = [one for one in SEPARATORS[::-1] if one in text] or [","]
    tables = (find_table(list(csv_rows(path, text, separator))) for separator in separators)
    return sites_in(str(path), min(filter(None, tables), key=lambda one: one.rank, default=None))


def read_sites(path: Path) -> SiteList:
    """The remarks are whole sentences."""
    if (signature := first_bytes(path)[:4]) == _OLD_EXCEL:
        raise InputError(f"{path}: an old or encrypted Excel file. Save it as XLSX or CSV.")
    text, guesses = ("", []) if signature == _ZIP else _decoded(path)
    sites, remarks = archive_sites(path) if signature == _ZIP else _text_sites(path, text)
    if len(sites) > MAX_SITES:
        raise too_many(sites[MAX_SITES].place)
    return SiteList(sites, [f"In {path.name}, {remark}." for remark in (*guesses, *remarks)])
