"""From a query's points to hypotheses: which song, how far shifted, along which line in time."""

from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from timechroma.detector.extraction import features
from timechroma.detector.extraction.features import Features
from timechroma.detector.extraction.image import Block
from timechroma.detector.extraction.model import DetectorSettings, Model
from timechroma.detector.storage.index import SONG_SHIFT
from timechroma.detector.storage.searchable import LookUp

# The tempos at which a query is described. Finer steps or a wider range find more, and cost time.
TEMPO_STEP = 2 ** (1 / 8)
TEMPOS = TEMPO_STEP ** np.arange(-8, 9)
# A maximum's reach in time. Less than a song's, whose maxima a faster tempo moves closer together.
PEAK_FRAMES = 5
# Points looked up for each second of the song. More find fainter copies, and cost time.
GLANCE_PER_SECOND = 2.5  # at first
POINTS_PER_SECOND = 5  # where that explained little
DEEP_PER_SECOND = 10  # where that too explained little
IS_CENTRAL = np.abs(np.log(TEMPOS)) < 0.3  # the commonest tempos, which get still more:
CENTRAL_PER_SECOND = 18  # the strongest points of all,
BAND_ROWS, BAND_PER_SECOND = 24, 3  # and the strongest of each band this high
# Votes a frame that spare a stretch the later rounds, after the first and after the second.
# Lower is faster, and misses a second, fainter song.
EXPLAINING_VOTES = (0.025, 0.04)
ROUNDS = 3
# The least likeness of a hit. Lower lets fainter copies vote, and more chance hits too.
LEAST_COSINE = 0.45
# The largest pitch shift that is believed. Wider finds more, among more chance hits.
LARGEST_SHIFT_OCTAVES = 1.6
# Hits vote together within this time. Longer gathers more votes, but blurs short copies.
WINDOW_FRAMES = 256
# Hits this close in time and pitch agree. Larger forgives a coarse tempo, and collects chance hits.
CELL_FRAMES, CELL_ROWS = 24, 4
# How far from a line its hits may lie. Wider forgives jitter, and fits the tempo less exactly.
LINE_FRAMES = 4.0
# Lines this near are the same. Wider is faster, and merges places in a loop.
SAME_LINE_FRAMES = 5
# Hits that a hypothesis needs. Fewer find fainter copies, and send far more to verification.
FEWEST_VOTES = 3
# Hypotheses tried in a window. More find more songs at once, and cost time.
CELLS_PER_WINDOW = 6
# A song's other places are tried if they have this share of its best votes, up to so many.
# More places choose better within a loop, and crowd other songs out.
RIVAL_SHARE = 0.7
PLACES_PER_SONG = 3
# Cells under this share of the best are skipped. Higher is faster, and misses a quiet second song.
FAINTEST_SHARE = 0.07

HIT = np.dtype(
    [
        ("song", "i8"),
        ("query_frame", "i8"),
        ("song_frame", "i8"),
        ("shift", "i8"),
        ("tempo", "f4"),
        ("cosine", "f4"),
    ]
)


class Line(NamedTuple):
    """The song's frame is tempo × the query's frame + offset; the query is `shift` rows higher."""

    song: int
    tempo: float
    offset: float
    shift: float

    def song_frame(self, query_frame: float) -> float:
        return self.tempo * query_frame + self.offset

    def query_frame(self, song_frame: np.ndarray) -> np.ndarray:
        return (song_frame - self.offset) / self.tempo

    def is_near(self, other: "Line", query_frame: float) -> bool:
        apart = abs(self.song_frame(query_frame) - other.song_frame(query_frame))
        return apart < SAME_LINE_FRAMES and abs(self.shift - other.shift) < CELL_ROWS / 2


class Hypothesis(NamedTuple):
    votes: float
    line: Line
    start: float  # the query's frames that voted for it
    stop: float


class Ballot(NamedTuple):
    hypotheses: list[Hypothesis]
    hits: np.ndarray
    rounds: np.ndarray  # uint8: how many each of the block's own frames has had


class Asker:
    """A block's maxima, and the tempos at which each round looks them up: (points, tempos)."""

    def __init__(self, block: Block, model: Model, look_up: LookUp) -> None:
        frames, rows, (rank, band_rank) = features.ranked_maxima(
            block, model.settings, PEAK_FRAMES, [model.settings.pitches, BAND_ROWS]
        )
        self.hits = partial(_hits, block, frames, rows, model=model, look_up=look_up)
        self._own_frames = frames + block.origin - block.start
        # All tempos at once: a slowed, repetitive song can seem explained at a commoner tempo.
        glance, usual, deep = (
            rank[:, None] < count * TEMPOS
            for count in (GLANCE_PER_SECOND, POINTS_PER_SECOND, DEEP_PER_SECOND)
        )
        # A voice takes the strongest maxima, but not in every band.
        is_strong = (rank < CENTRAL_PER_SECOND) | (band_rank < BAND_PER_SECOND)
        deep |= is_strong[:, None] & IS_CENTRAL
        self._round = np.select([glance, usual, deep], [0, 1, 2], ROUNDS)

    def asked(self, done: np.ndarray | int, wanted: int) -> np.ndarray:
        """What is left to ask up to a round. `done` is one count, or one for each own frame."""
        done = done if isinstance(done, int) else done[self._own_frames, None]
        return (done <= self._round) & (self._round < wanted)


