"""Sites in a ZIP archive, which is what an XLSX workbook and a KMZ map are."""

import re
import warnings
import zipfile
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any

from sil.files.errors import InputError
from sil.scenario.sites.maps import xml_sites
from sil.scenario.sites.site import MAX_SITES, SiteList
from sil.scenario.sites.table import MAX_COLUMNS, MOST_TITLE_ROWS, Row, find_table, sites_in

_MOST_UNPACKED_BYTES = 20_000_000
_MOST_ROWS = 1 << 20


def _shown(cell: Any) -> str:
    """The cell's whole value, with any hemisphere that its number format puts beside it."""
    if not isinstance(cell.value, int | float) or isinstance(cell.value, bool):
        return "" if cell.value is None else str(cell.value).strip() + " (a time)" * cell.is_date
    formats = (cell.number_format or "").split(";")
    is_negative = cell.value < 0 and len(formats) > 1
    if re.search(r"""[0#](\\?[°'"]|"[^"]+")+\.?[0#]""", formats[is_negative]):
        return f"{cell.value!r} (shown with minutes)"
    literals = "".join(map("".join, re.findall(r'"([^"]*)"|\\(.)', formats[is_negative])))
    side = "".join(re.findall(r"\b[NSEWO]\b", literals.replace("º", " ")))
    return f"{abs(cell.value) if is_negative and side else cell.value!r}{side}"


def _rows(sheet: Any) -> list[Row]:
    sheet.reset_dimensions()  # Many programs state them wrongly.
    numbered = enumerate(islice(sheet.iter_rows(), _MOST_ROWS), 1)
    shown = ((line, list(map(_shown, cells[: MAX_COLUMNS + 1]))) for line, cells in numbered)
    return list(islice((row for row in shown if any(row[1])), 2 * (MAX_SITES + MOST_TITLE_ROWS)))


def _sheets(path: Path) -> dict[str, list[Row]]:
    from openpyxl import load_workbook

    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # They are about styles and extensions.
        with closing(load_workbook(file, read_only=True, data_only=True)) as book:
            return {
                one.title: _rows(one) for one in book.worksheets if one.sheet_state == "visible"
            }


def _workbook_sites(path: Path, sheets: dict[str, list[Row]]) -> SiteList:
    tables = {name: table for name, rows in sheets.items() if (table := find_table(rows))}
    best = min((table.rank[:2] for table in tables.values()), default=None)
    names = [name for name, table in tables.items() if table.rank[:2] == best]
    if len(names) > 1:
        listed = " and ".join(f'"{name}"' for name in names[:5])
        raise InputError(
            f"{path}: the sheets {listed} each have sites. Keep one, or hide the rest."
        )
    source = f"{path}[{names[0]}]" if names and len(sheets) > 1 else str(path)
    return sites_in(source, tables[names[0]] if names else None)


def archive_sites(path: Path) -> SiteList:
    try:
        with zipfile.ZipFile(path) as archive:
            parts = [one for one in archive.infolist() if re.search(r"(?i)\.[xk]ml$", one.filename)]
            if sum(one.file_size for one in parts) > _MOST_UNPACKED_BYTES:
                raise InputError(
                    f"{path}: unpacked, it is over the limit of {_MOST_UNPACKED_BYTES:,} bytes."
                )
            if maps := [one for one in parts if one.filename.lower().endswith(".kml")]:
                text = archive.read(maps[0]).decode("utf-8-sig", errors="replace")
        sheets = {} if maps else _sheets(path)
    except InputError:
        raise
    except Exception as error:  # Damage surfaces as almost any error of zipfile, XML or openpyxl.
        raise InputError(
            f"{path}: not a whole XLSX workbook or KMZ map ({type(error).__name__}). Save it again "
            "as XLSX or CSV."
        ) from None
    return xml_sites(path, text) if maps else _workbook_sites(path, sheets)
