"""Keep a library of songs on disk, and search it."""

import logging
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import BinaryIO, Self

import numpy as np

from timechroma.audio.folders import list_audio
from timechroma.audio.pipes import stream_pipe
from timechroma.common.files import PathLike
from timechroma.common.names import on_disk, printable
from timechroma.common.parallel import usable_cores
from timechroma.copies import Copy
from timechroma.detector.adding import Addition, add_files, features_of, put
from timechroma.detector.extraction import inputs
from timechroma.detector.extraction.inputs import Audio
from timechroma.detector.jobs.duplicates import Duplicate, duplicates, identical
from timechroma.detector.jobs.feed import watch_feed
from timechroma.detector.jobs.streams import monitor
from timechroma.detector.search.pipeline import Search
from timechroma.detector.search.settings import THRESHOLD, EffortName, effort_named
from timechroma.detector.storage.database.catalogue import tag
from timechroma.detector.storage.database.merging import merge
from timechroma.detector.storage.database.pruning import songs_under, whereabouts
from timechroma.detector.storage.database.store import Entry, Store
from timechroma.detector.storage.index.index_files import refresh
from timechroma.detector.storage.opening import searchable
from timechroma.detector.storage.repair.replacing import repair
from timechroma.detector.storage.repair.upkeep import (
    Problem,
    identical_files,
    new_path,
    new_paths,
    problems,
)
from timechroma.detector.storage.searchable import Searchable
from timechroma.detector.tracks import search_tracks
from timechroma.errors import LibraryError

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class StoredSong:
    song: str
    seconds: float
    points: int
    title: str = ""
    artist: str = ""
    album: str = ""
    isrc: str = ""


