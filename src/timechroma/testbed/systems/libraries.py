"""Libraries of the experiments' songs, which the detector's systems, training and timing use.

A `model` is a list that holds the path of a learned file, or is empty for the package's own.
"""

import shutil
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path

import numpy as np

from timechroma.attacks.signals import unpack
from timechroma.common.names import printable
from timechroma.detector.adding import features_of, put
from timechroma.detector.extraction.inputs import digest
from timechroma.detector.library import Library
from timechroma.detector.storage.database.connection import DATABASE, write_empty
from timechroma.scoring.truth import Relation, Relations

Signals = Iterable[tuple[str, np.ndarray]]
SAMPLE_RATE = 8820  # the detector's own
SAME_SHARE = 0.9  # of two songs, from which they are one recording


def empty_library(folder: Path, model: Sequence[str]) -> Library:
    folder.mkdir()
    write_empty(folder / DATABASE, *(Path(path).read_bytes() for path in model))
    return Library(folder, threads=1)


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


def same_recordings(folder: Path) -> Relations:
    """The songs of a library that are one recording from end to end."""
    with Library(folder, threads=1) as library:
        return {
            frozenset(map(printable, (pair.query, pair.song))): Relation.SAME
            for pair in library.duplicates()
            if min(pair.query_share, pair.song_share) > SAME_SHARE
        }
