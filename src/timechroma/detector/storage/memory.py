"""Songs held in memory, to be searched without a library."""

import io
from collections.abc import Mapping
from functools import partial

import numpy as np

from timechroma.detector.extraction.features import Features
from timechroma.detector.extraction.model import Model
from timechroma.detector.storage.index.building import Builder
from timechroma.detector.storage.index.neighbours import Segment, neighbours
from timechroma.detector.storage.index.sections import Sections
from timechroma.detector.storage.searchable import AllPeaks, Searchable


def in_memory(songs: Mapping[str, Features], model: Model) -> Searchable:
    features, content = list(songs.values()), io.BytesIO()
    rows = [(song, 0, len(found.places)) for song, found in enumerate(features)]
    catalogue, load = np.array(rows, np.int64).reshape(-1, 3), features.__getitem__
    Builder(catalogue, load, model, None).write(content, 1, lambda share: None)
    segments, living = [Segment(Sections(content.getvalue()), model)], np.arange(len(features))
    return Searchable(
        model,
        partial(neighbours, segments, living),
        dict(enumerate(songs)),
        load,
        int(catalogue[:, 2].sum()),
        AllPeaks(segments, living, load),
    )
