"""Retrieve: lines along which a song may play. Every source gives an array of candidates.

A source looks only at the frames that are open, which no clean copy explains yet, and at the
contrast that the songs found so far have left.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from timechroma.detector.extraction.features import decode, describe, split
from timechroma.detector.search import kernels, settings
from timechroma.detector.search.align import Alignment
from timechroma.detector.search.candidates import NONE, best_of_each, best_songs, candidates
from timechroma.detector.search.contrast import Contrast, Warped
from timechroma.detector.search.settings import Probe
from timechroma.detector.search.window import Window
from timechroma.detector.storage.index.neighbours import SONG_SHIFT
from timechroma.detector.storage.searchable import Searchable

SAME_TEMPO = np.ones(1)  # as the only factor to try


class Task(NamedTuple):
    window: Window
    songs: Searchable
    hidden: Mapping[int, float]  # songs that are left out within so many frames of the same time
    found: Sequence[Alignment]
    contrast: Contrast
    fit: np.ndarray  # for each frame, the cosine of the patches of the best copy there, or 0
    enough: float  # from this fit on, a frame is explained

    def is_open(self, under: float = 1) -> np.ndarray:
        return self.fit < min(under, self.enough)

    def has_open_frames(self, under: float = 1) -> bool:
        return bool(self.is_open(under)[self.window.own].sum() >= settings.FEWEST_OPEN_FRAMES)


def from_index(task: Task, probes: Sequence[Probe]) -> np.ndarray:
    """Every single hit is a line to try, because a voice or noise may leave no two that agree."""
    hits = np.concatenate([_hits(task, probe) for probe in probes])
    return best_hits(_allowed(hits, task), task.contrast, task.songs)


def _hits(task: Task, probe: Probe) -> np.ndarray:
    if not task.has_open_frames(probe.under_cosine):
        return NONE
    image = task.window.held if probe.is_held else task.window
    frames, rows, rank = image.maxima
    is_unclaimed = task.contrast.variance[frames, rows] > 0
    is_free = task.is_open(probe.under_cosine)[frames] & is_unclaimed
    asked = (rank[:, None] < probe.per_second * np.abs(probe.tempos)) & is_free[:, None]
    if not (used := asked.any(axis=1)).any():
        return NONE
    patches = image.patches(frames[used], rows[used], probe.tempos)[asked[used]]
    ids, cosines = task.songs.look_up(describe(patches, image.model), probe.neighbours, probe.depth)
    point, tempo = np.nonzero(asked)
    is_hit = cosines > settings.LEAST_COSINE
    hits = as_hits(frames[point], rows[point], probe.tempos[tempo], ids, is_hit)
    return hits.compress(np.abs(hits["shift"]) <= probe.largest_shift)


def from_scan(task: Task) -> np.ndarray:
    """Unchanged copies, from every second lag of every song."""
    own = np.flatnonzero(task.is_open()[task.window.own]) + task.window.own.start
    start, stop = own[0], own[-1] + 1
    found, reach = [NONE], (stop - start) / 2
    columns, before = kernels.as_columns(task.contrast.values[start:stop])
    for part in task.songs.all_peaks():
        heights, lags = kernels.scan(columns, part.places, part.bounds).T
        best = np.argsort(-heights)[: settings.SCANNED_SONGS]
        song_frames = 2 * lags[best] - before + reach
        found.append(candidates(part.songs[best], start + reach, song_frames, reach=reach))
    return best_songs(_climbed(_allowed(np.concatenate(found), task), task.contrast, task.songs))


def from_same_songs(task: Task) -> np.ndarray:
    """The best place in a song that plays nearby, for each short window, as after a cut."""
    leaders: dict[int, Alignment] = {}
    for own in sorted(task.found, key=lambda own: -own.evidence):
        if own.recording == own.song and len(leaders) < settings.REARRANGED_SONGS:
            leaders.setdefault(own.song, own)
    width, found = settings.PIECE_FRAMES, [NONE]
    starts = np.arange(0, task.window.frames - width + settings.PIECE_HOP, settings.PIECE_HOP)
    starts = starts[task.is_open()[np.minimum(starts + width // 2, task.window.frames - 1)]]
    for own in leaders.values() if len(starts) else ():
        warped, line = Warped(own.features.peaks, own.line), own.line
        places = [
            warped.places(own.contrast, at, at + width - 1, most=1, share=1)[0]
            for at in starts.tolist()
        ]
        middles = starts + width / 2
        song_frames = np.array(places) + line.tempo * middles
        pieces = candidates(
            own.song, middles, song_frames, line.tempo, round(line.shift), width / 2
        )
        found.append(_climbed(_allowed(pieces, task), own.contrast, task.songs))
    return np.concatenate(found)


def from_near_duplicates(task: Task) -> np.ndarray:
    """Other songs that hold a passage that was found."""
    strong = [own for own in task.found if own.is_strong]
    return np.concatenate([NONE, *(_near_duplicates(own, task) for own in strong)])


def _near_duplicates(own: Alignment, task: Task) -> np.ndarray:
    """A query's point names only a few of them. So the found song's own points are looked up, for
    ever more neighbours, until most of the points have one that is not alike."""
    line, song = own.line, own.features
    points = song.points_between(line.song_frame(own.start), line.song_frame(own.stop))
    points = points[:: max(1, len(points) // settings.NEAR_DUPLICATE_POINTS)]
    if not len(points):
        return NONE
    for count in settings.NEAR_DUPLICATE_NEIGHBOURS:
        ids, cosines = task.songs.look_up(decode(song.codes[points]), count)
        is_alike = cosines > settings.NEAR_DUPLICATE_COSINE
        if 2 * is_alike.all(axis=1).sum() < len(points):
            break
    frames, rows = split(song.places[points])
    tempos = np.full(len(rows), line.tempo)
    hits = as_hits(line.query_frame(frames), rows + round(line.shift), tempos, ids, is_alike)
    hits["evidence"], hits["reach"] = cosines[is_alike], (own.stop - own.start) / 2
    hits = _allowed(hits.compress(hits["song"] != own.song), task)
    hits = _climbed(best_of_each(hits, settings.NEAR_DUPLICATE_LINES), own.contrast, task.songs)
    is_near = hits["evidence"] > settings.NEAR_DUPLICATE_SHARE * own.evidence
    return best_of_each(hits.compress(is_near), 1)


def as_hits(
    frames: np.ndarray, rows: np.ndarray, tempos: np.ndarray, ids: np.ndarray, is_hit: np.ndarray
) -> np.ndarray:
    """Candidates from descriptors' places and tempos, and the ids of their neighbours."""
    asked, ids = np.nonzero(is_hit)[0], ids[is_hit]
    song_frames, song_rows = split(ids & (1 << SONG_SHIFT) - 1)
    shifts = rows[asked] - song_rows
    return candidates(ids >> SONG_SHIFT, frames[asked], song_frames, tempos[asked], shifts)


