"""Sequence search, with an allowance for tempo.

Each of the query's vectors has fetched its nearest stored ones. Each of those proposes a line
through its song at each tempo, and the line with the highest mean cosine over the query wins.
A long query is searched in windows, whose winners are then joined.

Vectors have length 1. Positions count vectors, and a place is a position among the stored ones.
"""

from collections.abc import Iterable
from itertools import pairwise, product
from math import ceil, floor
from typing import NamedTuple, Self

import numpy as np

Tempos = tuple[float, float]  # the slowest and the fastest

NEIGHBOURS = 20
RANKED_SONGS = 10
DECIMALS = 6  # scores that agree this far tie: the rest is the rounding of float32
LEAST_SPREAD = 1e-3  # of cosines, so that the windows of an exact copy can still be joined
NUDGES = np.array([*product((0, -0.5, 0.5), repeat=2)])  # of a joined line's two ends


class Stored(NamedTuple):
    """All songs' vectors, end to end. Song k has those from `edges[k]` up to `edges[k + 1]`."""

    vectors: np.ndarray
    edges: np.ndarray


class Line(NamedTuple):
    """The query's vectors from `first` up to `stop` lie along a song, from the place `start` on."""

    song: int
    first: int
    stop: int
    start: float
    tempo: float
    score: float

    def place(self, position: int) -> float:
        return self.start + self.tempo * (position - self.first)

    def over(self, first: int, stop: int) -> Self:
        """Cut or extended. It keeps its score."""
        return self._replace(first=first, stop=stop, start=self.place(first))


def tempos_to_try(count: int, tempos: Tempos) -> np.ndarray:
    """One for each place at which the last of `count` vectors can land, the nearest to 1 first."""
    steps = count - 1
    if not steps:
        return np.ones(1)
    tried = np.arange(ceil(tempos[0] * steps), floor(tempos[1] * steps) + 1) / steps
    return tried[np.argsort(np.abs(np.log(tried)), kind="stable")]


def search_sequence(
    query: np.ndarray, neighbours: np.ndarray, stored: Stored, tempos: Tempos
) -> list[Line]:
    """The best line of each of the best songs, best first. A line must lie within its song.

    `neighbours` holds places, shape (vectors, neighbours), with -1 where the index had too few.
    """
    count = len(query)
    positions, ranks = np.nonzero(neighbours >= 0)
    found = neighbours[positions, ranks]
    found_songs = np.searchsorted(stored.edges, found, "right") - 1
    tried = tempos_to_try(count, tempos)
    steps = _nearest(tried[:, None] * np.arange(count))  # (tempos, vectors)
    proposed = found - steps[:, positions]  # (tempos, neighbours)
    fits = (proposed >= stored.edges[found_songs]) & (
        proposed + steps[:, -1:] < stored.edges[found_songs + 1]
    )
    if not fits.any():
        return []
    total = len(stored.vectors)
    which, starts = np.divmod(np.unique(np.nonzero(fits)[0] * total + proposed[fits]), total)

    # Lines cross the same stored vectors many times, so each of those is read and compared once.
    needed, columns = _covered(starts, starts + steps[which, -1] + 1)
    table = query @ stored.vectors[needed].T
    scores = np.empty(len(starts))
    for own_steps, (low, high) in zip(
        steps, pairwise(np.searchsorted(which, np.arange(len(tried) + 1))), strict=True
    ):
        cosines = table[np.arange(count)[:, None], columns[low:high] + own_steps[:, None]]
        scores[low:high] = _score(cosines, own_steps)

    songs = np.searchsorted(stored.edges, starts, "right") - 1
    order = np.argsort(-scores, kind="stable")  # a tie goes to the tempo that is nearer to 1
    best = order[np.sort(np.unique(songs[order], return_index=True)[1])[:RANKED_SONGS]]
    return [
        Line(int(songs[k]), 0, count, float(starts[k]), float(tried[which[k]]), float(scores[k]))
        for k in best
    ]


