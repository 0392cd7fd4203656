"""Cut the stretch of a song that the robustness experiment attacks, and share out the batches."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from timechroma.analysis.maxima import within
from timechroma.common.seeds import generator
from timechroma.corpus.songs import Song

# An excerpt is cut with this much on each side, so that no counted patch holds the cut.
CONTEXT_SECONDS = 4.0
SPAN_MARGIN_SECONDS = 0.1


class Excerpt(NamedTuple):
    """An excerpt says where an attacked signal lies in its song. Times are the song's seconds.

    The signal begins at `start`, and its points count from `first` to `last`. `tempo` is the
    attack's.
    """

    start: float = 0.0
    first: float = -math.inf
    last: float = math.inf
    tempo: float = 1.0

    @property
    def span(self) -> tuple[float, float]:
        """These are the first and last seconds of the signal at which points may count."""
        first, last = ((time - self.start) / self.tempo for time in (self.first, self.last))
        return first - SPAN_MARGIN_SECONDS, last + SPAN_MARGIN_SECONDS

    def counts(self, song_times: np.ndarray) -> np.ndarray:
        """Say which of these times, shape (points,), count."""
        return within(song_times, (self.first, self.last))


def cut_excerpt(song: Song, seconds: float, seed: int) -> tuple[np.ndarray, Excerpt]:
    """Return the samples of a random stretch with its context, or of all the song for 0 s.

    The samples are mono at RATE, shape (samples,).
    """
    if not seconds:
        return song.read(), Excerpt()
    first, _ = song.excerpt(seconds, generator(seed, "clip", song.id))
    start, last = max(first - CONTEXT_SECONDS, 0), first + seconds
    return song.read(start, last + CONTEXT_SECONDS - start), Excerpt(start, first, last)


def share_out(seconds: Sequence[float], shard: int, shards: int) -> np.ndarray:
    """Return the indices of one of `shards` runs of signals, which all last about equally long.

    The result has shape (signals,).
    """
    middles = np.cumsum(seconds) - np.divide(seconds, 2)
    return np.flatnonzero(middles * shards // (sum(seconds) or 1) == shard)
