"""Take in the songs of other libraries. A merge that is refused changes nothing."""

import os
from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from timechroma.common.names import composed, printable
from timechroma.copies import Tags
from timechroma.detector.extraction import identity
from timechroma.detector.extraction.features import Features
from timechroma.detector.extraction.model import Model
from timechroma.detector.storage.database.connection import DamageError, library_error
from timechroma.detector.storage.database.notes import Notes
from timechroma.detector.storage.database.store import Entry, Store
from timechroma.errors import LibraryError

REPLACE = "merge with --replace (replace=True)"
SongInLibrary = tuple[Path, Entry]  # This is a library's folder and one of its songs.


def check_merge(model: Model, folders: Sequence[Path], *, replace: bool) -> None:
    """Raise LibraryError unless these libraries can become one with this model."""
    songs = []
    for folder in folders:
        with closing(Store(folder)) as store:
            if store.model.to_bytes() != model.to_bytes():
                raise library_error(folder, "written with other settings")
            songs += [(folder, entry) for entry in store.entries()]
            store.notes()  # A damaged catalogue must stop the merge now, and not halfway.
    if not replace:
        _refuse_path_clashes(songs)
        _refuse_catalogue_clashes(folders)


def merge(store: Store, others: Sequence[Path], *, replace: bool) -> None:
    """Add the songs of the other libraries to the store.

    Damaged songs are left out. A LibraryError names them, once all the others are in.
    """
    check_merge(store.model, [store.folder, *others], replace=replace)
    damaged = []
    for folder in others:
        with closing(Store(folder)) as other:
            tags, notes = other.tags(), other.notes()
            for entry in other.entries():
                try:
                    features = other.features(entry)
                except DamageError:
                    damaged.append(f"{printable(entry.path)} of {printable(folder)}")
                else:
                    _merge_song(store, entry, features, tags.get(entry.id), notes.get(entry.id))
    if damaged:
        names = "; ".join(damaged)
        raise LibraryError(
            f"every undamaged song was merged; add these damaged ones again: {names}"
        )


def _merge_song(
    store: Store, entry: Entry, features: Features | None, tags: Tags | None, notes: Notes | None
) -> None:
    """Store one song. If both libraries hold it, its other path is noted as an identical file."""
    with store.transaction():
        paths = {twin.path: twin.digest.hex() for twin in store.entries(entry.digest)}
        if stored := store.put(entry.path, entry.digest, features, tags):
            paths.pop(stored[1], None)
            store.add_notes(stored[1], Notes(copies=paths).joined(notes or Notes()))


def _refuse_catalogue_clashes(folders: Sequence[Path]) -> None:
    """Raise LibraryError if two catalogues give one song different cells in one column."""
    # A key is a song's digest or path, and a column.
    cells: dict[tuple[bytes | str, str], str] = {}
    for folder in folders:
        with closing(Store(folder)) as store:
            notes = store.notes()
            for entry in (entry for entry in store.entries() if entry.id in notes):
                for column, cell in notes[entry.id].catalogue.items():
                    if {
                        cells.setdefault((key, column), cell) for key in (entry.digest, entry.path)
                    } != {cell}:
                        raise library_error(
                            folder,
                            f"its catalogue gives {printable(entry.path)} another "
                            f"{printable(column)}, so nothing was merged; "
                            f"tag both alike, or {REPLACE}",
                        )


def _refuse_path_clashes(songs: Sequence[SongInLibrary]) -> None:
    """Raise LibraryError if two different songs have one path."""
    namesakes: dict[str, list[SongInLibrary]] = defaultdict(list)
    for folder, entry in songs:
        earlier = namesakes[composed(entry.path)]
        for other_folder, other in earlier:
            is_one_path = _is_one_path(other.path, entry.path)
            if is_one_path and not _is_one_song((other_folder, other), (folder, entry)):
                raise library_error(
                    folder,
                    f"its {printable(entry.path)} is another song than that of "
                    f"{printable(other_folder)}, so nothing was merged; "
                    f"move or remove one of the two, or {REPLACE}",
                )
        earlier.append((folder, entry))


def _is_one_path(path: str, other_path: str) -> bool:
    """Tell whether two Unicode forms of a name are one file, as they are on some disks."""
    both_exist = os.path.exists(path) and os.path.exists(other_path)
    return path == other_path or (both_exist and os.path.samefile(path, other_path))


def _is_one_song(song: SongInLibrary, other: SongInLibrary) -> bool:
    """Tell whether two entries hold the same song. A file that was only retagged does."""
    if song[1].digest == other[1].digest:
        return True
    first, second = _features(*song), _features(*other)
    return not (first and second) or identity.sound_alike(first, second)


def _features(folder: Path, entry: Entry) -> Features | None:
    with closing(Store(folder)) as store:
        return store.features(entry)
