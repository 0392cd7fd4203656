"""Reading text as editors save it, and CSV as spreadsheets do, with any usual separator."""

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
MOST_LINES_ABOVE = 20  # the header: a title, a date, a note on who made the sheet


def read_sheet(
    path: PathLike, expected: Collection[str] = ()
) -> tuple[list[str], dict[int, dict[str, str]]]:
    """The headings, and by line number the cells that are not empty. Raises TimechromaError.

    The header is the first line with one of the `expected` headings, as `plain_heading` spells it.
    """
    try:
        text = decoded(Path(path).read_bytes(), path, "CSV")
    except OSError as error:
        raise TimechromaError(f"{printable(path)}: {error.strerror}") from error
    source = io.StringIO(text, newline="").readlines()
    try:
        above, separator = _find_header(source[:MOST_LINES_ABOVE], expected)
    except csv.Error as error:
        raise TimechromaError(f"{printable(path)}: {error}") from error
    reader = csv.reader(source[above:], delimiter=separator, strict=True)
    try:
        lines = [(above + reader.line_num, [*map(_cell, row)]) for row in reader]
    except csv.Error as error:
        number = above + reader.line_num
        raise TimechromaError(f"{printable(path)}: line {number}: {error}") from error
    if not (lines := [(number, cells) for number, cells in lines if any(cells)]):
        raise TimechromaError(f"{printable(path)}: empty")
    (_, names), *lines = lines
    plain = [*map(plain_heading, names)]
    if twice := [name for name in names if name and plain.count(plain_heading(name)) > 1]:
        raise TimechromaError(f"{printable(path)}: the column {printable(twice[0])} comes twice")
    for number, cells in lines:
        if any(cell and not any(names[at : at + 1]) for at, cell in enumerate(cells)):
            raise TimechromaError(f"{printable(path)}: line {number} has a cell under no heading")
    return [*filter(None, names)], {
        number: {name: cell for name, cell in zip(names, cells, strict=False) if cell}
        for number, cells in lines
        if cells != names  # two sheets in one file repeat the header
    }


def plain_heading(heading: str) -> str:
    return "_".join(heading.lower().split())


def decoded(content: bytes, path: PathLike, form: str) -> str:
    """The text of a file of this `form`. A guess at its encoding is never made in silence."""
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if is_wide else "utf-8")
    except UnicodeError:
        text = content.decode("cp1252", "replace")  # what Excel writes in the West
        if "\0" not in text:
            log.warning(
                "%s: not UTF-8, so it is read as Windows-1252; if letters come out wrong, "
                "save it as UTF-8",
                printable(path),
            )
    if "\0" in text:
        raise TimechromaError(f"{printable(path)}: not a {form} file; save it as {form} in UTF-8")
    return text.replace("\ufeff", "")  # files that were joined have a mark each


def _find_header(lines: list[str], expected: Collection[str]) -> tuple[int, str]:
    """The number of lines above the header, and the separator."""
    filled = [n for n, line in enumerate(lines) if line.strip().strip(f'{SEPARATORS}" ')]
    separators = SEPARATORS
    if (
        filled
        and len(hint := lines[filled[0]].strip().strip('"')) == 5
        and hint[:4].lower() == "sep="
    ):
        separators, filled = hint[4], filled[1:]

    def merit(place: tuple[int, str]) -> tuple[bool, int, int]:
        cells = next(csv.reader([lines[place[0]]], delimiter=place[1]))
        return any(plain_heading(_cell(own)) in expected for own in cells), -place[0], len(cells)

    return max(product(filled, separators), key=merit, default=(len(lines), separators[0]))


def _cell(text: str) -> str:
    """Without the apostrophe that keeps a cell from being a formula."""
    text = text.strip()
    return text[1:] if text[:1] == "'" and text[1:].startswith(FORMULA_STARTS) else text
