"""Copy all that is intact in a damaged database into a new one."""

import io
import os
import sqlite3
import struct
import zipfile
from collections import defaultdict
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from timechroma.detector.extraction.model import default_model
from timechroma.detector.storage.database.connection import APPLICATION_ID, checksum_of, write_empty
from timechroma.detector.storage.database.notes import NOTES_SCHEMA, notes_checksum
from timechroma.detector.storage.database.store import TAGS_SCHEMA, row_checksum, tags_checksum
from timechroma.detector.storage.repair.pages import (
    INDEX_BRANCH,
    INDEX_LEAF,
    TABLE_LEAF,
    Cell,
    Pages,
)

PATH_INDEX = b"sqlite_autoindex_songs_1"
# The schema puts the root pages here, which helps when its own page is lost.
USUAL_ROOTS = {b"songs": 3, PATH_INDEX: 4, b"features": 7}
DIGEST_BYTES = 16


class Salvaged(NamedTuple):
    """This counts the saved songs, and names the lost songs, tags and catalogue entries."""

    song_count: int
    lost: list[str]
    max_unnamed: int | None  # So many more may be lost without a trace. None is any number.
    lost_tags: list[str]
    lost_entries: list[str]
    maybe_lost_entries: list[str]  # A page of the catalogue is gone, with whatever it held.


