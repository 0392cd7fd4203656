"""Compare two recordings without a library."""

import os
from dataclasses import replace

import numpy as np

from timechroma.audio.tags import read_tags
from timechroma.common.parallel import usable_cores
from timechroma.copies import Copy
from timechroma.detector.extraction import inputs
from timechroma.detector.extraction.features import song_features
from timechroma.detector.extraction.inputs import Audio
from timechroma.detector.extraction.model import default_model
from timechroma.detector.jobs.differences import Difference, differences_along
from timechroma.detector.search.pipeline import Search
from timechroma.detector.search.settings import THRESHOLD
from timechroma.detector.storage.memory import in_memory
from timechroma.detector.tracks import search_tracks


def compare(
    original: Audio,
    query: Audio,
    *,
    sample_rate: float | None = None,
    threshold: float = THRESHOLD,
    track: int | None = None,
    start: float = 0,
    end: float | None = None,
    all_positions: bool = False,
) -> list[Copy]:
    """Every stretch of `query` that copies `original`. Each is a file or an array.

    The options are those of `Library.find`.
    """
    model = default_model()
    name = "original" if isinstance(original, np.ndarray) else os.fspath(original)
    features = song_features(inputs.stream(original, sample_rate, model.settings), model)
    songs = in_memory({name: features}, model)
    if not isinstance(original, np.ndarray):
        tags = read_tags(original)._asdict()
        songs = replace(songs, details=lambda song: tags)
    search = Search(threshold, all_positions=all_positions, threads=usable_cores())
    return search_tracks(
        query,
        songs,
        search,
        sample_rate=sample_rate,
        track=track,
        start=start,
        end=end,
    )


def differences(
    original: Audio, query: Audio, *, sample_rate: float | None = None
) -> list[Difference]:
    """The stretches in which two versions of a song differ. Each is a file or an array."""
    return differences_along(
        compare(original, query, sample_rate=sample_rate), original, query, sample_rate
    )
