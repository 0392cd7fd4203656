"""Read text as editors save it, and CSV as spreadsheets do, with any usual separator."""

import codecs
import csv
import io
import logging
from collections.abc import Collection
from itertools import product
from pathlib import Path

from timechroma.common.files import PathLike
from timechroma.common.names import FORMULA_STARTS, printable
from timechroma.errors import TimechromaError

log = logging.getLogger(__name__)

SEPARATORS = ",;\t"
# The header is sought in this many lines, because a title, a date or a note may stand above it.
MAX_HEADER_LINE = 20


def read_sheet(
    path: PathLike, expected: Collection[str] = ()
) -> tuple[list[str], dict[int, dict[str, str]]]:
    """Return a CSV file's headings, and by line number each row's cells that are not empty.

    The header is the first line with one of the `expected` headings, as `plain_heading` spells it.
    A file that cannot be read raises TimechromaError.
    """
    try:
        text = decode_text(Path(path).read_bytes(), path, "CSV")
    except OSError as error:
        raise TimechromaError(f"{printable(path)}: {error.strerror}") from error
    lines = io.StringIO(text, newline="").readlines()
    try:
        lines_above, separator = _find_header(lines[:MAX_HEADER_LINE], expected)
    except csv.Error as error:
        raise TimechromaError(f"{printable(path)}: {error}") from error
    reader = csv.reader(lines[lines_above:], delimiter=separator, strict=True)
    try:
        rows = [(lines_above + reader.line_num, [*map(_cell, row)]) for row in reader]
    except csv.Error as error:
        number = lines_above + reader.line_num
        raise TimechromaError(f"{printable(path)}: line {number}: {error}") from error
    if not (rows := [(number, cells) for number, cells in rows if any(cells)]):
        raise TimechromaError(f"{printable(path)}: empty")
    (_, headings), *rows = rows
    plain_headings = [*map(plain_heading, headings)]
    if repeated := [
        heading
        for heading in headings
        if heading and plain_headings.count(plain_heading(heading)) > 1
    ]:
        raise TimechromaError(f"{printable(path)}: the column {printable(repeated[0])} comes twice")
    for number, cells in rows:
        if any(
            cell and not any(headings[column : column + 1]) for column, cell in enumerate(cells)
        ):
            raise TimechromaError(f"{printable(path)}: line {number} has a cell under no heading")
    return [*filter(None, headings)], {
        number: {heading: cell for heading, cell in zip(headings, cells, strict=False) if cell}
        for number, cells in rows
        if cells != headings  # Two sheets in one file repeat the header.
    }


def plain_heading(heading: str) -> str:
    """Spell a heading in lower case, with underscores between its words."""
    return "_".join(heading.lower().split())


def decode_text(content: bytes, path: PathLike, format_name: str) -> str:
    """Decode a text file, and warn if its encoding is a guess. Errors name the `format_name`."""
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if is_utf16 else "utf-8")
    except UnicodeError:
        text = content.decode("cp1252", "replace")  # Excel writes this in the West.
        if "\0" not in text:
            log.warning(
                "%s: not UTF-8, so it is read as Windows-1252; if letters come out wrong, "
                "save it as UTF-8",
                printable(path),
            )
    if "\0" in text:
        raise TimechromaError(
            f"{printable(path)}: not a {format_name} file; save it as {format_name} in UTF-8"
        )
    return text.replace("\ufeff", "")  # Joined files have a byte order mark each.


def _find_header(lines: list[str], expected: Collection[str]) -> tuple[int, str]:
    """Return the number of lines above the header, and the separator."""
    filled = [number for number, line in enumerate(lines) if line.strip().strip(f'{SEPARATORS}" ')]
    separators = SEPARATORS
    if (
        filled
        and len(hint := lines[filled[0]].strip().strip('"')) == 5
        and hint[:4].lower() == "sep="
    ):
        separators, filled = hint[4], filled[1:]

    def merit(choice: tuple[int, str]) -> tuple[bool, int, int]:
        cells = next(csv.reader([lines[choice[0]]], delimiter=choice[1]))
        return any(plain_heading(_cell(cell)) in expected for cell in cells), -choice[0], len(cells)

    return max(product(filled, separators), key=merit, default=(len(lines), separators[0]))


def _cell(text: str) -> str:
    """Strip a cell of spaces, and of the apostrophe that keeps it from being a formula."""
    text = text.strip()
    return text[1:] if text[:1] == "'" and text[1:].startswith(FORMULA_STARTS) else text
