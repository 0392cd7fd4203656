"""The retrieve step proposes lines along which a song may play.

Every source returns an array of shape (hypotheses,). It looks only at the open frames, which no
clean copy explains yet, and at the contrast that the songs found so far have left.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from timechroma.detector.extraction.features import decode, describe, split
from timechroma.detector.search import kernels, settings
from timechroma.detector.search.align import Alignment
from timechroma.detector.search.contrast import Contrast, WarpedPeaks
from timechroma.detector.search.hypotheses import (
    NO_HYPOTHESES,
    best_of_each,
    best_songs,
    make_hypotheses,
)
from timechroma.detector.search.settings import Probe
from timechroma.detector.search.window import Window
from timechroma.detector.storage.index.neighbours import SONG_SHIFT
from timechroma.detector.storage.searchable import Searchable

SAME_TEMPO = np.ones(1)  # With this as the only factor, a hypothesis keeps its tempo.


class Task(NamedTuple):
    """A task is the state of one window's search, which every source reads."""

    window: Window
    songs: Searchable
    # These songs are left out within this many frames of the query's time.
    hidden: Mapping[int, float]
    alignments: Sequence[Alignment]
    contrast: Contrast
    fit: np.ndarray  # This is the patches' cosine for the best copy in each frame, or 0.
    enough_fit: float  # From this fit on, a frame is explained.

    def is_open(self, max_fit: float = 1) -> np.ndarray:
        """Return which frames no copy explains yet, with shape (frames,)."""
        return self.fit < min(max_fit, self.enough_fit)

    def has_open_frames(self, max_fit: float = 1) -> bool:
        return bool(self.is_open(max_fit)[self.window.in_block].sum() >= settings.MIN_OPEN_FRAMES)


def from_index(task: Task, probes: Sequence[Probe]) -> np.ndarray:
    """Look the query's points up in the index, and return the best hits.

    Every single hit is a line to try, because a voice or noise may leave no two that agree.
    """
    hits = np.concatenate([_hits(task, probe) for probe in probes])
    return best_hits(_allowed(hits, task), task.contrast, task.songs)


def _hits(task: Task, probe: Probe) -> np.ndarray:
    """Return the hits of one probe, as hypotheses without evidence."""
    if not task.has_open_frames(probe.under_cosine):
        return NO_HYPOTHESES
    image = task.window.held_notes if probe.is_held else task.window
    frames, rows, rank = image.maxima
    is_unclaimed = task.contrast.variance[frames, rows] > 0
    is_in_block = (task.window.in_block.start <= frames) & (frames < task.window.in_block.stop)
    is_free = task.is_open(probe.under_cosine)[frames] & is_unclaimed & is_in_block
    is_asked = (rank[:, None] < probe.per_second * np.abs(probe.tempos)) & is_free[:, None]
    if not (is_used := is_asked.any(axis=1)).any():
        return NO_HYPOTHESES
    patches = image.patches(frames[is_used], rows[is_used], probe.tempos)[is_asked[is_used]]
    ids, cosines = task.songs.look_up(describe(patches, image.model), probe.neighbours, probe.depth)
    point, tempo = np.nonzero(is_asked)
    is_hit = cosines > settings.MIN_COSINE
    hits = as_hits(frames[point], rows[point], probe.tempos[tempo], ids, is_hit)
    return hits.compress(np.abs(hits["shift"]) <= probe.largest_shift)


def from_scan(task: Task) -> np.ndarray:
    """Propose unchanged copies, by trying every second lag of every song."""
    open_frames = np.flatnonzero(task.is_open()[task.window.in_block]) + task.window.in_block.start
    start, stop = open_frames[0], open_frames[-1] + 1
    hypotheses, reach = [NO_HYPOTHESES], (stop - start) / 2
    columns, lag_origin = kernels.as_columns(task.contrast.values[start:stop])
    for part in task.songs.all_peaks():
        heights, lags = kernels.scan(columns, part.places, part.bounds).T
        best = np.argsort(-heights)[: settings.SCANNED_SONGS]
        song_frames = 2 * lags[best] - lag_origin + reach
        hypotheses.append(
            make_hypotheses(part.songs[best], start + reach, song_frames, reach=reach)
        )
    return best_songs(
        _climbed(_allowed(np.concatenate(hypotheses), task), task.contrast, task.songs)
    )


