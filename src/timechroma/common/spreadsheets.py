"""Reading CSV as spreadsheets save it: with any usual separator and encoding."""

import codecs
import csv
import io
from pathlib import Path

from timechroma.common.files import PathLike
from timechroma.common.names import FORMULA_STARTS, printable
from timechroma.errors import TimechromaError

SEPARATORS = ",;\t"


def read_sheet(path: PathLike) -> tuple[list[str], dict[int, dict[str, str]]]:
    """The headings, and by line number the cells that are not empty. Raises TimechromaError."""
    text, skipped = _text(path), 0
    heading = next((line for line in text.splitlines() if line.strip(f'{SEPARATORS}" ')), "")
    separator = max(SEPARATORS, key=lambda own: len(next(csv.reader([heading], delimiter=own), [])))
    if heading.strip('"').lower().startswith("sep=") and len(heading.strip('"')) == 5:
        separator, skipped = heading.strip('"')[4], 1
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, strict=True)
    try:
        lines = [(reader.line_num, [*map(_cell, row)]) for row in reader if any(map(_cell, row))]
    except csv.Error as error:
        raise TimechromaError(f"{printable(path)}: line {reader.line_num}: {error}") from error
    if not lines[skipped:]:
        raise TimechromaError(f"{printable(path)}: empty")
    (_, names), *lines = lines[skipped:]
    if twice := [
        name for name in names if name and [*map(str.lower, names)].count(name.lower()) > 1
    ]:
        raise TimechromaError(f"{printable(path)}: the column {printable(twice[0])} comes twice")
    for number, cells in lines:
        if any(cell and not any(names[at : at + 1]) for at, cell in enumerate(cells)):
            raise TimechromaError(f"{printable(path)}: line {number} has a cell under no heading")
    return [*filter(None, names)], {
        number: {name: cell for name, cell in zip(names, cells, strict=False) if cell}
        for number, cells in lines
    }


def _text(path: PathLike) -> str:
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise TimechromaError(f"{printable(path)}: {error.strerror}") from error
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace")
    if b"\0" in content:
        raise TimechromaError(f"{printable(path)}: not a CSV file; save the sheet as CSV UTF-8")
    try:
        return content.decode("utf-8-sig")
    except UnicodeError:
        return content.decode("cp1252", "replace")  # what Excel writes in the West


def _cell(text: str) -> str:
    """Without the apostrophe that keeps a cell from being a formula."""
    text = text.strip()
    return text[1:] if text[:1] == "'" and text[1:].startswith(FORMULA_STARTS) else text