def search_windows(
    query: np.ndarray, neighbours: np.ndarray, stored: Stored, tempos: Tempos, size: int
) -> list[list[Line]]:
    """For each stretch of a long query, the best line of each of the best songs, best first.

    The windows hold `size` vectors, and overlap by half.
    """
    last = max(len(query) - size, 0)
    windows = []
    for first in (*range(0, last, max(size // 2, 1)), last):
        own = slice(first, first + size)
        if lines := search_sequence(query[own], neighbours[own], stored, tempos):
            windows.append([line._replace(first=first, stop=first + line.stop) for line in lines])
    winners = _joined([lines[0] for lines in windows], query, stored, tempos)
    winners = _joined(_without_straddlers(winners, query, stored), query, stored, tempos)
    rivals = sorted((line for lines in windows for line in lines), key=lambda line: -line.score)
    return [_ranked(winner, rivals, query, stored) for winner in _parted(winners, query, stored)]


def _nearest(places: np.ndarray) -> np.ndarray:
    # np.round sends halves to the even side, which would make a line's steps uneven.
    return np.floor(np.round(places, DECIMALS) + 0.5).astype(np.int64)


def _covered(starts: np.ndarray, stops: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The places in any of these ranges, in order, and where each range starts among them."""
    order = np.argsort(starts)
    lows, reach = starts[order], np.maximum.accumulate(stops[order])
    gaps = np.flatnonzero(lows[1:] > reach[:-1])
    lows, highs = lows[np.r_[0, gaps + 1]], reach[np.r_[gaps, -1]]
    lengths = highs - lows
    places = np.repeat(highs - np.cumsum(lengths), lengths) + np.arange(lengths.sum())
    return places, np.searchsorted(places, starts)


def _score(cosines: np.ndarray, places: np.ndarray) -> np.ndarray:
    """The mean over the first axis. Vectors that meet the same place all count as their worst.

    A slow line meets fewer stored vectors, so one lucky vector would otherwise count twice, and
    chance would favour such lines.
    """
    firsts = np.flatnonzero(np.diff(places, prepend=places[0] - 1))
    if len(firsts) < len(places):
        uses = np.diff(firsts, append=len(places))
        cosines = np.repeat(np.minimum.reduceat(cosines, firsts), uses, axis=0)
    return cosines.mean(axis=0, dtype=float).round(DECIMALS)


def _places(line: Line) -> np.ndarray:
    return _nearest(line.start + line.tempo * np.arange(line.stop - line.first))


def _cosines(line: Line, query: np.ndarray, stored: Stored) -> np.ndarray:
    """Of each vector along the line. Beyond the song's ends they are 0."""
    places = _places(line)
    within = places.clip(stored.edges[line.song], stored.edges[line.song + 1] - 1)
    cosines = np.einsum("ij,ij->i", query[line.first : line.stop], stored.vectors[within])
    return cosines * (places == within)


def _rescored(line: Line, query: np.ndarray, stored: Stored) -> Line:
    return line._replace(score=float(_score(_cosines(line, query, stored), _places(line))))


def _joined(lines: Iterable[Line], query: np.ndarray, stored: Stored, tempos: Tempos) -> list[Line]:
    joined: list[Line] = []
    for line in lines:
        while joined and (both := _join(joined[-1], line, query, stored, tempos)):
            joined.pop()
            line = both
        joined.append(line)
    return joined


def _join(
    earlier: Line, later: Line, query: np.ndarray, stored: Stored, tempos: Tempos
) -> Line | None:
    """One line in place of two, if it fits each one's vectors about as well as its own does."""
    if earlier.song != later.song:
        return None
    first, last = earlier.first, later.stop - 1
    # Music repeats, so either may lie on another repeat. Each is therefore extended alone too.
    pairs = (earlier, later), (earlier, earlier), (later, later)
    ends = np.array([(one.place(first), other.place(last)) for one, other in pairs])

    def best_through(ends: np.ndarray) -> Line:
        slopes = ((ends[:, 1] - ends[:, 0]) / (last - first)).clip(*tempos)
        starts = ends.mean(axis=1) - slopes * (last - first) / 2
        lines = [
            _rescored(Line(later.song, first, last + 1, start, slope, 0), query, stored)
            for start, slope in zip(starts.tolist(), slopes.tolist(), strict=True)
        ]
        return max(lines, key=lambda line: (line.score, -abs(line.tempo - 1)))

    rough = best_through(ends)
    both = best_through(NUDGES + np.array([rough.start, rough.place(last)]))
    for part in (earlier, later):
        # The part's own spread is the yardstick, since each embedding has its own range of cosines.
        own = _cosines(part, query, stored)
        loss = own.mean() - _cosines(both.over(part.first, part.stop), query, stored).mean()
        if loss > max(own.std(), LEAST_SPREAD):
            return None
    return both


def _best_cut(
    earlier: Line, later: Line, first: int, stop: int, query: np.ndarray, stored: Stored
) -> tuple[int, float]:
    """Where between `first` and `stop` to change lines, and the mean cosine that this gives."""
    before, after = (_cosines(line.over(first, stop), query, stored) for line in (earlier, later))
    sums = after.sum() + np.r_[0, np.cumsum(before - after)]
    return first + int(sums.argmax()), float(sums.max()) / (stop - first)


def _without_straddlers(lines: list[Line], query: np.ndarray, stored: Stored) -> list[Line]:
    """A window across two songs may be won by a third. Its neighbours then fit it better."""
    kept = dict(enumerate(lines))
    for number in sorted(kept, key=lambda number: lines[number].score):
        line = lines[number]
        earlier = next((kept[k] for k in range(number - 1, -1, -1) if k in kept), None)
        later = next((kept[k] for k in range(number + 1, len(lines)) if k in kept), None)
        if earlier and later:
            _, score = _best_cut(earlier, later, line.first, line.stop, query, stored)
            if score >= line.score:
                del kept[number]
    return list(kept.values())


def _parted(lines: list[Line], query: np.ndarray, stored: Stored) -> list[Line]:
    """Each line ends where the next begins to fit better, and none leaves its song."""
    parted = lines[:1]
    for later in lines[1:]:
        earlier = parted.pop()
        cut, _ = _best_cut(earlier, later, earlier.first, later.stop, query, stored)
        parted += [earlier.over(earlier.first, cut), later.over(cut, later.stop)]
    return [within for line in parted if (within := _within_song(line, stored))]


def _within_song(line: Line, stored: Stored) -> Line | None:
    first, stop = line.first + np.searchsorted(_places(line), stored.edges[line.song :][:2])
    return line.over(int(first), int(stop)) if first < stop else None


def _ranked(winner: Line, rivals: list[Line], query: np.ndarray, stored: Stored) -> list[Line]:
    """`rivals` are the windows' lines, best first. A song's best here is scored on the stretch."""
    best = {winner.song: winner}
    for line in rivals:
        if line.song not in best and line.first < winner.stop and winner.first < line.stop:
            best[line.song] = line.over(winner.first, winner.stop)
            if len(best) == RANKED_SONGS:
                break
    lines = [_rescored(line, query, stored) for line in best.values()]
    return sorted(lines, key=lambda line: -line.score)
