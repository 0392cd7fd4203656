"""Search for a query's sequence of embedding vectors in the songs, at any tempo in a range.

The caller gives the nearest stored vectors of each query vector. Each neighbour proposes a line
through its song at each tempo, and the line with the highest mean cosine over the query wins.
A long query is searched in windows, whose winners are then joined.

Vectors have a norm of 1, and `query` has shape (vectors, length). A position is an index into the
query's vectors, and a place is an index into the stored vectors.
"""

from collections.abc import Iterable
from itertools import pairwise, product
from math import ceil, floor
from typing import NamedTuple, Self

import numpy as np

TempoRange = tuple[float, float]  # These are the slowest and the fastest tempo.

NEIGHBOURS = 20
RANKED_SONGS = 10
DECIMALS = 6  # Scores that agree this far tie, because the rest is the rounding of float32.
MIN_SPREAD = 1e-3  # This floor on the cosines' spread lets an exact copy's windows be joined.
END_SHIFTS = np.array([*product((0, -0.5, 0.5), repeat=2)])  # These shift a joined line's two ends.


class StoredVectors(NamedTuple):
    """`vectors` holds all songs' vectors end to end, shape (vectors, length).

    Song k has those from `edges[k]` up to `edges[k + 1]`, so `edges` has shape (songs + 1,).
    """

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

    def spanning(self, first: int, stop: int) -> Self:
        """Cut or extend the line to these positions of the query. It keeps its score."""
        return self._replace(first=first, stop=stop, start=self.place(first))


def tempos_to_try(count: int, tempos: TempoRange) -> np.ndarray:
    """Return a tempo for each place at which the last of `count` vectors can land.

    The result has shape (tempos,), with the tempo nearest to 1 first.
    """
    steps = count - 1
    if not steps:
        return np.ones(1)
    tried = np.arange(ceil(tempos[0] * steps), floor(tempos[1] * steps) + 1) / steps
    return tried[np.argsort(np.abs(np.log(tried)), kind="stable")]


def search_sequence(
    query: np.ndarray, neighbours: np.ndarray, stored: StoredVectors, tempos: TempoRange
) -> list[Line]:
    """Return the best line of each of the best songs, best first. A line must lie within its song.

    `neighbours` holds places, shape (vectors, neighbours), with -1 where the index had too few.
    """
    count = len(query)
    positions, ranks = np.nonzero(neighbours >= 0)
    places = neighbours[positions, ranks]
    neighbour_songs = np.searchsorted(stored.edges, places, "right") - 1
    tried = tempos_to_try(count, tempos)
    steps = _rounded(tried[:, None] * np.arange(count))  # The shape is (tempos, vectors).
    proposed = places - steps[:, positions]  # The shape is (tempos, neighbours).
    fits = (proposed >= stored.edges[neighbour_songs]) & (
        proposed + steps[:, -1:] < stored.edges[neighbour_songs + 1]
    )
    if not fits.any():
        return []
    total = len(stored.vectors)
    line_keys = np.unique(np.nonzero(fits)[0] * total + proposed[fits])
    tempo_numbers, starts = np.divmod(line_keys, total)

    # Lines cross the same stored vectors many times, so each of those is read and compared once.
    needed, columns = _union_of_ranges(starts, starts + steps[tempo_numbers, -1] + 1)
    similarity = query @ stored.vectors[needed].T
    scores = np.empty(len(starts))
    for tempo_steps, (low, high) in zip(
        steps, pairwise(np.searchsorted(tempo_numbers, np.arange(len(tried) + 1))), strict=True
    ):
        cosines = similarity[np.arange(count)[:, None], columns[low:high] + tempo_steps[:, None]]
        scores[low:high] = _score(cosines, tempo_steps)

    songs = np.searchsorted(stored.edges, starts, "right") - 1
    order = np.argsort(-scores, kind="stable")  # A tie goes to the tempo that is nearer to 1.
    best = order[np.sort(np.unique(songs[order], return_index=True)[1])[:RANKED_SONGS]]
    line_tempos = tried[tempo_numbers]
    return [
        Line(int(songs[k]), 0, count, float(starts[k]), float(line_tempos[k]), float(scores[k]))
        for k in best
    ]


