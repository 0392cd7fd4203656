"""This module builds libraries of the experiments' songs, for evaluation, training and timing.

It imports nothing of the search, so that a change to the search builds no library again.
A `model` is a list that holds the path of a learned file, or is empty for the package's own.
"""

import shutil
from collections.abc import Collection, Iterable, Sequence
from contextlib import closing
from pathlib import Path

import numpy as np

from timechroma.attacks.signals import unpack
from timechroma.detector.adding import features_of, put
from timechroma.detector.extraction.inputs import digest
from timechroma.detector.storage.database.connection import DATABASE, write_empty
from timechroma.detector.storage.database.store import Store
from timechroma.detector.storage.index.index_files import refresh

Signals = Iterable[tuple[str, np.ndarray]]  # Each has a name, and 16-bit audio of shape (samples,).


def create_library(folder: Path, model: Sequence[str]) -> None:
    folder.mkdir()
    write_empty(folder / DATABASE, *(Path(path).read_bytes() for path in model))


def build_library(folder: Path, songs: Signals, sample_rate: int, model: Sequence[str]) -> None:
    """Store the songs, and index them once at the end, as one `add` of a folder does."""
    create_library(folder, model)
    with closing(Store(folder)) as store:
        for name, signal in songs:
            features = features_of(store, samples := unpack(signal), sample_rate)
            put(store, name.split("@")[0], digest(samples), features)
        _index(store)


def copy_part(source: str, folder: Path, songs: Collection[str]) -> None:
    """Copy the library at `source` into `folder`, with only these songs."""
    shutil.copytree(source, folder)
    with closing(Store(folder)) as store:
        store.remove([entry for entry in store.entries() if entry.path not in songs])
        _index(store)


def _index(store: Store) -> None:
    """Bring the index up to date, so that no later job writes to the library."""
    refresh(store, load=False, threads=1, progress=lambda share: None)
