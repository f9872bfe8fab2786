"""Text files: reading them as editors save them, and writing them."""

import codecs
import csv
import io
from collections.abc import Iterator
from pathlib import Path

from fsw.support.opening import open_input, replacing
from sil.files.errors import InputError

SEPARATORS = ",;\t|"
MOST_MISTAKES = 20
"""The most mistakes of one file that one message lists."""
PLAIN_DASHES = str.maketrans(dict.fromkeys("\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}\N{HYPHEN}", "-"))
"""For `str.translate`: what a word processor or a web page puts in place of a minus sign."""
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, most_bytes: int, code_page: str | None = None) -> str:
    """Reads UTF-8, UTF-16 or UTF-32, with any line ends.

    A byte of a legacy code page becomes U+FFFD. The caller may refuse that where it matters and
    ignore it in a comment, or read the file again with a `code_page`.
    """
    try:
        with open_input(path) as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    if len(data) > most_bytes:
        raise InputError(f"{path}: larger than the limit of {most_bytes:,} bytes.")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data[:2].count(0) == 1:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    text = data.decode(encoding or code_page or "utf-8-sig", errors="replace")
    if "\0" in text:
        raise InputError(f"{path}: not a text file.")
    return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def csv_rows(
    path: Path, text: str, separator: str, first_line: int = 1
) -> Iterator[tuple[int, list[str]]]:
    """Each row that is not empty: the number of its line, and its trimmed cells."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = first_line
    try:
        for cells in reader:
            if any(trimmed := [cell.strip().strip("\N{ZERO WIDTH SPACE}\ufeff") for cell in cells]):
                yield line, trimmed
            line = reader.line_num + first_line
    except csv.Error as error:
        raise InputError(f"{path}:{line}: {error}. Is a quotation mark left open?") from None


def as_cell(text: str) -> str:
    """Escapes text for a CSV file, since a spreadsheet would run text that starts like a
    formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def write_new(path: Path, text: str, *, overwrite: bool = False) -> None:
    """With `overwrite`, a link at `path` is replaced, and the file that it names is left alone."""
    try:
        with replacing(path) if overwrite else path.open("xb") as file:
            file.write(text.encode())
    except FileExistsError:
        raise InputError(f"{path}: already exists. Choose another name, or delete it.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None