class Library:
    """A folder of fingerprints. `create` makes it if it does not exist. Raises LibraryError.

    While the index is being built, `indexing` gets the share of that work that is done. With
    `read_only`, a search never writes to the folder, and indexes in memory what the index lacks.
    """

    def __init__(
        self,
        path: PathLike,
        *,
        create: bool = False,
        threads: int | None = None,
        indexing: Callable[[float], object] = lambda share: None,
        read_only: bool = False,
    ) -> None:
        self.store = Store(Path(on_disk(path)), create=create)
        self._threads = threads or usable_cores()
        self._lock = threading.Lock()
        self._version: object = None
        self._songs: Searchable | None = None
        self._has_warned = False
        self._indexing, self._read_only = indexing, read_only

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.store.close()

    def songs(self) -> list[StoredSong]:
        tags, notes = self.store.tags(), self.store.notes()
        tags |= {song: self.store.description(song)[0] for song in notes}
        return [
            StoredSong(song.path, song.seconds, song.points, *tags.get(song.id, ()))
            for song in self.store.entries()
        ]

    def tag(self, catalogue: PathLike) -> tuple[list[str], dict[int, str]]:
        """Set tags and further columns from a CSV file, by its column `path` or `isrc`.

        Returns the songs that it named, and by their numbers the lines that match no song.
        """
        return tag(self.store, catalogue)

    def add(
        self,
        *paths: PathLike,
        progress: Callable[[Addition], object] = lambda addition: None,
        exclude: Sequence[str] = (),
        track: int | None = None,
    ) -> list[Addition]:
        """Add files, and the audio under folders. A bad file fails alone; the others go on.

        `exclude` holds shell patterns of names to skip. `track` chooses an audio track, where the
        default is the one that a player would take.
        """
        listing = list_audio(paths, [exclude] if isinstance(exclude, str) else exclude)
        additions = [Addition("", "failed", str(error)) for error in listing.errors]
        for addition in add_files(self.store, listing.files, track, self._threads):
            additions.append(addition)
            progress(addition)
        self._refresh_index()
        return additions

    def prune(self, *folders: PathLike) -> list[str]:
        """Remove the songs that are gone from under these folders. Returns their paths.

        Songs whose disk may only be unmounted stay, with a warning.
        """
        removed_paths = []
        for folder in map(on_disk, folders):
            states = {song: whereabouts(song.path) for song in songs_under(self.store, folder)}
            # With no audio left at all, a wrong disk is likelier than a wish to empty the library.
            folder_has_audio = "present" in states.values() or (
                os.path.isdir(folder) and bool(list_audio([folder]).files)
            )
            deleted = [
                song for song, state in states.items() if folder_has_audio and state == "gone"
            ]
            if spared_count := sum(state != "present" for state in states.values()) - len(deleted):
                log.warning(
                    "%s: kept %d missing songs, because their folder is empty or out of reach, "
                    "as on an unmounted disk; if they are gone for good, use remove",
                    printable(folder),
                    spared_count,
                )
            self.store.remove(deleted)
            removed_paths += [song.path for song in deleted]
        return removed_paths

    def add_samples(self, name: str, samples: np.ndarray, *, sample_rate: float) -> Addition:
        """Add an array of shape (samples,) or (samples, channels) under a name."""
        features = features_of(self.store, samples, sample_rate)
        addition = put(self.store, name, inputs.digest(samples), features)
        self._refresh_index()
        return addition

    def merge(self, *others: PathLike, replace: bool = False) -> None:
        """Add every song of other libraries, without its audio.

        Different songs at one path are refused before anything changes. With `replace`, the later
        one takes the path. Damaged songs are left out, and then named by a LibraryError.
        """
        merge(self.store, [Path(on_disk(path)) for path in others], replace=replace)
        self._refresh_index()

    def remove(self, song: PathLike) -> list[str]:
        """Remove a song by its path, or every song under a folder. Returns their paths."""
        self.store.remove(songs := self._entries_under(song))
        return [entry.path for entry in songs]

    def move(self, old: PathLike, new: PathLike) -> list[str]:
        """Mend the paths of the songs that have moved from one folder. Returns the new paths."""
        paths = new_paths(self._entries_under(old), os.fspath(old), os.fspath(new))
        with self.store.transaction():
            self.store.rename(paths)
            self.store.move_identical_files(
                lambda path: new_path(path, os.fspath(old), os.fspath(new))
            )
        return list(paths.values())

    def check(self, *, progress: Callable[[int], object] = lambda songs: None) -> list[Problem]:
        """Verify every checksum, those of the originals too. It changes nothing."""
        return list(problems(self.store, self._threads, progress))

    @classmethod
    def repair(
        cls, path: PathLike, *, indexing: Callable[[float], object] = lambda share: None
    ) -> list[Problem]:
        """Keep what is sound in a library, even one that no longer opens.

        Returns the files that were repaired, and the songs and catalogue entries that are lost.
        """
        if repairs := repair(Path(on_disk(path))):
            with cls(path, indexing=indexing) as library:
                library._refresh_index()
        return repairs

    def duplicates(
        self, *, progress: Callable[[int], object] = lambda songs: None
    ) -> list[Duplicate]:
        """The pairs of songs that are copies of each other, each pair once."""
        songs, entries = self._searchable(), self.store.entries()
        # Names of one moment, which a `move` meanwhile cannot part.
        paths = {entry.id: entry.path for entry in entries}
        songs = replace(songs, names={song: paths.get(song, "") for song in songs.names})
        pairs = duplicates(songs, self._threads, progress)
        pairs += (identical(*pair) for pair in identical_files(self.store))
        return sorted(pairs, key=lambda pair: (pair.query, pair.song))

    def find(
        self,
        query: Audio,
        *,
        sample_rate: float | None = None,
        threshold: float = THRESHOLD,
        progress: Callable[[int], object] = lambda seconds: None,
        track: int | None = None,
        start: float = 0,
        end: float | None = None,
        all_positions: bool = False,
        effort: EffortName = "normal",
    ) -> list[Copy]:
        """Every copied stretch of a file, or of an array at `sample_rate`. Raises AudioError.

        `track` chooses one audio track. By default all are searched. `start` and `end` choose a
        part, in seconds. `all_positions` gives each place in a song that holds a copied passage.
        `effort` is "quick" for clear copies alone, or "thorough" to spare no time on faint ones.
        """
        return search_tracks(
            query,
            self._searchable(),
            self._configure_search(threshold, effort, all_positions),
            sample_rate=sample_rate,
            track=track,
            progress=progress,
            start=start,
            end=end,
        )

    def monitor(
        self,
        stream: BinaryIO,
        *,
        announce: Callable[[Copy], object] | None = None,
        stop: threading.Event | None = None,
        threshold: float = THRESHOLD,
        progress: Callable[[int], object] = lambda seconds: None,
        track: int | None = None,
        start: float = 0,
        end: float | None = None,
        all_positions: bool = False,
        effort: EffortName = "normal",
        heard: Callable[[float], object] = lambda seconds: None,
        playing: Callable[[list[Copy], float], object] = lambda copies, seconds: None,
    ) -> Iterator[Copy]:
        """The copies in a stream of bytes, each soon after it ends. Raises AudioError.

        `announce` gets the first seconds of each song that starts. Setting `stop` ends the stream.
        `heard` gets the stream's seconds as they arrive. About every 11 s, `playing` gets the
        copies that have not ended, and the seconds that have been searched.
        The other options are those of `find`, but only one track is searched, by default the first.
        """
        search, name = self._configure_search(threshold, effort, all_positions), "the stream"
        settings, part = self.store.model.settings, inputs.part_between(start, end)
        audio = stream_pipe(stream, name, settings.sample_rate, track, stop or threading.Event())

        def in_stream_time(copy: Copy) -> Copy:
            return replace(copy.later(start), query_track=track or 0)

        def report_playing(copies: list[Copy], seconds: float) -> None:
            playing(list(map(in_stream_time, copies)), start + seconds)

        audio = inputs.within(
            watch_feed(audio, settings.sample_rate, heard), part, name, settings, progress
        )
        report_start = announce and (lambda copy: announce(in_stream_time(copy)))
        yield from map(
            in_stream_time, monitor(audio, self._searchable, search, report_start, report_playing)
        )

    def _configure_search(
        self, threshold: float, effort: EffortName, all_positions: bool
    ) -> Search:
        """Set up a search. Warn once if the library is too large for the scan of every song."""
        effort_settings = effort_named(effort)
        if 0 < effort_settings.scanned_points < self._searchable().points and not self._has_warned:
            self._has_warned = True
            log.warning(
                "%s: so large that the scan of every song for very faint copies is left out; "
                "--effort thorough includes it",
                printable(self.store.folder),
            )
        return Search(threshold, effort_settings, all_positions, self._threads)

    def _searchable(self) -> Searchable:
        """Return the songs as they are now. They are loaded again only after a change."""
        with self._lock:
            if (version := self.store.version()) != self._version or not self._songs:
                self._songs = searchable(
                    self.store, self._threads, self._indexing, read_only=self._read_only
                )
                self._version = version
            return self._songs

    def _entries_under(self, path: PathLike) -> list[Entry]:
        """Return the songs at or below a path. Raise LibraryError if there are none."""
        if not (songs := songs_under(self.store, path)):
            raise LibraryError(f"{printable(path)}: not in {printable(self.store.folder)}")
        return songs

    def _refresh_index(self) -> None:
        refresh(self.store, load=False, threads=self._threads, progress=self._indexing)
