"""Verifying hypotheses about a stored song, whose image is gone: by its points alone."""

from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np

from timechroma.detector.extraction.features import ROW_BITS, Features, decode, split
from timechroma.detector.search.traces import Trace
from timechroma.detector.search.verification import best_run
from timechroma.detector.search.voting import Hypothesis, Line, fit_line
from timechroma.detector.storage.searchable import Searchable

# A point's partner lies within so many frames and rows. Wider forgives a worse line, and chance.
NEAR_FRAMES, NEAR_ROWS = 3, 1
# A copy ends where the likeness stays below this for so many points' worth.
EDGE, GAP_POINTS = 0.3, 40
# The fewest points of a copy. Fewer find shorter copies, and chance fits.
FEWEST_POINTS = 24


def by_points(query: Features, hypotheses: Iterable[Hypothesis], songs: Searchable) -> list[Trace]:
    """The score is the points' mean likeness to their partners, and 0 for one without."""
    load, found = lru_cache(16)(songs.load), list[Trace]()
    for hypothesis in sorted(hypotheses, key=lambda hypothesis: -hypothesis.votes):
        song, middle = hypothesis.line.song, (hypothesis.start + hypothesis.stop) / 2
        is_known = any(t.line.song == song and t.start <= middle <= t.stop for t in found)
        if not is_known and (features := load(song)):
            found += _followed(query, features, hypothesis)
    return found


def _followed(query: Features, song: Features, hypothesis: Hypothesis) -> Iterator[Trace]:
    (frames, rows), line = split(query.places), hypothesis.line
    start, stop, length = hypothesis.start, hypothesis.stop, -1
    while True:
        reach = (stop - start) / 2 + 60
        own = np.arange(*np.searchsorted(frames, [start - reach, stop + reach]))
        partners, likeness = _partners(frames[own], rows[own], query.codes[own], song, line)
        middle = int(np.searchsorted(frames[own], (hypothesis.start + hypothesis.stop) / 2))
        run = best_run(likeness - EDGE, middle, GAP_POINTS * EDGE)
        if run.stop - run.start < FEWEST_POINTS:
            return
        at, likeness = frames[own[run]], likeness[run]
        tempo, offset = fit_line(at, partners[run], likeness**4, prior=line.tempo, strength=100)
        line, start, stop = line._replace(tempo=tempo, offset=offset), at[0], at[-1]
        if len(at) <= length:
            yield Trace(song, line, float(start), float(stop), score=float(likeness.mean()))
            return
        length = len(at)


def _partners(
    frames: np.ndarray, rows: np.ndarray, codes: np.ndarray, song: Features, line: Line
) -> tuple[np.ndarray, np.ndarray]:
    """The song's frame at each point's partner, and their cosine."""
    later, higher = np.mgrid[-NEAR_FRAMES : NEAR_FRAMES + 1, -NEAR_ROWS : NEAR_ROWS + 1]
    centres = np.rint(line.tempo * frames + line.offset).astype(np.int64) << ROW_BITS
    wanted = (centres + rows - round(line.shift))[:, None] + ((later << ROW_BITS) + higher).ravel()
    nearest = np.minimum(np.searchsorted(song.places, wanted), len(song.places) - 1)
    is_there = song.places[nearest] == wanted
    partners = nearest[np.arange(len(frames)), is_there.argmax(axis=1)]
    cosines = (decode(codes) * decode(song.codes[partners])).sum(axis=1)
    return split(song.places[partners])[0], np.maximum(cosines, 0) * is_there.any(axis=1)