def clear_and_faint(hypotheses: np.ndarray, task: Task) -> tuple[np.ndarray, np.ndarray]:
    """Divide hypotheses into those of songs that are aligned or stand out clearly, and the rest."""
    clear_songs = hypotheses["song"][hypotheses["evidence"] >= settings.CLEAR_EVIDENCE].tolist()
    songs = {*clear_songs, *(alignment.song for alignment in task.alignments)}
    is_clear = np.array([song in songs for song in hypotheses["song"].tolist()], bool)
    return hypotheses.compress(is_clear), hypotheses.compress(~is_clear)


def best_of_faint(hypotheses: np.ndarray, task: Task) -> np.ndarray:
    """Try faint hypotheses again on what is left unexplained, and return those of the best songs.

    Each is also tried on the whole window, where a copy goes on gaining and chance does not.
    """
    longer = hypotheses.copy()
    longer["reach"] = task.window.frames
    tried = [
        _climbed(hypotheses, task.contrast, task.songs),
        _climbed(longer, task.contrast, task.songs, settings.FINE_FACTORS),
    ]
    return best_songs(np.concatenate(tried), settings.FAINT_SONGS)


def from_same_songs(task: Task) -> np.ndarray:
    """Propose the best place in a song that plays nearby for each short stretch, as after a cut."""
    leaders: dict[int, Alignment] = {}
    for alignment in sorted(task.alignments, key=lambda alignment: -alignment.evidence):
        is_likely = alignment.evidence >= settings.REARRANGED_EVIDENCE
        is_original = alignment.recording == alignment.song
        if is_likely and is_original and len(leaders) < settings.REARRANGED_SONGS:
            leaders.setdefault(alignment.song, alignment)
    width, hypotheses = settings.PIECE_FRAMES, [NO_HYPOTHESES]
    starts = np.arange(0, task.window.frames - width + settings.PIECE_HOP, settings.PIECE_HOP)
    starts = starts[task.is_open()[np.minimum(starts + width // 2, task.window.frames - 1)]]
    for alignment in leaders.values() if len(starts) else ():
        warped, line = WarpedPeaks(alignment.features.peaks, alignment.line), alignment.line
        contrast = alignment.contrast
        offsets = [
            warped.best_offsets(contrast, start, start + width - 1, max_count=1, share=1)[0]
            for start in starts.tolist()
        ]
        middles = starts + width / 2
        song_frames = np.array(offsets) + line.tempo * middles
        pieces = make_hypotheses(
            alignment.song, middles, song_frames, line.tempo, round(line.shift), width / 2
        )
        hypotheses.append(_climbed(_allowed(pieces, task), contrast, task.songs))
    return np.concatenate(hypotheses)


def from_near_duplicates(task: Task) -> np.ndarray:
    """Propose the other songs that hold a passage that was found."""
    strong = [alignment for alignment in task.alignments if alignment.is_strong]
    return np.concatenate(
        [NO_HYPOTHESES, *(_near_duplicates(alignment, task) for alignment in strong)]
    )


def _near_duplicates(alignment: Alignment, task: Task) -> np.ndarray:
    """Return the best hypothesis of each other song that holds an alignment's passage.

    A query's point names only a few such songs. So the aligned song's points are looked up, for
    ever more neighbours, until most of the points have one that is not alike.
    """
    line, song = alignment.line, alignment.features
    points = song.points_between(line.song_frame(alignment.start), line.song_frame(alignment.stop))
    points = points[:: max(1, len(points) // settings.NEAR_DUPLICATE_POINTS)]
    if not len(points):
        return NO_HYPOTHESES
    for count in settings.NEAR_DUPLICATE_NEIGHBOURS:
        ids, cosines = task.songs.look_up(decode(song.codes[points]), count)
        is_alike = cosines > settings.NEAR_DUPLICATE_COSINE
        if 2 * is_alike.all(axis=1).sum() < len(points):
            break
    frames, rows = split(song.places[points])
    tempos = np.full(len(rows), line.tempo)
    hits = as_hits(line.query_frame(frames), rows + round(line.shift), tempos, ids, is_alike)
    hits["evidence"], hits["reach"] = cosines[is_alike], (alignment.stop - alignment.start) / 2
    hits = _allowed(hits.compress(hits["song"] != alignment.song), task)
    hits = _climbed(
        best_of_each(hits, settings.NEAR_DUPLICATE_LINES), alignment.contrast, task.songs
    )
    is_near = hits["evidence"] > settings.NEAR_DUPLICATE_SHARE * alignment.evidence
    return best_of_each(hits.compress(is_near), 1)


def as_hits(
    frames: np.ndarray, rows: np.ndarray, tempos: np.ndarray, ids: np.ndarray, is_hit: np.ndarray
) -> np.ndarray:
    """Turn the neighbours of some descriptors into hypotheses, one for each true `is_hit`.

    `frames`, `rows` and `tempos` have shape (descriptors,). `ids` and `is_hit` have shape
    (descriptors, neighbours).
    """
    descriptors, ids = np.nonzero(is_hit)[0], ids[is_hit]
    song_frames, song_rows = split(ids & (1 << SONG_SHIFT) - 1)
    shifts = rows[descriptors] - song_rows
    return make_hypotheses(
        ids >> SONG_SHIFT, frames[descriptors], song_frames, tempos[descriptors], shifts
    )


def best_hits(hits: np.ndarray, contrast: Contrast, songs: Searchable) -> np.ndarray:
    """Try the hits in rounds, and return the best hypotheses of the best songs.

    Every round may yield a hypothesis, because a short copy is best on few frames.
    """
    rounds = []
    for trial in settings.ROUNDS:
        max_hits = int(np.clip(trial.max_share * len(hits), settings.MIN_SURVIVORS, trial.max_hits))
        hits["reach"] = trial.reach
        hits = _climbed(hits, contrast, songs, trial.factors)
        if len(hits) > (sorted_hits := settings.SORTED_PER_SURVIVOR * max_hits):
            hits = hits.take(np.argpartition(-hits["evidence"], sorted_hits)[:sorted_hits])
        hits = best_of_each(hits, int(settings.SONG_SHARE * trial.max_hits))[:max_hits]
        rounds.append(hits.copy())
    return best_songs(np.concatenate(rounds))


def _climbed(
    hypotheses: np.ndarray, contrast: Contrast, songs: Searchable, factors: np.ndarray = SAME_TEMPO
) -> np.ndarray:
    """Return the hypotheses with their evidence, each moved to its best neighbour."""
    climbed = [NO_HYPOTHESES]
    for part in songs.all_peaks(hypotheses["song"]) if len(hypotheses) else ():
        if len(part.songs):
            indices = np.searchsorted(part.songs, hypotheses["song"])
            is_in_part = part.songs.take(indices, mode="clip") == hypotheses["song"]
            climbed.append(in_part := hypotheses.compress(is_in_part))
            bounds = part.bounds[np.c_[indices, indices + 1][is_in_part]]
            kernels.climb(contrast.values, contrast.variance, part.places, bounds, in_part, factors)
    return np.concatenate(climbed)


def _allowed(hypotheses: np.ndarray, task: Task) -> np.ndarray:
    """Drop the hypotheses that the task hides."""
    for song, reach in task.hidden.items():
        apart = np.abs(hypotheses["song_frame"] - hypotheses["frame"] - task.window.block.origin)
        hypotheses = hypotheses.compress((hypotheses["song"] != song) | (apart > reach))
    return hypotheses
