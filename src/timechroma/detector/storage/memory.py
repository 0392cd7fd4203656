"""Songs held in memory, to be searched without a library."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from timechroma.detector.extraction.features import Features
from timechroma.detector.extraction.model import Model
from timechroma.detector.storage.index import Segment, neighbours
from timechroma.detector.storage.searchable import Searchable


def in_memory(songs: Mapping[str, Features], model: Model) -> Searchable:
    features, segment = list(songs.values()), Segment(model)
    segment.add((song, 0, found) for song, found in enumerate(features))
    look_up = partial(neighbours, [(segment, np.empty(0, np.int64))])
    points = sum(len(song.places) for song in features)
    return Searchable(model, look_up, dict(enumerate(songs)), features.__getitem__, points)
