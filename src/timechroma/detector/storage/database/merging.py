"""Taking in the songs of other libraries. A merge that is refused changes nothing."""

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
Held = tuple[Path, Entry]  # a song, and its library


def check_merge(model: Model, folders: Sequence[Path], *, replace: bool) -> None:
    """Raises LibraryError unless these libraries can become one with this model."""
    songs = []
    for folder in folders:
        with closing(Store(folder)) as store:
            if store.model.to_bytes() != model.to_bytes():
                raise library_error(folder, "written with other settings")
            songs += [(folder, entry) for entry in store.entries()]
            store.notes()  # a damaged catalogue must stop the merge now, and not halfway
    if not replace:
        _refuse_clashes(songs)
        _refuse_other_catalogues(folders)


def merge(store: Store, others: Sequence[Path], *, replace: bool) -> None:
    """Damaged songs are left out. A LibraryError names them, once all the others are in."""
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
                    _take(store, entry, features, tags.get(entry.id), notes.get(entry.id))
    if damaged:
        names = "; ".join(damaged)
        raise LibraryError(f"every sound song was merged; add these damaged ones again: {names}")


def _take(
    store: Store, entry: Entry, features: Features | None, tags: Tags | None, notes: Notes | None
) -> None:
    """A song that both libraries hold is stored once, and keeps its other path as a copy."""
    with store.transaction():
        paths = {own.path: own.digest.hex() for own in store.entries(entry.digest)}
        if stored := store.put(entry.path, entry.digest, features, tags):
            paths.pop(stored[1], None)
            store.add_notes(stored[1], Notes(copies=paths).joined(notes or Notes()))


def _refuse_other_catalogues(folders: Sequence[Path]) -> None:
    known: dict[tuple[bytes | str, str], str] = {}  # by a song's digest or path, and a column
    for folder in folders:
        with closing(Store(folder)) as store:
            notes = store.notes()
            for entry in (entry for entry in store.entries() if entry.id in notes):
                for column, cell in notes[entry.id].catalogue.items():
                    if {
                        known.setdefault((k, column), cell) for k in (entry.digest, entry.path)
                    } != {cell}:
                        raise library_error(
                            folder,
                            f"its catalogue gives {printable(entry.path)} another "
                            f"{printable(column)}, so nothing was merged; "
                            f"tag both alike, or {REPLACE}",
                        )


def _refuse_clashes(songs: Sequence[Held]) -> None:
    namesakes: dict[str, list[Held]] = defaultdict(list)
    for folder, entry in songs:
        earlier = namesakes[composed(entry.path)]
        for held in earlier:
            if _is_one_path(held[1].path, entry.path) and not _is_one_song(held, (folder, entry)):
                raise library_error(
                    folder,
                    f"its {printable(entry.path)} is another song than that of "
                    f"{printable(held[0])}, so nothing was merged; move or remove one of the two, "
                    f"or {REPLACE}",
                )
        earlier.append((folder, entry))


def _is_one_path(one: str, other: str) -> bool:
    """Two Unicode forms of a name are one file on some disks, and two on others."""
    both_exist = os.path.exists(one) and os.path.exists(other)
    return one == other or (both_exist and os.path.samefile(one, other))


def _is_one_song(one: Held, other: Held) -> bool:
    """A file that was only retagged still holds the same song."""
    if one[1].digest == other[1].digest:
        return True
    first, second = _features(*one), _features(*other)
    return not (first and second) or identity.sound_alike(first, second)


def _features(folder: Path, entry: Entry) -> Features | None:
    with closing(Store(folder)) as store:
        return store.features(entry)
