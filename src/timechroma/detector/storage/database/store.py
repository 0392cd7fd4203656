"""Store the songs in a library's database. docs/library.md describes the format."""

import json
import logging
import os
import struct
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from typing import Literal

import numpy as np

from timechroma.common.names import printable
from timechroma.copies import Tags
from timechroma.detector.extraction import identity
from timechroma.detector.extraction.features import Features
from timechroma.detector.storage.database.connection import (
    FORMAT_VERSION,
    REPAIR,
    DamageError,
    Database,
    checksum_of,
)
from timechroma.detector.storage.database.lookalikes import Lookalikes
from timechroma.detector.storage.database.notes import (
    NOTES_SCHEMA,
    Notes,
    isrcs_in,
    notes_checksum,
)

log = logging.getLogger(__name__)

# This table is made on first use. Release 0.1 ignores it, so it does not change a library's format.
TAGS_SCHEMA = """
CREATE TABLE IF NOT EXISTS tags (
    song INTEGER PRIMARY KEY, content BLOB NOT NULL, checksum INTEGER NOT NULL
)"""
DAMAGED_TAGS = f"some tags are damaged; {REPAIR}, and add then reads them again"

Outcome = Literal["added", "replaced", "unchanged", "duplicate", "moved"]


@dataclass(frozen=True)
class Entry:
    """An entry describes a stored song.

    `digest` identifies its file's bytes, and `checksum` its features.
    """

    id: int
    path: str
    digest: bytes
    seconds: float
    points: int
    checksum: int