def vote(
    block: Block,
    model: Model,
    look_up: LookUp,
    most_rounds: int = ROUNDS,
    itself: int | None = None,
) -> Ballot:
    """A block's best lines. Weaker points are searched only where the strongest explain little.

    If the query is the song `itself`, no point votes for its own place.
    """
    asker, hits = Asker(block, model, look_up), np.empty(0, HIT)
    starts = range(
        block.start, max(block.start + 1, block.stop - WINDOW_FRAMES // 2), WINDOW_FRAMES // 2
    )
    found: dict[int, list[Hypothesis]] = {}
    at = np.arange(block.start, block.stop)
    rounds, is_explained = np.zeros(len(at), np.uint8), np.zeros(len(at), bool)
    for done in range(most_rounds):
        for voted in chain(*found.values()):
            if _votes_per_frame(voted) >= EXPLAINING_VOTES[done - 1]:
                is_explained |= (at >= voted.start - CELL_FRAMES) & (at <= voted.stop + CELL_FRAMES)
        new = asker.hits(asker.asked(np.where(is_explained, ROUNDS, done), done + 1))
        if itself is not None:
            is_near = np.abs(new["song_frame"] - new["query_frame"]) < model.settings.patch_frames
            new = new[(new["song"] != itself) | ~is_near]
        hits = np.concatenate([hits, new])
        rounds += ~is_explained
        for start in starts:
            if _in_window(new, start).any():
                found[start] = _window(hits, start, block.stop)
    return Ballot(list(chain(*(found[start] for start in sorted(found)))), hits, rounds)


def vote_with_stored(song: Features, model: Model, look_up: LookUp) -> Iterator[Hypothesis]:
    """The same for a stored song, whose points are described at its own tempo alone."""
    frames, rows = features.split(song.places)
    for start in range(0, frames.max(initial=0), WINDOW_FRAMES // 2):
        own = np.arange(*np.searchsorted(frames, [start, start + WINDOW_FRAMES]))
        if len(own):
            found = look_up(features.decode(song.codes[own]))
            hits = _as_hits(frames[own], rows[own], np.ones(len(own)), *found, model.settings)
            yield from _window(hits, start, frames[-1])


def _votes_per_frame(hypothesis: Hypothesis) -> float:
    frames = max(hypothesis.stop - hypothesis.start, WINDOW_FRAMES / 2) * hypothesis.line.tempo
    return hypothesis.votes / frames


def _hits(
    block: Block,
    frames: np.ndarray,
    rows: np.ndarray,
    asked: np.ndarray,
    model: Model,
    look_up: LookUp,
    largest_shift: int | None = None,
) -> np.ndarray:
    """Pairs of a query point and a stored one that look alike. `asked` is (points, tempos)."""
    settings, used = model.settings, asked.any(axis=1)
    if not used.any():
        return np.empty(0, HIT)
    frames, rows = frames[used], rows[used]
    point, tempo = np.nonzero(asked[used])
    patches = _patches(block, frames, rows, asked[used], settings)
    found = look_up(features.describe(patches, model))
    return _as_hits(
        frames[point] + block.origin, rows[point], TEMPOS[tempo], *found, settings, largest_shift
    )


def _as_hits(
    frames: np.ndarray,
    rows: np.ndarray,
    tempos: np.ndarray,
    ids: np.ndarray,
    cosines: np.ndarray,
    settings: DetectorSettings,
    largest_shift: int | None = None,
) -> np.ndarray:
    """Each descriptor's place and tempo, and the neighbours that it found."""
    limit = largest_shift or LARGEST_SHIFT_OCTAVES * settings.pitches_per_octave
    is_near = np.abs(rows[:, None] - (ids & (1 << features.ROW_BITS) - 1)) <= limit
    asked, nth = np.nonzero((cosines > LEAST_COSINE) & is_near)
    point = (frames << features.ROW_BITS | rows)[asked]
    ids, cosines = ids[asked, nth], cosines[asked, nth]
    # Neighbouring tempos find the same pair. It votes once, at its best.
    order = np.lexsort((-cosines, ids, point))
    best = order[(np.diff(ids[order], prepend=-1) != 0) | (np.diff(point[order], prepend=-1) != 0)]
    song, place = np.divmod(ids[best], 1 << SONG_SHIFT)
    song_frame, song_row = np.divmod(place, 1 << features.ROW_BITS)
    hits = np.empty(len(best), HIT)
    hits["song"], hits["song_frame"] = song, song_frame
    hits["query_frame"], hits["shift"] = frames[asked[best]], rows[asked[best]] - song_row
    hits["tempo"], hits["cosine"] = tempos[asked[best]], cosines[best]
    return hits


def _patches(
    block: Block,
    frames: np.ndarray,
    rows: np.ndarray,
    asked: np.ndarray,
    settings: DetectorSettings,
) -> np.ndarray:
    """One for each pair that is asked. Points that need only the central tempos cost far less."""
    point = np.nonzero(asked)[0]
    size = settings.time_coefficients * settings.pitch_coefficients
    patches = np.empty((len(point), size), np.float32)
    is_wide = np.count_nonzero(asked[:, ~IS_CENTRAL], axis=1) > 0
    for own, tempos in ((is_wide, np.ones_like(IS_CENTRAL)), (~is_wide, IS_CENTRAL)):
        if own.any():
            found = features.coefficients(
                block.pixels, frames[own], rows[own], TEMPOS[tempos], settings
            )
            patches[own[point]] = found[asked[own][:, tempos]]
    return patches


def _in_window(hits: np.ndarray, start: int) -> np.ndarray:
    return (start <= hits["query_frame"]) & (hits["query_frame"] < start + WINDOW_FRAMES)


def _window(hits: np.ndarray, start: int, end: int) -> list[Hypothesis]:
    """The best lines among the hits of the window at `start`, in a block that stops at `end`."""
    hits = hits.compress(_in_window(hits, start))  # several times faster than indexing records
    if len(hits) < FEWEST_VOTES:
        return []
    centre = (start + min(start + WINDOW_FRAMES, end)) / 2
    song, shift = hits["song"].copy(), hits["shift"].copy()
    # The song's frame at the window's centre hardly depends on the coarse tempo.
    at_centre = hits["song_frame"] + hits["tempo"] * (centre - hits["query_frame"])
    weight = hits["cosine"] - (LEAST_COSINE - 0.1)
    # Four grids, half a cell apart, so that no cluster is cut in all of them.
    key = (song << 24) + np.floor(at_centre / CELL_FRAMES + [[0], [0], [0.5], [0.5]]).astype(int)
    key = (key << 10) + np.floor(shift / CELL_ROWS + [[0], [0.5], [0], [0.5]]).astype(int)
    cell = np.unique((key << 2) + np.arange(4)[:, None], return_inverse=True)[1].ravel()
    votes = np.bincount(cell, np.tile(weight, 4))[cell].reshape(4, -1).max(axis=0)
    count = np.bincount(cell)[cell].reshape(4, -1).max(axis=0)
    votes[(count < FEWEST_VOTES) | (votes < FAINTEST_SHARE * votes.max())] = 0
    found = []
    places: dict[int, int] = {}
    for _ in range(CELLS_PER_WINDOW):
        if not (most := votes[best := int(votes.argmax())]):
            break
        own = song == song[best]
        near = own & (np.abs(shift - shift[best]) < CELL_ROWS)
        near &= np.abs(at_centre - at_centre[best]) <= CELL_FRAMES
        places[song[best]] = places.get(song[best], 0) + 1
        # A song that loops matches at many places; only the near rivals of the best are tried.
        is_full = places[song[best]] == PLACES_PER_SONG
        votes[near | own & (is_full | (votes < RIVAL_SHARE * most))] = 0
        if hypothesis := _fit(hits.compress(near), weight[near], centre):
            found.append(hypothesis)
    return found


def _fit(hits: np.ndarray, weight: np.ndarray, centre: float) -> Hypothesis | None:
    """The line through most of a cell's hits."""
    order = np.argsort(-weight, kind="stable")[:64]
    hits, weight = hits.take(order), weight[order]
    query, song = hits["query_frame"] - centre, hits["song_frame"].astype(float)
    slopes = np.sort(hits["tempo"])[len(hits) // 2] * TEMPO_STEP ** np.linspace(-1, 1, 9)
    offsets = ((song - song[0] - slopes[:, None] * query) / LINE_FRAMES).astype(np.float32)
    closeness = np.maximum(0, 1 - np.square(offsets[:, :, None] - offsets[:, None, :]))
    support = closeness @ weight
    slope, through = np.unravel_index(support.argmax(), support.shape)
    weight = weight * closeness[slope, through].astype(float)
    if np.count_nonzero(weight) < FEWEST_VOTES:
        return None
    coarse = np.exp(np.average(np.log(hits["tempo"]), weights=weight))
    tempo, offset = fit_line(query, song, weight, prior=coarse, strength=300 * weight.max())
    shift = np.average(hits["shift"], weights=weight)
    line = Line(int(hits["song"][0]), tempo, offset - tempo * centre, float(shift))
    voters = hits["query_frame"][weight > 0]
    return Hypothesis(float(weight.sum()), line, float(voters.min()), float(voters.max()))


def fit_line(
    x: np.ndarray, y: np.ndarray, weight: np.ndarray, *, prior: float, strength: float
) -> tuple[float, float]:
    """Weighted least squares; the slope leans to `prior` when the points lie close together."""
    total = weight.sum()
    mean_x, mean_y = weight @ x / total, weight @ y / total
    spread = weight * (x - mean_x)
    slope = (spread @ (y - mean_y) + strength * prior) / (spread @ (x - mean_x) + strength)
    return float(slope), float(mean_y - slope * mean_x)
