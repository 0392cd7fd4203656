"""Keep a library of songs on disk, and search it."""

import logging
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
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
    """A stored song is one entry in the list of a library's songs.

    Attributes
    ----------
    song : str
        The file's absolute path, or the name under which an array was added.
    seconds : float
        The song's length.
    points : int
        How many feature points are stored. A song with none cannot be found.
    title, artist, album, isrc : str
        The file's tags, as the catalogue corrects them. A missing tag is empty.

    Examples
    --------
    >>> import timechroma
    >>> with timechroma.Library("songs.library", create=True) as library:
    ...     additions = library.add("my-music/0.wav")
    ...     library.songs()
    [StoredSong(song='.../my-music/0.wav', seconds=40.0, points=..., title='', ...)]
    """

    song: str
    seconds: float
    points: int
    title: str = ""
    artist: str = ""
    album: str = ""
    isrc: str = ""


class Library:
    """A library is a folder on disk with the fingerprints of songs. It holds no audio.

    Use it in a `with` statement, or call `close` when you are done.

    Parameters
    ----------
    path : path
        The library's folder.
    create : bool
        Whether to make the library if it does not exist.
    threads : int, optional
        How many threads to use. By default there is one for each usable core.
    indexing : callable, optional
        While the index is built, it is called with the share that is done, from 0 to 1.
    read_only : bool
        If true, a search never writes to the folder, and so never saves the index. It indexes in
        memory what the saved index lacks.

    Raises
    ------
    LibraryError
        If the library is missing, damaged or too new. Its methods raise this too if they meet
        damage, or cannot write.

    Examples
    --------
    >>> import timechroma
    >>> with timechroma.Library("songs.library", create=True) as library:
    ...     additions = library.add("my-music")
    ...     (copy,) = library.find("mix.wav")
    >>> copy.song, round(copy.tempo, 2)
    ('.../my-music/1.wav', 1.1)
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
        """Close the library's database. The end of a `with` statement does this too.

        Examples
        --------
        >>> import timechroma
        >>> library = timechroma.Library("songs.library", create=True)
        >>> library.close()
        """
        self.store.close()

    def songs(self) -> list[StoredSong]:
        """List the library's songs.

        Returns
        -------
        list of StoredSong
            The songs, in the order in which they were added.

        Examples
        --------
        >>> import timechroma
        >>> with timechroma.Library("songs.library", create=True) as library:
        ...     additions = library.add("my-music/0.wav")
        ...     [(stored.song, stored.seconds) for stored in library.songs()]
        [('.../my-music/0.wav', 40.0)]
        """
        tags, notes = self.store.tags(), self.store.notes()
        tags |= {song: self.store.description(song)[0] for song in notes}
        return [
            StoredSong(song.path, song.seconds, song.points, *tags.get(song.id, ()))
            for song in self.store.entries()
        ]

    def tag(self, catalogue: PathLike) -> tuple[list[str], dict[int, str]]:
        """Give songs tags and further columns from your own catalogue.

        Parameters
        ----------
        catalogue : path
            A CSV file whose column `path` or `isrc` names the songs. Its `title`, `artist`,
            `album` and `isrc` outrank the files' tags, and further columns become a copy's
            `catalogue`. The CSV output of `timechroma list` is such a file too. docs/recipes.md
            has the rules.

        Returns
        -------
        songs : list of str
            The paths of the songs that the catalogue named.
        unmatched : dict of int to str
            The path or ISRC of each line that matches no song, by its line number.

        Raises
        ------
        TimechromaError
            If the file is no such catalogue, or gives one song two titles, artists, albums or
            ISRCs. Nothing is tagged then.

        Examples
        --------
        >>> import timechroma
        >>> with open("catalogue.csv", "w") as file:
        ...     print("path,title", "0.wav,First Light", "9.wav,Last Light", sep="\\n", file=file)
        >>> with timechroma.Library("songs.library", create=True) as library:
        ...     additions = library.add("my-music/0.wav")
        ...     library.tag("catalogue.csv")
        (['.../my-music/0.wav'], {3: '9.wav'})
        """
        return tag(self.store, catalogue)

    def add(
        self,
        *paths: PathLike,
        progress: Callable[[Addition], object] = lambda addition: None,
        exclude: Sequence[str] = (),
        track: int | None = None,
    ) -> list[Addition]:
        """Add files, and the audio under folders.

        A bad file does not raise an error. Its outcome is "failed", and the other files go on.

        Parameters
        ----------
        *paths : path
            Audio files, and folders that hold them.
        progress : callable, optional
            It is called with each `Addition` as soon as its file or folder is done.
        exclude : sequence of str
            Shell patterns of files and folders to skip, by their name or the end of their path.
        track : int, optional
            The audio track to store, counted from 0. By default it is the one that a player
            would take.

        Returns
        -------
        list of Addition
            One for each file, and one for each folder that cannot be read.

        Examples
        --------
        >>> import timechroma
        >>> with timechroma.Library("songs.library", create=True) as library:
        ...     additions = library.add("my-music", "absent.wav", exclude=["[23].wav"])
        >>> [addition.outcome for addition in additions]
        ['added', 'added', 'failed']
        """
        listing = list_audio(paths, [exclude] if isinstance(exclude, str) else exclude)
        unread_folders = (
            Addition(os.path.abspath(folder), "failed", str(error))
            for folder, error in listing.unread_folders.items()
        )
        additions, files = [], add_files(self.store, listing.files, track, self._threads)
        for addition in chain(unread_folders, files):
            additions.append(addition)
            progress(addition)
        self._refresh_index()
        return additions

    def prune(self, *folders: PathLike) -> list[str]:
        """Remove the songs whose files are gone from under these folders.

        Songs whose disk may only be unmounted stay, with a warning.

        Parameters
        ----------
        *folders : path
            The folders to look under.

        Returns
        -------
        list of str
            The paths of the songs that were removed.

        Examples
        --------
        >>> import os, shutil, timechroma
        >>> with timechroma.Library("songs.library", create=True) as library:
        ...     additions = library.add(shutil.copy("mix.wav", "my-music/gone.wav"))
        ...     os.remove("my-music/gone.wav")
        ...     library.prune("my-music")
        ['.../my-music/gone.wav']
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
        """Add an array of samples as a song.

        Parameters
        ----------
        name : str
            The song's name, which stands in for its path.
        samples : np.ndarray
            The audio, of shape (samples,) or (samples, channels).
        sample_rate : float
            Its rate in Hz.

        Returns
        -------
        Addition
            What became of the song.

        Raises
        ------
        AudioError
            If the array has another shape, or lasts less than a second.

        Examples
        --------
        >>> import timechroma
        >>> samples = timechroma.load_audio("my-music/0.wav", sample_rate=22050)
        >>> with timechroma.Library("songs.library", create=True) as library:
        ...     library.add_samples("first", samples, sample_rate=22050)
        Addition(song='first', outcome='added', detail='')
        """
        features = features_of(self.store, samples, sample_rate)
        addition = put(self.store, name, inputs.digest(samples), features)
        self._refresh_index()
        return addition

    def merge(self, *others: PathLike, replace: bool = False) -> None:
        """Take in every song of other libraries. This needs none of their audio.

        Parameters
        ----------
        *others : path
            The folders of the other libraries.
        replace : bool
            If true, the later library wins where different songs have one path, or where the
            catalogues disagree.

        Raises
        ------
        LibraryError
            Before anything changes, if a library was written with other settings, or if songs or
            catalogues clash and `replace` is false. Damaged songs are left out, and this error
            names them once the others are in.

        Examples
        --------
        >>> import timechroma
        >>> with timechroma.Library("other.library", create=True) as other:
        ...     additions = other.add("my-music/0.wav")
        >>> with timechroma.Library("songs.library", create=True) as library:
        ...     library.merge("other.library")
        ...     len(library.songs())
        1
        """
        merge(self.store, [Path(on_disk(path)) for path in others], replace=replace)
        self._refresh_index()

    def remove(self, song: PathLike) -> list[str]:
        """Remove a song, or every song under a folder. The audio files are not touched.

        Parameters
        ----------
        song : path
            A song's path or name, or a folder.

        Returns
        -------
        list of str
            The paths of the songs that were removed.

        Raises
        ------
        LibraryError
            If the library has no song there.

        Examples
        --------
        >>> import timechroma
        >>> with timechroma.Library("songs.library", create=True) as library:
        ...     additions = library.add("my-music/0.wav")
        ...     library.remove("my-music")
        ['.../my-music/0.wav']
        """
        self.store.remove(songs := self._entries_under(song))
        return [entry.path for entry in songs]

    def move(self, old: PathLike, new: PathLike) -> list[str]:
        """Mend the songs' paths after the music has moved.

        A song whose file was left behind keeps its path.

        Parameters
        ----------
        old, new : path
            The folder in which the songs were, and the one in which they are now.

        Returns
        -------
        list of str
            The new paths.

        Raises
        ------
        LibraryError
            If the library has no song under `old`, if `new` does not exist, or if another song
            has one of the new paths. Nothing changes then.

        Examples
        --------
        >>> import os, timechroma
        >>> with timechroma.Library("songs.library", create=True) as library:
        ...     additions = library.add("my-music/0.wav")
        ...     os.rename("my-music", "archive")
        ...     library.move("my-music", "archive")
        ['.../archive/0.wav']
        """
        paths = new_paths(self._entries_under(old), os.fspath(old), os.fspath(new))
        with self.store.transaction():
            self.store.rename(paths)
            self.store.move_identical_files(
                lambda path: new_path(path, os.fspath(old), os.fspath(new))
            )
        return list(paths.values())

    def check(self, *, progress: Callable[[int], object] = lambda songs: None) -> list[Problem]:
        """Verify every checksum, including those of the songs' files. This changes nothing.

        Parameters
        ----------
        progress : callable, optional
            It is called with 1 after each song.

        Returns
        -------
        list of Problem
            Each song or library file that is "damaged", "missing" or "changed".

        Examples
        --------
        >>> import timechroma
        >>> with timechroma.Library("songs.library", create=True) as library:
        ...     additions = library.add("my-music/0.wav")
        ...     library.check()
        []
        """
        return list(problems(self.store, self._threads, progress))

    @classmethod
    def repair(
        cls, path: PathLike, *, indexing: Callable[[float], object] = lambda share: None
    ) -> list[Problem]:
        """Repair a library, even one that no longer opens, by keeping all that is intact in it.

        A damaged database stays in the folder as `damaged-N.sqlite`. An intact library is left as
        it is. docs/library.md has the details.

        Parameters
        ----------
        path : path
            The library's folder.
        indexing : callable, optional
            While the index is built, it is called with the share that is done, from 0 to 1.

        Returns
        -------
        list of Problem
            One for each file that was "repaired", each song that is "lost", and each song that is
            "untagged" because its tags or its catalogue entry are lost. Songs that are "lost"
            together with their names share one problem, under the database's path.

        Raises
        ------
        LibraryError
            If the folder is no library, or is too new, or cannot be written.

        Examples
        --------
        >>> import os, timechroma
        >>> with timechroma.Library("songs.library", create=True) as library:
        ...     additions = library.add("my-music/0.wav")
        >>> os.truncate("songs.library/recent.index", 100)
        >>> timechroma.Library.repair("songs.library")
        [Problem(song='songs.library/recent.index', problem='repaired', detail='it was built anew')]
        """
        if repairs := repair(Path(on_disk(path))):
            with cls(path, indexing=indexing) as library:
                library._refresh_index()
        return repairs

    def duplicates(
        self, *, progress: Callable[[int], object] = lambda songs: None
    ) -> list[Duplicate]:
        """Find the pairs of songs in the library that are copies of each other.

        Each song's file is read again. Where one is missing, its stored points are compared.

        Parameters
        ----------
        progress : callable, optional
            It is called with 1 after each song.

        Returns
        -------
        list of Duplicate
            Each pair once, ordered by `query` and `song`.

        Examples
        --------
        >>> import shutil, timechroma
        >>> with timechroma.Library("songs.library", create=True) as library:
        ...     additions = library.add("mix.wav", shutil.copy("mix.wav", "twin.wav"))
        ...     [(pair.query, pair.song, pair.relation) for pair in library.duplicates()]
        [('.../twin.wav', '.../mix.wav', 'same')]
        """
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
        """Find every stretch of a query that copies one of the library's songs.

        Parameters
        ----------
        query : path or np.ndarray
            A file, or samples of shape (samples,) or (samples, channels).
        sample_rate : float, optional
            The rate of an array in Hz. A file needs none.
        threshold : float
            The minimum score of a copy, from 0 to 1.
        progress : callable, optional
            It is called with the whole seconds of audio that were read since its last call.
        track : int, optional
            The audio track to search, counted from 0. By default all are searched.
        start, end : float, optional
            The part of the query to search, in seconds. Times still count from its beginning.
        all_positions : bool
            Whether to give each place in a song that holds a copied passage, and not only the
            one that fits best.
        effort : {"quick", "normal", "thorough"}
            "quick" finds clear copies alone, and "thorough" spares no time on faint ones.

        Returns
        -------
        list of Copy
            The copies, in the query's order.

        Raises
        ------
        AudioError
            If the query cannot be read or is too short, or an array lacks its `sample_rate`.
        SettingsError
            If `effort` is unknown, or `start` is negative or not before `end`.

        Examples
        --------
        >>> import timechroma
        >>> with timechroma.Library("songs.library", create=True) as library:
        ...     additions = library.add("my-music/1.wav")
        ...     (copy,) = library.find("mix.wav")
        >>> round(copy.song_start), round(copy.song_end), round(copy.tempo, 2)
        (5, 25, 1.1)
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
        """Search a stream that may never end, and yield each copy soon after it ends.

        Parameters
        ----------
        stream : binary file
            The bytes of encoded audio, such as an open file or a pipe.
        announce : callable, optional
            It is called when a song starts, with a `Copy` of its first seconds.
        stop : threading.Event, optional
            Setting this event ends the stream.
        threshold, progress, start, end, all_positions, effort
            These are as in `find`.
        track : int, optional
            The one audio track to search, counted from 0. By default it is the first.
        heard : callable, optional
            It is called with the seconds of the stream that have arrived so far.
        playing : callable, optional
            It is called about every 11 s of audio, with the list of copies that have not ended,
            and the seconds that have been searched.

        Yields
        ------
        Copy
            Each copy, with its times in seconds from the stream's beginning.

        Raises
        ------
        AudioError
            If the stream cannot be read. The copies that were pending are yielded first.
        SettingsError
            If `effort` is unknown, or `start` is negative or not before `end`.

        Examples
        --------
        >>> import timechroma
        >>> with timechroma.Library("songs.library", create=True) as library:
        ...     additions = library.add("my-music/1.wav")
        ...     with open("mix.wav", "rb") as stream:
        ...         for copy in library.monitor(stream):
        ...             print(copy.song, round(copy.tempo, 2))
        /.../my-music/1.wav 1.1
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