class Store(Database):
    """Read and write the songs, with their features and tags."""

    def _open(self) -> None:
        super()._open()
        self._lookalikes = Lookalikes(self._places_after)

    def entries(self, digest: bytes | None = None) -> list[Entry]:
        """Return every song in the order of adding, or only the one with this digest."""
        return self._entries("WHERE digest = ?", digest) if digest else self._entries("ORDER BY id")

    def entry(self, song: int) -> Entry | None:
        return next(iter(self._entries("WHERE id = ?", int(song))), None)

    def song_table(self) -> np.ndarray:
        """Return each song's id, checksum and point count, with shape (songs, 3).

        This is far faster than `entries`, and verifies nothing.
        """
        rows = self._execute("SELECT id, features_checksum, points FROM songs ORDER BY id")
        with self._explained():
            return np.fromiter(chain.from_iterable(rows), np.int64).reshape(-1, 3)

    def entries_from(self, prefix: str) -> list[Entry]:
        """Return the songs whose paths begin with these characters."""
        first = os.fsencode(prefix)
        return self._entries("WHERE path BETWEEN ? AND ? ORDER BY id", first, first + b"\xff" * 9)

    def intact_entries(self) -> list[Entry]:
        """Return every song whose entry can be read."""
        entries = []
        with suppress(DamageError):
            for (song,) in self._execute("SELECT id FROM songs ORDER BY id"):
                with suppress(DamageError):
                    entries += self._entries("WHERE id = ?", song)
        return entries

    def is_intact(self, song: int) -> bool:
        """Tell whether a song's entry and features are as they were written."""
        try:
            self.features_of(song)
        except DamageError:
            return False
        return True

    def faults(self) -> list[str]:
        """Say what is wrong with the database, apart from the songs' features."""
        try:
            self.entries()
            if self._execute("PRAGMA integrity_check(1)") != [("ok",)]:
                raise self._damage("its pages")
            self.notes()
            return [DAMAGED_TAGS] if None in self._read_tags().values() else []
        except DamageError as error:
            return [str(error).removeprefix(f"{printable(self.folder)}: ")]

    def tags(self) -> dict[int, Tags]:
        """Return the files' tags by song id, for the songs whose tags are stored and intact."""
        if None in (tags := self._read_tags()).values():
            log.warning("%s: %s", printable(self.folder), DAMAGED_TAGS)
        return {song: song_tags for song, song_tags in tags.items() if song_tags is not None}

    def tags_of(self, song: int) -> Tags:
        if (tags := self._read_tags("WHERE song = ?", song).get(song, Tags())) is None:
            log.warning("%s: %s", printable(self.folder), DAMAGED_TAGS)
        return tags or Tags()

    def description(self, song: int) -> tuple[Tags, dict[str, str]]:
        """Return a song's tags as the user's catalogue corrects them, and the further columns."""
        columns = dict(self.notes_of(song).catalogue)
        corrected = {name: columns.pop(name) for name in Tags._fields if name in columns}
        return self.tags_of(song)._replace(**corrected), columns

    def isrcs_of(self, song: int) -> set[str]:
        """Return the ISRCs that a song has, in its file or in the catalogue."""
        return isrcs_in(self.tags_of(song).isrc) | isrcs_in(self.description(song)[0].isrc)

    def notes(self, clause: str = "", *values: object) -> dict[int, Notes]:
        """Return the notes by song id. An SQL clause and its values can select some of them."""
        rows = (
            self._execute(f"SELECT * FROM notes {clause}", *values)
            if self._has_table("notes")
            else []
        )
        with self._explained():
            if any(checksum != notes_checksum(song, content) for song, content, checksum in rows):
                raise self._damage("the catalogue")
            return {song: Notes.from_bytes(content) for song, content, _ in rows}

    def notes_of(self, song: int) -> Notes:
        return self.notes("WHERE song = ?", song).get(song, Notes())

    def add_notes(self, path: str, notes: Notes) -> None:
        with self.transaction():
            for song in self._entries_at(path):
                self._set_notes(song.id, self.notes_of(song.id).joined(notes))

    def _set_notes(self, song: int, notes: Notes) -> None:
        if notes != self.notes_of(song):
            self._execute(NOTES_SCHEMA)
            content = notes.to_bytes()
            row = song, content, notes_checksum(song, content)
            self._execute("REPLACE INTO notes VALUES (?, ?, ?)", *row)

    def move_identical_files(self, new_path: Callable[[str], str]) -> None:
        """Apply `new_path` to the paths of the identical files that were not stored again."""
        with self.transaction():
            for song, notes in self.notes().items():
                copies = {new_path(path): digest for path, digest in notes.copies.items()}
                self._set_notes(song, notes._replace(copies=copies))

    def has_intact_tags(self, song: int) -> bool:
        return self._read_tags("WHERE song = ?", song).get(song) is not None

    def _read_tags(self, clause: str = "", *values: object) -> dict[int, Tags | None]:
        """Return the tags by song id, with None for those that are damaged."""
        rows = (
            self._execute(f"SELECT * FROM tags {clause}", *values)
            if self._has_table("tags")
            else []
        )
        with self._explained():
            return {
                song: Tags(*json.loads(content))
                if checksum == tags_checksum(song, content)
                else None
                for song, content, checksum in rows
            }

    def _put_tags(self, path: str, tags: Tags) -> None:
        content = json.dumps(tags).encode()
        self._execute(TAGS_SCHEMA)
        for song in self._entries_at(path):
            checksum = tags_checksum(song.id, content)
            self._execute("REPLACE INTO tags VALUES (?, ?, ?)", song.id, content, checksum)

    def rename(self, paths: Mapping[Entry, str]) -> None:
        """Give songs new paths, all of them or none."""
        with self.transaction():
            for song in paths:  # The songs first get out of each other's way.
                self._execute("UPDATE songs SET path = id WHERE id = ?", song.id)
            for song, path in paths.items():
                if self._entries_at(path):
                    raise self._error(f"already holds {printable(path)}; remove one of the two")
                name = os.fsencode(path)
                checksum = row_checksum(name, song.digest, song.seconds, song.points, song.checksum)
                change = "UPDATE songs SET path = ?, checksum = ? WHERE id = ?"
                self._execute(change, name, checksum, song.id)

    def _has_table(self, table: str) -> bool:
        return bool(self._execute("SELECT 1 FROM sqlite_master WHERE name = ?", table))

    def _entries(self, clause: str, *values: object) -> list[Entry]:
        entries = []
        for song, *row, checksum in self._execute(f"SELECT * FROM songs {clause}", *values):
            with self._explained():
                if checksum != row_checksum(*row):
                    raise self._damage(f"the entry of song {song}")
                entries.append(Entry(song, os.fsdecode(row[0]), *row[1:]))
        return entries

    def features_of(self, song: int) -> Features | None:
        return self.features(entry) if (entry := self.entry(song)) else None

    def features(self, entry: Entry) -> Features | None:
        """Return a song's features, or None if it has been removed since its entry was read."""
        with self.transaction("DEFERRED"):
            if not self._execute("SELECT 1 FROM songs WHERE id = ?", entry.id):
                return None
            rows = self._execute("SELECT content FROM features WHERE song = ?", entry.id)
            if not rows or checksum_of(content := rows[0][0]) != entry.checksum:
                raise self._damage(f"the points of {printable(entry.path)}")
            count = entry.points
            places = np.frombuffer(content, "<u4", count)
            levels = np.frombuffer(content, "<f2", count, 4 * count)
            width = len(self.model.centre) // 2
            end = (6 + width) * count
            codes = np.frombuffer(content[6 * count : end], np.uint8).reshape(count, width)
            peaks = np.frombuffer(content[end:], "<u4") if len(content) > end else None
            return Features(places, codes, levels, entry.seconds, peaks)

    def put(
        self, path: str, digest: bytes, features: Features | None, tags: Tags | None = None
    ) -> tuple[Outcome, str] | None:
        """Store a song in one transaction. Return the outcome, and the path that it is kept under.

        `features` may be None if the digest is stored already. If it is not, the result is None.
        """
        with self.transaction():
            stored = self._put(path, digest, features, tags or Tags())
            if stored and tags is not None and stored[0] != "duplicate":
                self._put_tags(stored[1], tags)
            return stored

    def _put(
        self, path: str, digest: bytes, features: Features | None, tags: Tags
    ) -> tuple[Outcome, str] | None:
        at_path = self._entries_at(path)
        same_song = next(iter(self.entries(digest)), None)
        if same_song and same_song in at_path:
            return "unchanged", same_song.path
        if not same_song and features and os.path.isabs(path):
            same_song = self._find_same_recording(path, features, tags.isrc, at_path)
        if same_song and not identity.has_moved(same_song.path, same_song.digest):
            self._delete_replaced(at_path, self.notes_of(same_song.id))
            self.add_notes(same_song.path, Notes(copies={path: digest.hex()}))
            return "duplicate", same_song.path
        features = features or (self.features(same_song) if same_song else None)
        if not features:
            return None
        outcome: Outcome = "replaced" if at_path else "added"
        if same_song:  # The catalogue follows a song that has moved.
            notes = self.notes_of(same_song.id)
        else:
            notes = self._notes_for_new_file(at_path[0], features) if at_path else Notes()
        self._delete_replaced([*at_path, *([same_song] if same_song else [])], notes)
        name = os.fsencode(path)
        parts = features.places.astype("<u4"), features.levels.astype("<f2"), features.codes
        content = b"".join(part.tobytes() for part in parts)
        if features.stored_peaks is not None:
            content += features.stored_peaks.astype("<u4").tobytes()
            # This is the whole migration: a song of format 1 is one of format 2 without peaks.
            self._execute(f"PRAGMA user_version = {FORMAT_VERSION}")
        row = name, digest, features.seconds, len(features.places), checksum_of(content)
        self._execute("INSERT INTO songs VALUES (NULL, ?, ?, ?, ?, ?, ?)", *row, row_checksum(*row))
        self._execute("INSERT INTO features VALUES (last_insert_rowid(), ?)", content)
        self.add_notes(path, notes)
        return "moved" if same_song else outcome, path

    def remove(self, songs: list[Entry]) -> None:
        with self.transaction():
            for song in songs:
                self._delete(self._entries("WHERE path = ?", os.fsencode(song.path)))

    def _entries_at(self, path: str) -> list[Entry]:
        """Return the songs at a path, in either Unicode form unless those are two files."""
        forms = {path, *(unicodedata.normalize(form, path) for form in ("NFC", "NFD"))}
        return [
            song
            for form in forms
            for song in self._entries("WHERE path = ?", os.fsencode(form))
            if form == path or (os.path.exists(form) and _is_same_file(form, path))
        ]

    def _find_same_recording(
        self, path: str, features: Features, isrc: str, at_path: list[Entry]
    ) -> Entry | None:
        """Find a song whose file differs from this one only in its tags or container."""
        for song_id in self._lookalikes.of(features.places, features.seconds):
            if (
                (song := self.entry(song_id))
                and song not in at_path
                and abs(song.seconds - features.seconds) < identity.SAME_LENGTH_SECONDS
                and os.path.isabs(song.path)
                and (stored := self._intact_features(song))
                and identity.sound_alike(features, stored)
                and (not os.path.exists(song.path) or identity.encoded_alike(path, song.path))
                and (self._fits_isrc(song, isrc) or identity.has_moved(song.path, song.digest))
            ):
                return song
        return None

    def _fits_isrc(self, song: Entry, isrc: str) -> bool:
        """Tell whether a file with this ISRC can be the stored song.

        Two files with different ISRCs are two recordings, however alike they sound.
        """
        song_isrcs = self.isrcs_of(song.id)
        return not isrc or not song_isrcs or bool(isrcs_in(isrc) & song_isrcs)

    def _places_after(
        self, last_id: int, min_seconds: float, max_seconds: float
    ) -> Iterator[tuple[int, np.ndarray]]:
        """Yield the id and the (points,) places of each later song in a range of lengths."""
        clause = "WHERE id > ? AND seconds BETWEEN ? AND ? ORDER BY id"
        for song in self._entries(clause, last_id, min_seconds, max_seconds):
            if stored := self._intact_features(song):
                yield song.id, stored.places

    def _intact_features(self, song: Entry) -> Features | None:
        with suppress(DamageError):
            return self.features(song)
        return None

    def _notes_for_new_file(self, old: Entry, features: Features) -> Notes:
        """Return the notes that a new file inherits from the old song at its path.

        The catalogue describes a recording, so other sound at its path does not inherit it.
        """
        notes, stored = self.notes_of(old.id), self._intact_features(old)
        if stored and identity.sound_alike(features, stored):
            return notes
        if stored and identity.is_one_recording(features, stored):
            return Notes(notes.catalogue)
        return Notes()

    def _delete_replaced(self, songs: list[Entry], new_notes: Notes) -> None:
        """Delete songs, and warn of each catalogue entry that the new notes do not carry on."""
        for song in songs:
            if not self.notes_of(song.id).catalogue.items() <= new_notes.catalogue.items():
                log.warning(
                    "%s: holds other sound now, so its catalogue entry is dropped; tag it again",
                    printable(song.path),
                )
        self._delete(songs)

    def _delete(self, songs: list[Entry]) -> None:
        for song in songs:
            self._execute("DELETE FROM features WHERE song = ?", song.id)
            self._execute("DELETE FROM songs WHERE id = ?", song.id)
            for table in filter(self._has_table, ("tags", "notes")):
                self._execute(f"DELETE FROM {table} WHERE song = ?", song.id)


def _is_same_file(path: str, other_path: str) -> bool:
    return os.path.exists(other_path) and os.path.samefile(path, other_path)


def tags_checksum(song: int, content: bytes) -> int:
    return checksum_of(b"%d " % song + content)


def row_checksum(path: bytes, digest: bytes, *numbers: float) -> int:
    return checksum_of(path + digest + struct.pack("<dqq", *numbers))
