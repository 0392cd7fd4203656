"""Hold songs in memory, to be searched without a library."""

import io
from collections.abc import Mapping

import numpy as np

from timechroma.detector.extraction.features import Features
from timechroma.detector.extraction.model import Model
from timechroma.detector.storage.index.building import Builder
from timechroma.detector.storage.index.loaded import LoadedIndex
from timechroma.detector.storage.index.neighbours import Segment
from timechroma.detector.storage.index.sections import Sections
from timechroma.detector.storage.searchable import Searchable


def in_memory(songs: Mapping[str, Features], model: Model) -> Searchable:
    """Index the songs, which are given by name. Their ids count from 0."""
    features, content = list(songs.values()), io.BytesIO()
    rows = [(song, 0, len(song_features.places)) for song, song_features in enumerate(features)]
    song_table, load = np.array(rows, np.int64).reshape(-1, 3), features.__getitem__
    Builder(song_table, load, model, None).write(content, 1, lambda share: None)
    segments, song_ids = [Segment(Sections(content.getvalue()), model)], np.arange(len(features))
    index = LoadedIndex(segments, song_ids, load, mend=lambda: segments)
    return Searchable(
        model,
        index.look_up,
        dict(enumerate(songs)),
        load,
        int(song_table[:, 2].sum()),
        index.all_peaks,
    )