def best_hits(hits: np.ndarray, contrast: Contrast, songs: Searchable) -> np.ndarray:
    """Every round may yield a candidate, because a short copy is best on few frames."""
    rounds = []
    for trial in settings.ROUNDS:
        most = int(np.clip(trial.share * len(hits), settings.FEWEST_LINES, trial.lines))
        hits["reach"] = trial.reach
        hits = _climbed(hits, contrast, songs, trial.factors)
        if len(hits) > (sorted_lines := settings.SORTED_PER_LINE * most):
            hits = hits.take(np.argpartition(-hits["evidence"], sorted_lines)[:sorted_lines])
        hits = best_of_each(hits, int(settings.SONG_SHARE * trial.lines))[:most]
        rounds.append(hits.copy())
    return best_songs(np.concatenate(rounds))


def _climbed(
    lines: np.ndarray, contrast: Contrast, songs: Searchable, factors: np.ndarray = SAME_TEMPO
) -> np.ndarray:
    found = [NONE]
    for part in songs.all_peaks() if len(lines) else ():
        if len(part.songs):
            numbers = np.searchsorted(part.songs, lines["song"])
            is_here = part.songs.take(numbers, mode="clip") == lines["song"]
            found.append(here := lines.compress(is_here))
            bounds = part.bounds[np.c_[numbers, numbers + 1][is_here]]
            kernels.climb(contrast.values, contrast.variance, part.places, bounds, here, factors)
    return np.concatenate(found)


def _allowed(lines: np.ndarray, task: Task) -> np.ndarray:
    for song, reach in task.hidden.items():
        apart = np.abs(lines["song_frame"] - lines["frame"] - task.window.block.origin)
        lines = lines.compress((lines["song"] != song) | (apart > reach))
    return lines
