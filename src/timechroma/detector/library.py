"""A library of songs on disk, and what can be done with it."""

import logging
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Literal, Self

import numpy as np

from timechroma.audio.folders import list_audio
from timechroma.common.files import PathLike
from timechroma.common.names import printable
from timechroma.common.parallel import ordered_map, usable_cores
from timechroma.copies import Copy
from timechroma.detector.extraction import inputs
from timechroma.detector.extraction.features import Features, song_features
from timechroma.detector.extraction.inputs import Audio
from timechroma.detector.search.query import THRESHOLD, find_copies
from timechroma.detector.storage.index import neighbours
from timechroma.detector.storage.index_files import Loaded, refresh
from timechroma.detector.storage.searchable import Searchable
from timechroma.detector.storage.store import Outcome, Store
from timechroma.errors import AudioError, LibraryError

log = logging.getLogger(__name__)

SONGS_AHEAD = 32  # per thread, so that one long song leaves no core idle


@dataclass(frozen=True)
class StoredSong:
    song: str
    seconds: float
    points: int


@dataclass(frozen=True)
class Addition:
    """What became of one file. `detail` is the error, or the song that it duplicates."""

    song: str
    outcome: Outcome | Literal["failed"]
    detail: str = ""


class Library:
    """A folder of fingerprints. `create` makes it if it does not exist. Raises LibraryError."""

    def __init__(self, path: PathLike, *, create: bool = False, threads: int | None = None) -> None:
        self._store = Store(Path(path), create=create)
        self._threads = threads or usable_cores()
        self._lock = threading.Lock()
        self._version: object = None
        self._loaded: Loaded = [], []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._store.close()

    def songs(self) -> list[StoredSong]:
        return [StoredSong(song.path, song.seconds, song.points) for song in self._store.entries()]

    def add(
        self, *paths: PathLike, progress: Callable[[Addition], object] = lambda addition: None
    ) -> list[Addition]:
        """Add files, and the audio under folders. A bad file fails alone; the others go on."""
        listing = list_audio(paths)
        additions = [Addition("", "failed", str(error)) for error in listing.errors]
        for addition in self._add_files(listing.files):
            additions.append(addition)
            progress(addition)
        self._refresh(load=False)
        return additions

    def add_samples(self, name: str, samples: np.ndarray, *, sample_rate: float) -> Addition:
        """Add an array of shape (samples,) or (samples, channels) under a name."""
        features = self._features(samples, sample_rate)
        addition = self._put(name, inputs.digest(samples), features)
        self._refresh(load=False)
        return addition

    def merge(self, *others: PathLike) -> None:
        """Add every song of other libraries, without its audio."""
        for path in others:
            with Library(path) as other:
                if other._store.model.to_bytes() != self._store.model.to_bytes():
                    raise LibraryError(f"{printable(path)}: written with other settings")
                for entry in other._store.entries():
                    self._store.put(entry.path, entry.digest, other._store.features(entry))
        self._refresh(load=False)

    def remove(self, song: PathLike) -> list[str]:
        """Remove a song by its path, or every song under a folder. Returns their paths."""
        name = os.fspath(song)
        spellings = {name, os.path.abspath(name), os.path.realpath(name)} if name else set()
        folders = tuple(os.path.join(path, "") for path in spellings if os.path.isabs(path))
        paths = [entry.path for entry in self._store.entries()]
        paths = [path for path in paths if path in spellings or path.startswith(folders)]
        if not paths:
            raise LibraryError(f"{printable(song)}: not in {printable(self._store.folder)}")
        self._store.remove(paths)
        return paths

    def find(
        self,
        query: Audio,
        *,
        sample_rate: float | None = None,
        threshold: float = THRESHOLD,
        progress: Callable[[int], object] = lambda seconds: None,
    ) -> list[Copy]:
        """Every copied stretch of a file, or of an array at `sample_rate`. Raises AudioError."""
        with self._lock:
            if (version := self._store.version()) != self._version:
                self._loaded, self._version = self._refresh(load=True), version
            entries, segments = self._loaded
        by_id, model = {entry.id: entry for entry in entries}, self._store.model
        songs = Searchable(
            model,
            partial(neighbours, segments),
            {entry.id: entry.path for entry in entries},
            lambda song: self._store.features(by_id[song]),
        )
        audio = inputs.stream(query, sample_rate, model.settings, progress)
        return find_copies(audio, songs, threshold=threshold, threads=self._threads)

    def _refresh(self, *, load: bool) -> Loaded:
        return refresh(self._store, load=load, threads=self._threads)

    def _add_files(self, files: Sequence[str]) -> Iterator[Addition]:
        def analyse(file: str) -> tuple[str, bytes, Features | None] | Addition:
            try:
                digest = inputs.digest(file)
                is_known = self._store.entries(digest)
                return file, digest, None if is_known else self._features(file)
            except AudioError as error:
                return Addition(os.path.abspath(file), "failed", str(error))

        pin = len(files) > self._threads  # fewer files are better spread over the idle cores
        for result in ordered_map(analyse, files, self._threads, ahead=SONGS_AHEAD, pin=pin):
            if not isinstance(result, Addition):
                result = self._put(os.path.abspath(result[0]), *result[1:])
            yield result

    def _features(self, audio: Audio, rate: float | None = None) -> Features:
        model = self._store.model
        return song_features(inputs.stream(audio, rate, model.settings), model)

    def _put(self, name: str, digest: bytes, features: Features | None) -> Addition:
        if features and not len(features.places):
            log.warning(
                "%s: only silence, steady sound or clicks, so it cannot be found", printable(name)
            )
        try:
            # The song that made this one look known may have been replaced since.
            while not (stored := self._store.put(name, digest, features)):
                features = self._features(name)
        except AudioError as error:
            return Addition(name, "failed", str(error))
        return Addition(name, stored[0], stored[1] if stored[0] == "duplicate" else "")
