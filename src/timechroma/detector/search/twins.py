"""Twins: other songs, or other places in one song, that hold the very passage that was found.

A query's point has only a few neighbours, so the vote names only a few of many twins. The found
song's own points are clean, and they are looked up until no more twins come.
"""

import numpy as np

from timechroma.detector.extraction.features import decode, split
from timechroma.detector.search.traces import Trace
from timechroma.detector.search.voting import FEWEST_VOTES, Hypothesis, Line
from timechroma.detector.storage.index import SONG_SHIFT
from timechroma.detector.storage.searchable import Searchable

# Points that are looked up. More find twins that share less of the passage, and cost time.
POINTS = 24
# The least likeness of a twin's point. Lower finds disturbed twins, and tries more in vain.
LEAST_COSINE = 0.7
# Neighbours asked for in turn, while the last still is a twin's. The highest limits the twins.
NEIGHBOURS = (8, 64, 512, 4096)
# A twin's points lie within so many frames of one lag. Wider forgives more, and merges places.
LAG_FRAMES = 2


def twins(trace: Trace, songs: Searchable) -> list[Hypothesis]:
    """A line to each twin, at the trace's own tempo and pitch. Its own line is not among them."""
    line = trace.line
    ends = np.searchsorted(trace.song.frames, [line.song_frame(at) for at in trace.span])
    points = np.arange(*ends)
    points = points[:: max(1, -(-len(points) // POINTS))]
    asked, ids = _alike(decode(trace.song.codes[points]), songs)
    (frames, rows), song = split(trace.song.places[points[asked]]), ids >> SONG_SHIFT
    twin_frames, twin_rows = split(ids & (1 << SONG_SHIFT) - 1)
    lags = twin_frames - frames
    is_own = (song == line.song) & (np.abs(lags) <= 4 * LAG_FRAMES)
    order = np.lexsort((lags, song))
    order = order[((np.abs(twin_rows - rows) <= 1) & ~is_own)[order]]
    cuts = (np.diff(song[order]) != 0) | (np.diff(lags[order]) > LAG_FRAMES)
    found = []
    for votes in np.split(order, np.flatnonzero(cuts) + 1):
        if len(votes) >= FEWEST_VOTES:
            offset, at = line.offset + np.median(lags[votes]), line.query_frame(frames[votes])
            twin = Line(int(song[votes[0]]), line.tempo, float(offset), line.shift)
            found.append(Hypothesis(len(votes), twin, at.min(), at.max()))
    return found


def _alike(descriptors: np.ndarray, songs: Searchable) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of a descriptor's number and the id of a stored point."""
    waiting, pairs = np.arange(len(descriptors)), [np.empty((2, 0), np.int64)]
    for count in NEIGHBOURS:
        if not len(waiting):
            break
        ids, cosines = songs.look_up(descriptors[waiting], count)
        is_alike = cosines > LEAST_COSINE
        has_more = is_alike.all(axis=1) & (count < NEIGHBOURS[-1])
        asked, nth = np.nonzero(is_alike & ~np.reshape(has_more, (-1, 1)))
        pairs.append(np.array([waiting[asked], ids[asked, nth]]))
        waiting = waiting[has_more]
    asked, ids = np.hstack(pairs)
    return asked, ids
