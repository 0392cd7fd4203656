"""Keep a library in step with its music: follow moved songs, and find what is damaged or gone."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from timechroma.common.names import composed, on_disk, printable
from timechroma.common.parallel import ordered_map
from timechroma.copies import Tags
from timechroma.detector.extraction import inputs
from timechroma.detector.storage.database.connection import DATABASE, REPAIR
from timechroma.detector.storage.database.store import Entry, Store
from timechroma.detector.storage.index.index_files import MAX_SEGMENT_POINTS, is_damaged
from timechroma.errors import LibraryError


@dataclass(frozen=True)
class Problem:
    """A problem names a song, or one of a library's own files, that is not as it should be.

    Attributes
    ----------
    song : str
        The path of the song, or of the library's file.
    problem : {"damaged", "missing", "changed", "repaired", "lost", "untagged"}
        `Library.check` reports stored data that is "damaged", and a song's file that is "missing"
        or has "changed". `Library.repair` reports a file that was "repaired", a song that is
        "lost", and a song that is "untagged" because its tags or its catalogue entry are lost.
        Songs that are "lost" together with their names share one problem, under the database's
        path.
    detail : str
        What is wrong, or what to do about it.

    Examples
    --------
    >>> import os, shutil, timechroma
    >>> with timechroma.Library("songs.library", create=True) as library:
    ...     additions = library.add(shutil.copy("mix.wav", "gone.wav"))
    ...     os.remove("gone.wav")
    ...     library.check()
    [Problem(song='.../gone.wav', problem='missing', detail='use move, or add with --prune')]
    """

    song: str
    problem: Literal["damaged", "missing", "changed", "repaired", "lost", "untagged"]
    detail: str = ""


def new_paths(songs: Sequence[Entry], old: str, new: str) -> dict[Entry, str]:
    """Map the songs under `old` to their paths under `new`. One that was left behind is omitted."""
    if not os.path.exists(on_disk(new)):
        raise LibraryError(f"{printable(os.path.abspath(new))}: no such folder")
    return {song: path for song in songs if (path := new_path(song.path, old, new)) != song.path}


def new_path(path: str, old: str, new: str) -> str:
    """Return a file's path after `old` has moved to `new`. A file left behind keeps its path."""
    for form in (os.path.abspath(old), os.path.realpath(old)):
        rest = os.path.relpath(composed(path), composed(form))
        if rest.partition(os.sep)[0] != os.pardir:
            moved = on_disk(os.path.normpath(os.path.join(os.path.abspath(new), rest)))
            return moved if os.path.exists(moved) or not os.path.exists(path) else path
    return path


def identical_files(store: Store) -> Iterator[tuple[str, Entry, Tags]]:
    """Yield the files that were not stored again, each with the entry and tags of its song.

    One that has changed or gone since is left out, unless the song's own file is out of reach too.
    """
    stored = {entry.path for entry in store.entries()}
    for song, notes in store.notes().items():
        for path, digest in notes.copies.items():
            if (entry := store.entry(song)) and path not in stored:
                is_away = not os.path.exists(entry.path) and not os.path.exists(path)
                if is_away or inputs.still_holds(path, bytes.fromhex(digest)):
                    yield path, entry, store.description(song)[0]


def problems(store: Store, threads: int, progress: Callable[[int], object]) -> Iterator[Problem]:
    """Yield the problems of the database, of the index, and then of each song."""
    for fault in store.faults():
        yield Problem(str(store.folder / DATABASE), "damaged", fault)
    for path in (store.folder / name for name in MAX_SEGMENT_POINTS):
        if is_damaged(path, store):
            yield Problem(str(path), "damaged", "timechroma check --repair builds it anew")

    def check_song(song: Entry) -> Problem | None:
        if not store.is_intact(song.id):
            return Problem(song.path, "damaged", f"{REPAIR}; then add this song again")
        if not os.path.isabs(song.path):  # It was given as an array.
            return None
        if not os.path.exists(path := on_disk(song.path)):
            return Problem(song.path, "missing", "use move, or add with --prune")
        is_same = inputs.still_holds(path, song.digest)
        return None if is_same else Problem(song.path, "changed", "add it again")

    for problem in ordered_map(check_song, store.intact_entries(), threads):
        if problem:
            yield problem
        progress(1)
