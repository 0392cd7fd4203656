"""The detector at work on the experiments' songs and queries.

A `model` or `classifier` is a list that holds the path of a learned file, or is empty for the
package's own.
"""

import shutil
from collections.abc import Collection, Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from timechroma.attacks.signals import pack, unpack
from timechroma.copies import Copy
from timechroma.corpus.songs import Song
from timechroma.detector.adding import features_of, put
from timechroma.detector.extraction.inputs import Audio, digest
from timechroma.detector.library import Library
from timechroma.detector.search.pipeline import Search
from timechroma.detector.search.score import Classifier
from timechroma.detector.search.settings import THRESHOLD
from timechroma.detector.storage.database.connection import DATABASE, write_empty
from timechroma.detector.storage.database.store import Store
from timechroma.detector.storage.opening import searchable
from timechroma.detector.tracks import search_tracks
from timechroma.errors import AudioError
from timechroma.experiments.sets.lab import is_calibration
from timechroma.experiments.sets.queries import SAMPLE_RATE, Query

Signals = Iterable[tuple[str, np.ndarray]]
CALIBRATION_THRESHOLD = 0.1  # low enough to show what chance can score


class Detector:
    """As `Library.find`, but with any classifier."""

    def __init__(self, folder: str | Path, classifier: Sequence[str], sample_rate: int) -> None:
        self._store, self._sample_rate = Store(Path(folder)), sample_rate
        self._songs, self._search = searchable(self._store, 1), Search()
        for path in classifier:
            self._search = Search(classifier=cache(lambda own=path: Classifier.read(Path(own))))
        self.indexed = set(self._songs.names.values())

    def close(self) -> None:
        self._store.close()

    def find(self, query: Audio, threshold: float = THRESHOLD) -> list[Copy]:
        rate = self._sample_rate if isinstance(query, np.ndarray) else None
        search = replace(self._search, threshold=threshold)
        return search_tracks(query, self._songs, search, sample_rate=rate, track=None)

    def first(self, query: Audio, rows: Sequence[Copy]) -> list[Copy]:
        """The best answer if there were no threshold. `rows` are those that pass it."""
        return sorted(rows or self.find(query, 0), key=lambda row: -row.score)[:1]


def empty_library(folder: Path, model: Sequence[str]) -> Library:
    folder.mkdir()
    write_empty(folder / DATABASE, *(Path(path).read_bytes() for path in model))
    return Library(folder, threads=1)


def signals_of(songs: Iterable[Song]) -> Signals:
    return ((song.id, pack(song.read(), SAMPLE_RATE)) for song in songs)


def build_library(folder: Path, songs: Signals, sample_rate: int, model: Sequence[str]) -> None:
    """It is indexed once, at the end, as after one `add` of a folder."""
    with empty_library(folder, model) as library:
        for name, signal in songs:
            features = features_of(library.store, samples := unpack(signal), sample_rate)
            put(library.store, name.split("@")[0], digest(samples), features)
        library.add()


def copy_part(whole: str, folder: Path, kept: Collection[str]) -> None:
    shutil.copytree(whole, folder)
    with Library(folder, threads=1) as library:
        for stored in library.songs():
            if stored.song not in kept:
                library.remove(stored.song)
        library.add()  # brings the index up to date, so that no later job writes here


def detect_trials(detector: Detector, trials: Signals) -> dict[str, list[Copy]]:
    answers = {}
    with closing(detector):
        for name, signal in trials:
            threshold = CALIBRATION_THRESHOLD if is_calibration(name) else THRESHOLD
            try:
                answers[name] = detector.find(unpack(signal), threshold)
            except AudioError:  # too short, which counts as not found
                answers[name] = []
    return answers


def detect_field(detector: Detector, queries: Iterable[Query]) -> dict[str, dict[str, list[Copy]]]:
    """By query: the `rows`, and the `first` answer where a song of the library plays."""
    rows, first = {}, {}
    with closing(detector):
        for name, samples, _ in queries:
            rows[name] = detector.find(samples)
            first[name] = [] if name.startswith("absent") else detector.first(samples, rows[name])
    return {"rows": rows, "first": first}
