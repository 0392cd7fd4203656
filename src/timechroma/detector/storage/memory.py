"""Songs held in memory and searched without a library, as `compare` needs them."""

import os
from collections.abc import Iterable, Mapping
from functools import partial

import numpy as np

from timechroma.copies import Copy
from timechroma.detector import sources
from timechroma.detector.features import Features, song_features
from timechroma.detector.index import Segment, neighbours
from timechroma.detector.model import Model, default_model
from timechroma.detector.search import THRESHOLD, find_copies
from timechroma.detector.sources import Audio
from timechroma.parallel import usable_cores


def compare(
    original: Audio, query: Audio, *, sample_rate: float | None = None, threshold: float = THRESHOLD
) -> list[Copy]:
    """Every stretch of `query` that copies `original`. Each is a file or an array."""
    model = default_model()
    name = "original" if isinstance(original, np.ndarray) else os.fspath(original)
    features = song_features(sources.stream(original, sample_rate, model.settings), model)
    audio = sources.stream(query, sample_rate, model.settings)
    return Songs({name: features}, model).find(audio, threshold=threshold, threads=usable_cores())


class Songs:
    def __init__(self, songs: Mapping[str, Features], model: Model) -> None:
        self.model, self.names = model, dict(enumerate(songs))
        self.features = list(songs.values())
        self.segment = Segment(model)
        self.segment.add((song, 0, features) for song, features in enumerate(self.features))

    def find(
        self, audio: Iterable[np.ndarray], *, threshold: float = THRESHOLD, threads: int = 1
    ) -> list[Copy]:
        return find_copies(
            audio,
            model=self.model,
            search=partial(neighbours, [(self.segment, np.empty(0, np.int64))]),
            names=self.names,
            load=self.features.__getitem__,
            threshold=threshold,
            threads=threads,
        )
