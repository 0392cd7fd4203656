"""Giving songs the titles and further columns of the user's own catalogue."""

import os
from collections import defaultdict
from collections.abc import Mapping

from timechroma.common.files import PathLike
from timechroma.common.names import composed, printable
from timechroma.common.spreadsheets import read_sheet
from timechroma.copies import Tags
from timechroma.detector.storage.notes import Notes
from timechroma.detector.storage.store import Store
from timechroma.errors import TimechromaError

OWN_COLUMNS = ("path", *Tags._fields)  # known in any case of their letters


def tag(store: Store, sheet: PathLike) -> tuple[list[str], dict[int, str]]:
    """The songs that were tagged, and by number the lines that match none."""
    headings, lines = read_sheet(sheet)
    if not {"path", "isrc"} & {name.lower() for name in headings}:
        raise TimechromaError(
            f"{printable(sheet)}: needs a column named path or isrc; "
            f"it has {printable(', '.join(headings))}"
        )
    tagged, unmatched = dict[str, None](), {}
    with store.transaction():
        by_path, by_isrc = _songs(store)
        for number, line in lines.items():
            cells = {k.lower() if k.lower() in OWN_COLUMNS else k: cell for k, cell in line.items()}
            path, isrc = cells.pop("path", ""), cells.get("isrc", "")
            songs = _at(path, sheet, by_path) or by_isrc.get(_plain(isrc), set())
            for song in sorted(songs):
                store.add_notes(song, Notes(cells))
                tagged[song] = None
            if not songs:
                unmatched[number] = path or isrc
    return list(tagged), unmatched


def _songs(store: Store) -> tuple[dict[str, set[str]], dict[str, set[str]]]:
    """The stored paths: by every ending of their own and their copies' paths, and by ISRC."""
    by_path, by_isrc, notes = defaultdict(set), defaultdict(set), store.notes()
    for entry in store.entries():
        for path in (entry.path, *notes.get(entry.id, Notes()).copies):
            parts = composed(path).split(os.sep)
            for first in range(len(parts)):
                by_path[os.sep.join(parts[first:])].add(entry.path)
        for isrc in filter(None, (store.tags_of(entry.id).isrc, store.described(entry.id)[0].isrc)):
            by_isrc[_plain(isrc)].add(entry.path)
    return by_path, by_isrc


def _at(path: str, sheet: PathLike, by_path: Mapping[str, set[str]]) -> set[str]:
    """From here, from the sheet's folder, or as the ending of just one song's path."""
    beside = os.path.join(os.path.dirname(sheet), path)
    for form in (os.path.abspath(path), os.path.abspath(beside), os.path.realpath(path), path):
        if path and len(songs := by_path.get(composed(form.replace("\\", os.sep)), set())) == 1:
            return songs
    return by_path.get(path, set()) if os.path.isabs(path) else set()


def _plain(isrc: str) -> str:
    return "".join(filter(str.isalnum, isrc)).upper()
