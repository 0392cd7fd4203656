"""Giving songs the titles and further columns of the user's own catalogue."""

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
OWN_COLUMNS = ("path", *Tags._fields)  # known in any case of their letters
# A country, a registrant, a year and a number. One digit seven times over is a placeholder.
ISRC = re.compile(r"[A-Z]{2}[A-Z0-9]{3}(?!(\d)\1{6})\d{7}")
Lines = Mapping[int, Mapping[str, str]]  # by their numbers


def tag(store: Store, sheet: PathLike) -> tuple[list[str], dict[int, str]]:
    """The songs that were tagged, and by number the lines that match none."""
    headings, lines = read_sheet(sheet, NAMING_COLUMNS)
    if not set(NAMING_COLUMNS) & {name.lower() for name in headings}:
        raise TimechromaError(
            f"{printable(sheet)}: needs a column named path or isrc; "
            f"it has {printable(', '.join(headings))}"
        )
    by_song, unmatched = defaultdict[str, dict](dict), {}
    with store.transaction():
        by_path, by_isrc = _songs(store)
        for number, line in lines.items():
            cells = {k.lower() if k.lower() in OWN_COLUMNS else k: cell for k, cell in line.items()}
            path, isrc = cells.pop("path", ""), cells.get("isrc", "")
            if not re.search("[1-9]", isrc):  # such as - or n/a, which must not hide the file's own
                cells.pop("isrc", None)
            songs = _at(path, sheet, by_path) or by_isrc.get(plain_isrc(isrc), set())
            for song in sorted(songs):
                by_song[song][number] = cells
            if not songs:
                unmatched[number] = path or isrc
        for song, own in by_song.items():
            store.add_notes(song, Notes(_joined(own, song, sheet)))
    return list(by_song), unmatched


def _joined(lines: Lines, song: str, sheet: PathLike) -> dict[str, str]:
    """One song's cells. It may have two composers, but not two titles."""
    joined = {}
    for column in dict.fromkeys(name for cells in lines.values() for name in cells):
        given = {number: cells[column] for number, cells in lines.items() if column in cells}
        if len({plain_isrc(cell) if column == "isrc" else cell for cell in given.values()}) == 1:
            joined[column] = next(iter(given.values()))
            continue
        numbers = " and ".join(map(str, given))
        clash = printable(f"{sheet}: lines {numbers} differ in the {column} of {song}")
        if column in OWN_COLUMNS:
            raise TimechromaError(f"{clash}, so nothing was tagged")
        log.warning("%s; all are kept", clash)
        joined[column] = "; ".join(given.values())
    return joined


def _songs(store: Store) -> tuple[dict[str, set[str]], dict[str, set[str]]]:
    """The stored paths: by every ending of their own and their copies' paths, and by ISRC."""
    by_path, by_isrc, notes = defaultdict(set), defaultdict(set), store.notes()
    entries = store.entries()
    stored = {entry.path for entry in entries}  # a copy's file may have become a song of its own
    for entry in entries:
        for path in (entry.path, *notes.get(entry.id, Notes()).copies.keys() - stored):
            parts = composed(path).split(os.sep)
            for first in range(len(parts)):
                by_path[os.sep.join(parts[first:])].add(entry.path)
        for isrc in (store.tags_of(entry.id).isrc, store.described(entry.id)[0].isrc):
            if ISRC.fullmatch(plain_isrc(isrc)):
                by_isrc[plain_isrc(isrc)].add(entry.path)
    return by_path, by_isrc


def _at(cell: str, sheet: PathLike, by_path: Mapping[str, set[str]]) -> set[str]:
    """The file beside the sheet. If there is none, the one song whose path ends so, or one here."""
    path = cell if os.path.exists(cell) else cell.replace("\\", os.sep)
    beside = os.path.join(os.path.dirname(sheet), path)
    forms = [os.path.abspath(beside), os.path.realpath(beside)]
    if not os.path.isfile(on_disk(beside)):
        forms += [path, os.path.abspath(path), os.path.realpath(path)]
    for form in forms:
        if path and len(songs := by_path.get(composed(form), set())) == 1:
            return songs
    return by_path.get(composed(path), set()) if os.path.isabs(path) else set()
