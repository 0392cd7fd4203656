"""This module builds libraries of the experiments' songs, for evaluation, training and timing.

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

Signals = Iterable[tuple[str, np.ndarray]]  # Each has a name, and 16-bit audio of shape (samples,).
SAMPLE_RATE = 8820  # The detector analyses audio at this rate.
SAME_SHARE = 0.9  # Two songs are one recording if a copy covers more than this share of each.


def empty_library(folder: Path, model: Sequence[str]) -> Library:
    folder.mkdir()
    write_empty(folder / DATABASE, *(Path(path).read_bytes() for path in model))
    return Library(folder, threads=1)


def build_library(folder: Path, songs: Signals, sample_rate: int, model: Sequence[str]) -> None:
    """Store the songs, and index them once at the end, as one `add` of a folder does."""
    with empty_library(folder, model) as library:
        for name, signal in songs:
            features = features_of(library.store, samples := unpack(signal), sample_rate)
            put(library.store, name.split("@")[0], digest(samples), features)
        library.add()


def copy_part(source: str, folder: Path, songs: Collection[str]) -> None:
    """Copy the library at `source` into `folder`, with only these songs."""
    shutil.copytree(source, folder)
    with Library(folder, threads=1) as library:
        for stored in library.songs():
            if stored.song not in songs:
                library.remove(stored.song)
        library.add()  # This brings the index up to date, so that no later job writes here.


def same_recordings(folder: Path) -> Relations:
    """Return the pairs of a library's songs that are one recording from end to end."""
    with Library(folder, threads=1) as library:
        return {
            frozenset(map(printable, (pair.query, pair.song))): Relation.SAME
            for pair in library.duplicates()
            if min(pair.query_share, pair.song_share) > SAME_SHARE
        }