class Salvage:
    """Recover the rows of a database.

    Each is known by its checksum, wherever in the file it lies.
    """

    def __init__(self, pages: Pages) -> None:
        self._pages = pages
        # This holds the cells of all tables, by rowid.
        self._cells: dict[int, list[Cell]] = defaultdict(list)
        for cell in pages.all_cells(TABLE_LEAF):
            self._cells[cell.rowid].append(cell)
        self._roots = dict(USUAL_ROOTS)
        for _, values in pages.records(pages.tree(1)[0]):
            match values:
                case [_, bytes(name), _, int(root), _] if 0 < root < 1 << 32:
                    self._roots[name] = root
        self._model = self._stored_model() or self._default_model_if_used()

    @property
    def is_foreign(self) -> bool:
        """Tell whether this is the database of another program."""
        pages = self._pages
        return pages.has_header and pages.application_id != APPLICATION_ID and not self._model

    def write(self, path: Path) -> Salvaged:
        """Write a new database with the songs that can be saved."""
        songs = self._songs()
        names = self._names() | {song: os.fsdecode(row[0]) for song, row in songs.items()}
        write_empty(path, self._model)
        saved_ids = set()
        with closing(sqlite3.connect(path)) as database, database:
            database.execute(TAGS_SCHEMA)
            database.execute(NOTES_SCHEMA)
            # Without their model, the features mean nothing.
            for song in sorted(songs, reverse=True) if self._model else []:
                if self._copy_song(song, songs[song], database):
                    saved_ids.add(song)
            # The index may still hold lost songs, so their ids must not come again.
            database.execute("DELETE FROM sqlite_sequence")
            last_id = max([0, *names, *(last_ids := self._last_ids())])
            database.execute("INSERT INTO sqlite_sequence VALUES ('songs', ?)", (last_id,))
            with_tags = {song for (song,) in database.execute("SELECT song FROM tags")}
            with_notes = {song for (song,) in database.execute("SELECT song FROM notes")}
        notes, has_all_notes = self._tree(b"notes") if b"notes" in self._roots else ([], True)
        had_notes = {cell.rowid for cell in notes} & names.keys()
        tags, has_all_tags = self._tree(b"tags") if b"tags" in self._roots else ([], True)
        had_tags = {cell.rowid for cell in tags} & saved_ids if has_all_tags else saved_ids
        max_unnamed = last_id - len(names) if last_ids else None
        # Each of these trees has a cell for every song.
        if any(self._tree(name)[1] for name in USUAL_ROOTS):
            max_unnamed = 0
        return Salvaged(
            song_count=len(saved_ids),
            lost=[names[song] for song in sorted(names.keys() - saved_ids)],
            max_unnamed=max_unnamed,
            # A song that was given as an array has no file, and so never had tags.
            lost_tags=[
                names[song] for song in sorted(had_tags - with_tags) if os.path.isabs(names[song])
            ],
            lost_entries=[names[song] for song in sorted(had_notes - with_notes)],
            maybe_lost_entries=[
                names[song]
                for song in sorted(saved_ids - with_notes - had_notes)
                if not has_all_notes
            ],
        )

    def _copy_song(self, song: int, row: list[Any], database: sqlite3.Connection) -> bool:
        """Copy a song with its tags and notes, and tell whether it could be saved."""
        features, tags, notes = None, None, None
        for values in self._rows(song):
            match values:
                case [None, bytes(content)] if checksum_of(content) == row[4]:
                    features = content
                case [None, bytes(content), int(checksum)] if checksum == tags_checksum(
                    song, content
                ):
                    tags = song, content, checksum
                case [None, bytes(content), int(checksum)] if checksum == notes_checksum(
                    song, content
                ):
                    notes = song, content, checksum
        insert = "INSERT OR IGNORE INTO songs VALUES (?, ?, ?, ?, ?, ?, ?)"
        if features is None or not database.execute(insert, (song, *row)).rowcount:
            return False
        database.execute("INSERT INTO features VALUES (?, ?)", (song, features))
        database.executemany("INSERT INTO tags VALUES (?, ?, ?)", [tags] if tags else [])
        database.executemany("INSERT INTO notes VALUES (?, ?, ?)", [notes] if notes else [])
        return True

    def _songs(self) -> dict[int, list[Any]]:
        """Return the intact rows of the table `songs`, by id."""
        cells, is_whole = self._tree(b"songs")
        if not is_whole:
            cells = [cell for rowid_cells in self._cells.values() for cell in rowid_cells]
        songs = {}
        for cell, values in self._pages.records(cells):
            match values:
                case [None, bytes(), bytes(), int() | float(), int(), int(), int(checksum)]:
                    if checksum == row_checksum(*values[1:6]):
                        songs[cell.rowid] = values[1:]
        return songs

    def _names(self) -> dict[int, str]:
        """Name every song that left a trace.

        Its path is stored twice: in its row, and in an index.
        """
        feature_cells = self._tree(b"features")[0]
        names = {cell.rowid: f"song number {cell.rowid}" for cell in feature_cells if cell.rowid}
        (rows, has_all_rows), (paths, has_all_paths) = self._tree(b"songs"), self._tree(PATH_INDEX)
        if not (has_all_rows or has_all_paths):
            # Pages that are cut off from their root may be those of the index of digests.
            strays = self._pages.records(self._pages.all_cells(INDEX_BRANCH, INDEX_LEAF))
            for _, values in strays:
                match values:
                    case [bytes(key), int(song)] if len(key) == DIGEST_BYTES:
                        names.setdefault(song, f"song number {song}")
                    case [bytes(path), int(song)]:
                        names[song] = os.fsdecode(path)
        for cell, values in self._pages.records(rows + paths):
            match [*values, cell.rowid]:
                case [bytes(path), int(song), 0] | [None, bytes(path), *_, int(song)]:
                    names[song] = os.fsdecode(path)
        return {song: name for song, name in names.items() if 0 < song < 1 << 31}

    def _last_ids(self) -> list[int]:
        """Return the highest song id ever given, as far as SQLite's record of it can be read."""
        rows = (values for values in self._rows(1) if len(values) == 2 and values[0] == b"songs")
        return [last for _, last in rows if isinstance(last, int) and last < 1 << 31]

    def _stored_model(self) -> bytes | None:
        for values in self._rows(1):
            match values:
                case [bytes(content), int(checksum)] if checksum_of(content) == checksum:
                    return content
        return None

    def _default_model_if_used(self) -> bytes | None:
        """Return the default model if the pages show that the library used it.

        A model is a zip file, which gives each part's CRC twice, so one lost page hides none.
        """
        content = default_model().to_bytes()
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # Each CRC follows the date that NumPy gives to all parts.
            unseen = {b"\0\0!\0" + struct.pack("<I", part.CRC) for part in archive.infolist()}
        for page in self._pages:
            if not (unseen := {signature for signature in unseen if signature not in page}):
                return content
        return None

    def _tree(self, name: bytes) -> tuple[list[Cell], bool]:
        return self._pages.tree(self._roots[name])

    def _rows(self, rowid: int) -> list[list[Any]]:
        return [values for _, values in self._pages.records(self._cells.get(rowid, []))]