def search_windows(
    query: np.ndarray, neighbours: np.ndarray, stored: StoredVectors, tempos: TempoRange, size: int
) -> list[list[Line]]:
    """For each stretch of a long query, return the best line of each of the best songs.

    The best comes first. `neighbours` is as for `search_sequence`. The windows hold `size` vectors,
    and overlap by half.
    """
    last = max(len(query) - size, 0)
    windows = []
    for first in (*range(0, last, max(size // 2, 1)), last):
        window = slice(first, first + size)
        if lines := search_sequence(query[window], neighbours[window], stored, tempos):
            windows.append([line._replace(first=first, stop=first + line.stop) for line in lines])
    winners = _joined([lines[0] for lines in windows], query, stored, tempos)
    winners = _joined(_without_boundary_lines(winners, query, stored), query, stored, tempos)
    rivals = sorted((line for lines in windows for line in lines), key=lambda line: -line.score)
    return [
        _ranked(winner, rivals, query, stored)
        for winner in _without_overlaps(winners, query, stored)
    ]


def _rounded(places: np.ndarray) -> np.ndarray:
    """Round an array of any shape to whole places, with halves going up."""
    # np.round sends halves to the even side, which would make a line's steps uneven.
    return np.floor(np.round(places, DECIMALS) + 0.5).astype(np.int64)


def _union_of_ranges(starts: np.ndarray, stops: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the places in any of these ranges, in order, and where each range starts among them.

    `starts`, `stops` and the second result have shape (ranges,). The first has shape (places,).
    """
    order = np.argsort(starts)
    lows, reach = starts[order], np.maximum.accumulate(stops[order])
    gaps = np.flatnonzero(lows[1:] > reach[:-1])
    lows, highs = lows[np.r_[0, gaps + 1]], reach[np.r_[gaps, -1]]
    lengths = highs - lows
    places = np.repeat(highs - np.cumsum(lengths), lengths) + np.arange(lengths.sum())
    return places, np.searchsorted(places, starts)


def _score(cosines: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Return the mean cosine. Vectors that meet the same place all count as their worst.

    `cosines` has shape (vectors,) or (vectors, lines), and `places` has shape (vectors,).
    A slow line meets fewer stored vectors, so one lucky vector would otherwise count twice, and
    chance would favour such lines.
    """
    firsts = np.flatnonzero(np.diff(places, prepend=places[0] - 1))
    if len(firsts) < len(places):
        uses = np.diff(firsts, append=len(places))
        cosines = np.repeat(np.minimum.reduceat(cosines, firsts), uses, axis=0)
    return cosines.mean(axis=0, dtype=float).round(DECIMALS)


def _places(line: Line) -> np.ndarray:
    """Return the place that each of the line's query vectors meets, shape (vectors,)."""
    return _rounded(line.start + line.tempo * np.arange(line.stop - line.first))


def _cosines(line: Line, query: np.ndarray, stored: StoredVectors) -> np.ndarray:
    """Return each vector's cosine along the line, shape (vectors,). Outside the song it is 0."""
    places = _places(line)
    within = places.clip(stored.edges[line.song], stored.edges[line.song + 1] - 1)
    cosines = np.einsum("ij,ij->i", query[line.first : line.stop], stored.vectors[within])
    return cosines * (places == within)


def _rescored(line: Line, query: np.ndarray, stored: StoredVectors) -> Line:
    return line._replace(score=float(_score(_cosines(line, query, stored), _places(line))))


def _joined(
    lines: Iterable[Line], query: np.ndarray, stored: StoredVectors, tempos: TempoRange
) -> list[Line]:
    """Join neighbouring lines wherever one line fits both."""
    joined: list[Line] = []
    for line in lines:
        while joined and (merged := _join(joined[-1], line, query, stored, tempos)):
            joined.pop()
            line = merged
        joined.append(line)
    return joined


def _join(
    earlier: Line, later: Line, query: np.ndarray, stored: StoredVectors, tempos: TempoRange
) -> Line | None:
    """Return one line for two, if it fits the vectors of each about as well as that line did."""
    if earlier.song != later.song:
        return None
    first, last = earlier.first, later.stop - 1
    # Music repeats, so either may lie on another repeat. Each is therefore extended alone too.
    pairs = (earlier, later), (earlier, earlier), (later, later)
    ends = np.array([(head.place(first), tail.place(last)) for head, tail in pairs])

    def best_through(ends: np.ndarray) -> Line:
        """Return the best line through any of these first and last places, shape (lines, 2)."""
        slopes = ((ends[:, 1] - ends[:, 0]) / (last - first)).clip(*tempos)
        starts = ends.mean(axis=1) - slopes * (last - first) / 2
        lines = [
            _rescored(Line(later.song, first, last + 1, start, slope, 0), query, stored)
            for start, slope in zip(starts.tolist(), slopes.tolist(), strict=True)
        ]
        return max(lines, key=lambda line: (line.score, -abs(line.tempo - 1)))

    rough = best_through(ends)
    merged = best_through(END_SHIFTS + np.array([rough.start, rough.place(last)]))
    for part in (earlier, later):
        # The part's own spread is the yardstick, since each embedding has its own range of cosines.
        cosines = _cosines(part, query, stored)
        loss = (
            cosines.mean() - _cosines(merged.spanning(part.first, part.stop), query, stored).mean()
        )
        if loss > max(cosines.std(), MIN_SPREAD):
            return None
    return merged


def _best_cut(
    earlier: Line, later: Line, first: int, stop: int, query: np.ndarray, stored: StoredVectors
) -> tuple[int, float]:
    """Return where between `first` and `stop` to change lines, and the mean cosine that gives."""
    before, after = (
        _cosines(line.spanning(first, stop), query, stored) for line in (earlier, later)
    )
    sums = after.sum() + np.r_[0, np.cumsum(before - after)]
    return first + int(sums.argmax()), float(sums.max()) / (stop - first)


def _without_boundary_lines(
    lines: list[Line], query: np.ndarray, stored: StoredVectors
) -> list[Line]:
    """Drop each line whose neighbours fit its vectors at least as well.

    That happens where a window lies across two songs, and is won by a third.
    """
    remaining = dict(enumerate(lines))
    for number in sorted(remaining, key=lambda number: lines[number].score):
        line = lines[number]
        earlier = next((remaining[k] for k in range(number - 1, -1, -1) if k in remaining), None)
        later = next((remaining[k] for k in range(number + 1, len(lines)) if k in remaining), None)
        if earlier and later:
            _, score = _best_cut(earlier, later, line.first, line.stop, query, stored)
            if score >= line.score:
                del remaining[number]
    return list(remaining.values())


def _without_overlaps(lines: list[Line], query: np.ndarray, stored: StoredVectors) -> list[Line]:
    """End each line where the next begins to fit better, and let none leave its song."""
    trimmed = lines[:1]
    for later in lines[1:]:
        earlier = trimmed.pop()
        cut, _ = _best_cut(earlier, later, earlier.first, later.stop, query, stored)
        trimmed += [earlier.spanning(earlier.first, cut), later.spanning(cut, later.stop)]
    return [within for line in trimmed if (within := _within_song(line, stored))]


def _within_song(line: Line, stored: StoredVectors) -> Line | None:
    first, stop = line.first + np.searchsorted(_places(line), stored.edges[line.song :][:2])
    return line.spanning(int(first), int(stop)) if first < stop else None


def _ranked(
    winner: Line, rivals: list[Line], query: np.ndarray, stored: StoredVectors
) -> list[Line]:
    """Rank the winner among the best rival of each other song, all scored on the winner's stretch.

    `rivals` are the windows' lines, best first.
    """
    best = {winner.song: winner}
    for line in rivals:
        if line.song not in best and line.first < winner.stop and winner.first < line.stop:
            best[line.song] = line.spanning(winner.first, winner.stop)
            if len(best) == RANKED_SONGS:
                break
    lines = [_rescored(line, query, stored) for line in best.values()]
    return sorted(lines, key=lambda line: -line.score)
