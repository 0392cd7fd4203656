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
from timechroma.detector.storage.database.notes import Notes, plain_isrc
from timechroma.detector.storage.database.store import Store
from timechroma.errors import TimechromaError

log = logging.getLogger(__name__)

NAMING_COLUMNS = ("path", "isrc")
STANDARD_COLUMNS = ("path", *Tags._fields)  # These headings are recognised in upper or lower case.
# An ISRC has a country, a registrant, a year and a number. One digit seven times over is a
# placeholder.
ISRC = re.compile(r"[A-Z]{2}[A-Z0-9]{3}(?!(\d)\1{6})\d{7}")
Rows = Mapping[int, Mapping[str, str]]  # The keys are line numbers in the CSV file.


def tag(store: Store, sheet: PathLike) -> tuple[list[str], dict[int, str]]:
    """Apply a catalogue. Return the tagged songs, and by line number the rows that match none."""
    headings, rows = read_sheet(sheet, NAMING_COLUMNS)
    if not set(NAMING_COLUMNS) & {name.lower() for name in headings}:
        raise TimechromaError(
            f"{printable(sheet)}: needs a column named path or isrc; "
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
            songs = _songs_at(path, sheet, by_path) or by_isrc.get(plain_isrc(isrc), set())
            for song in sorted(songs):
                by_song[song][line_number] = cells
            if not songs:
                unmatched[line_number] = path or isrc
        for song, song_rows in by_song.items():
            store.add_notes(song, Notes(_join_rows(song_rows, song, sheet)))
    return list(by_song), unmatched


def _join_rows(rows: Rows, song: str, sheet: PathLike) -> dict[str, str]:
    """Join one song's rows into one. It may have two composers, but not two titles."""
    joined = {}
    for column in dict.fromkeys(name for cells in rows.values() for name in cells):
        column_cells = {number: cells[column] for number, cells in rows.items() if column in cells}
        distinct = {
            plain_isrc(cell) if column == "isrc" else cell for cell in column_cells.values()
        }
        if len(distinct) == 1:
            joined[column] = next(iter(column_cells.values()))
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
        for isrc in (store.tags_of(entry.id).isrc, store.description(entry.id)[0].isrc):
            if ISRC.fullmatch(plain_isrc(isrc)):
                by_isrc[plain_isrc(isrc)].add(entry.path)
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
