"""Give songs the titles and further columns of the user's own catalogue."""

import logging
import os
import re
from collections import defaultdict
from collections.abc import Mapping

from timechroma.common.files import PathLike
from timechroma.common.names import composed, on_disk, printable
from timechroma.common.spreadsheets import read_sheet
from timechroma.copies import Tags
from timechroma.detector.storage.database.notes import Notes, isrcs_in
from timechroma.detector.storage.database.store import Store
from timechroma.errors import TimechromaError

log = logging.getLogger(__name__)

NAMING_COLUMNS = ("path", "isrc")
STANDARD_COLUMNS = ("path", *Tags._fields)  # These headings are recognised in upper or lower case.
# The output of `list` has a song's path under this heading, and these facts beside it.
LISTED_PATH, LISTED_FACTS = "song", ("seconds", "points")
# An ISRC has a country, a registrant, a year and a number. One digit seven times over is a
# placeholder.
ISRC = re.compile(r"[A-Z]{2}[A-Z0-9]{3}(?!(\d)\1{6})\d{7}")
Rows = Mapping[int, Mapping[str, str]]  # The keys are line numbers in the CSV file.


def tag(store: Store, sheet: PathLike) -> tuple[list[str], dict[int, str]]:
    """Apply a catalogue. Return the tagged songs, and by line number the rows that match none."""
    headings, rows = read_sheet(sheet, NAMING_COLUMNS)
    columns = {name.lower() for name in headings}
    if "path" not in columns and _names_songs_as_listed(rows, store):
        columns.add("path")
        rows = {number: _from_listing(row) for number, row in rows.items()}
    if not set(NAMING_COLUMNS) & columns:
        raise TimechromaError(
            f"{printable(sheet)}: needs a column named path or isrc, as list --format csv has; "
            f"it has {printable(', '.join(headings))}"
        )
    by_song, unmatched = defaultdict[str, dict](dict), {}
    with store.transaction():
        by_path, by_isrc = _index_songs(store)
        for line_number, row in rows.items():
            cells = {
                column.lower() if column.lower() in STANDARD_COLUMNS else column: cell
                for column, cell in row.items()
            }
            path, isrc = cells.pop("path", ""), cells.get("isrc", "")
            # A placeholder such as - or n/a must not hide the ISRC in the song's file.
            if not re.search("[1-9]", isrc):
                cells.pop("isrc", None)
            songs = _songs_at(path, sheet, by_path) or {
                song for code in isrcs_in(isrc) for song in by_isrc.get(code, ())
            }
            for song in sorted(songs):
                by_song[song][line_number] = cells
            if not songs:
                unmatched[line_number] = path or isrc
        for song, song_rows in by_song.items():
            store.add_notes(song, Notes(_join_rows(song_rows, song, sheet, by_isrc)))
    return list(by_song), unmatched


def _names_songs_as_listed(rows: Rows, store: Store) -> bool:
    """Tell whether the column `song` holds stored paths. In other catalogues it holds titles."""
    cells = {row.get(LISTED_PATH) for row in rows.values()}
    return any(entry.path in cells for entry in store.entries())


def _from_listing(row: Mapping[str, str]) -> dict[str, str]:
    """Turn a row of the output of `list` into one of a catalogue."""
    return {
        "path" if column == LISTED_PATH else column: cell
        for column, cell in row.items()
        if column not in LISTED_FACTS
    }


def _join_rows(
    rows: Rows, song: str, sheet: PathLike, by_isrc: Mapping[str, set[str]]
) -> dict[str, str]:
    """Join one song's rows into one. It may have two composers, but not two titles.

    Its rows may differ in the ISRC only if the song has all of those already.
    """
    joined = {}
    for column in dict.fromkeys(name for cells in rows.values() for name in cells):
        column_cells = {number: cells[column] for number, cells in rows.items() if column in cells}
        distinct = {
            frozenset(isrcs_in(cell)) if column == "isrc" else cell
            for cell in column_cells.values()
        }
        if len(distinct) == 1:
            joined[column] = next(iter(column_cells.values()))
            continue
        if column == "isrc":
            codes = sorted({code for cell in column_cells.values() for code in isrcs_in(cell)})
            if all(song in by_isrc.get(code, ()) for code in codes):
                joined[column] = "; ".join(codes)
                continue
        numbers = " and ".join(map(str, column_cells))
        clash = printable(f"{sheet}: lines {numbers} differ in the {column} of {song}")
        if column in STANDARD_COLUMNS:
            raise TimechromaError(f"{clash}, so nothing was tagged")
        log.warning("%s; all are kept", clash)
        joined[column] = "; ".join(column_cells.values())
    return joined


def _index_songs(store: Store) -> tuple[dict[str, set[str]], dict[str, set[str]]]:
    """Map path endings, and ISRCs, to the stored paths.

    The endings are those of each song's path, and of the paths of its identical files.
    """
    by_path, by_isrc, notes = defaultdict(set), defaultdict(set), store.notes()
    entries = store.entries()
    # An identical file may since have become a song of its own.
    stored = {entry.path for entry in entries}
    for entry in entries:
        for path in (entry.path, *notes.get(entry.id, Notes()).copies.keys() - stored):
            parts = composed(path).split(os.sep)
            for first in range(len(parts)):
                by_path[os.sep.join(parts[first:])].add(entry.path)
        for isrc in filter(ISRC.fullmatch, store.isrcs_of(entry.id)):
            by_isrc[isrc].add(entry.path)
    return by_path, by_isrc


def _songs_at(cell: str, sheet: PathLike, by_path: Mapping[str, set[str]]) -> set[str]:
    """Return the stored songs that a cell of the column `path` names.

    It means the file beside the sheet. If there is none, it means the one song whose path ends so,
    or else a file in the working folder.
    """
    path = cell if os.path.exists(cell) else cell.replace("\\", os.sep)
    beside = os.path.join(os.path.dirname(sheet), path)
    forms = [os.path.abspath(beside), os.path.realpath(beside)]
    if not os.path.isfile(on_disk(beside)):
        forms += [path, os.path.abspath(path), os.path.realpath(path)]
    for form in forms:
        if path and len(songs := by_path.get(composed(form), set())) == 1:
            return songs
    return by_path.get(composed(path), set()) if os.path.isabs(path) else set()
