"""Retrieve: lines along which a song may play. Every source gives a table of candidates.

`kernels` names the table's columns. A source looks only at the frames that are open, which no
clean copy explains yet, and at the contrast that the songs found so far have left.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from timechroma.detector.extraction.features import decode, describe, split
from timechroma.detector.search import kernels, settings
from timechroma.detector.search.align import Alignment
from timechroma.detector.search.contrast import Contrast, Warped
from timechroma.detector.search.kernels import (
    EVIDENCE,
    FRAME,
    REACH,
    SHIFT,
    SONG,
    SONG_FRAME,
    TEMPO,
)
from timechroma.detector.search.settings import Probe
from timechroma.detector.search.window import Window
from timechroma.detector.storage.index.neighbours import SONG_SHIFT
from timechroma.detector.storage.searchable import Searchable

NOTHING = np.empty((0, 7))
FEWEST_OPEN_FRAMES = 24  # fewer are only the rim of a copy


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


def from_index(task: Task, probes: Sequence[Probe]) -> np.ndarray:
    """Every single hit is a line to try, because a voice or noise may leave no two that agree."""
    hits = np.concatenate([_hits(task, probe) for probe in probes])
    return best_hits(_allowed(hits, task), task.contrast, task.songs)


def _hits(task: Task, probe: Probe) -> np.ndarray:
    if (is_open := task.is_open(probe.under_cosine))[task.window.own].sum() < FEWEST_OPEN_FRAMES:
        return NOTHING
    image = task.window.held if probe.is_held else task.window
    frames, rows, rank = image.maxima
    is_free = is_open[frames] & (task.contrast.variance[frames, rows] > 0)  # and no song's peak
    asked = (rank[:, None] < probe.per_second * np.abs(probe.tempos)) & is_free[:, None]
    if not (used := asked.any(axis=1)).any():
        return NOTHING
    patches = image.patches(frames[used], rows[used], probe.tempos)[asked[used]]
    ids, cosines = task.songs.look_up(describe(patches, image.model), probe.neighbours, probe.depth)
    point, tempo = np.nonzero(asked)
    is_hit = cosines > settings.LEAST_COSINE
    hits = as_hits(frames[point], rows[point], probe.tempos[tempo], ids, is_hit)
    return hits[np.abs(hits[:, SHIFT]) <= probe.largest_shift]


def from_scan(task: Task) -> np.ndarray:
    """Unchanged copies, from every second lag of every song."""
    own = np.flatnonzero(task.is_open()[task.window.own]) + task.window.own.start
    start, stop = own[0], own[-1] + 1
    found, reach = [NOTHING], (stop - start) / 2
    columns, before = kernels.as_columns(task.contrast.values[start:stop])
    for part in task.songs.all_peaks():
        heights, lags = kernels.scan(columns, part.places, part.bounds).T
        best = np.argsort(-heights)[: settings.SCANNED_SONGS]
        song_frames = 2 * lags[best] - before + reach
        found.append(_table(part.songs[best], start + reach, song_frames, 1, 0, reach))
    tried = _climbed(_allowed(np.concatenate(found), task), task.contrast, task.songs, np.ones(1))
    return _best_songs(tried)


def from_same_songs(task: Task) -> np.ndarray:
    """The best place in a song that plays nearby, for each short window, as after a cut."""
    leaders: dict[int, Alignment] = {}
    for own in sorted(task.found, key=lambda own: -own.evidence):
        if own.recording == own.song and len(leaders) < settings.REARRANGED_SONGS:
            leaders.setdefault(own.song, own)
    width, found = settings.PIECE_FRAMES, [NOTHING]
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
        found.append(
            _table(own.song, middles, song_frames, line.tempo, round(line.shift), width / 2)
        )
        found[-1] = _climbed(_allowed(found[-1], task), own.contrast, task.songs, np.ones(1))
    return np.concatenate(found)


def from_near_duplicates(task: Task) -> np.ndarray:
    """Other songs that hold a passage that was found. A query's point names only a few of them,
    so the found song's own points are looked up, until no more come."""
    found = [NOTHING]
    for own in task.found:
        if own.recording != own.song or own.evidence < settings.STRONG_EVIDENCE:
            continue
        line, song = own.line, own.features
        points = song.points_between(line.song_frame(own.start), line.song_frame(own.stop))
        points = points[:: max(1, len(points) // settings.NEAR_DUPLICATE_POINTS)]
        (frames, rows), count = split(song.places[points]), 8
        while len(points):
            ids, cosines = task.songs.look_up(decode(song.codes[points]), count)
            is_alike = cosines > settings.NEAR_DUPLICATE_COSINE
            if count >= settings.MOST_NEAR_DUPLICATES or is_alike.all(axis=1).mean() < 0.5:
                where = line.query_frame(frames), rows + round(line.shift)
                hits = as_hits(*where, np.full(len(rows), line.tempo), ids, is_alike)
                hits[:, EVIDENCE] = cosines[is_alike]
                hits = _allowed(hits[hits[:, SONG] != own.song], task)
                hits = _best_of_each(hits, settings.NEAR_DUPLICATE_LINES)
                hits[:, REACH] = (own.stop - own.start) / 2
                hits = _climbed(hits, own.contrast, task.songs, np.ones(1))
                found.append(_best_of_each(hits[hits[:, EVIDENCE] > own.evidence / 2], 1))
                break
            count *= 8
    return np.concatenate(found)


def as_hits(
    frames: np.ndarray, rows: np.ndarray, tempos: np.ndarray, ids: np.ndarray, is_hit: np.ndarray
) -> np.ndarray:
    """Candidates from descriptors' places and tempos, and the ids of their neighbours."""
    asked = np.nonzero(is_hit)[0]
    song_frames, song_rows = split((ids := ids[is_hit]) & (1 << SONG_SHIFT) - 1)
    shifts = rows[asked] - song_rows
    return _table(ids >> SONG_SHIFT, frames[asked], song_frames, tempos[asked], shifts, 0)


def best_hits(hits: np.ndarray, contrast: Contrast, songs: Searchable) -> np.ndarray:
    """Every round may yield a candidate, because a short copy is best on few frames."""
    rounds = []
    for reach, factors, limit, share in settings.ROUNDS:
        most = int(np.clip(share * len(hits), settings.FEWEST_LINES, limit))
        hits[:, REACH] = reach
        hits = _climbed(hits, contrast, songs, factors)
        if len(hits) > 8 * most:
            hits = hits[np.argpartition(-hits[:, EVIDENCE], 8 * most)[: 8 * most]]
        hits = _best_of_each(hits, int(settings.SONG_SHARE * limit))[:most]
        rounds.append(hits.copy())
    return _best_songs(np.concatenate(rounds))


def _best_songs(tried: np.ndarray) -> np.ndarray:
    """Of the best songs, the best lines that differ."""
    tried = tried[tried[:, EVIDENCE] >= settings.LEAST_EVIDENCE]
    kept: dict[float, list[list[float]]] = {}
    for one in tried[np.argsort(-tried[:, EVIDENCE], kind="stable")].tolist():
        if one[SONG] in kept or len(kept) < settings.MOST_SONGS:
            own = kept.setdefault(one[SONG], [])
            if len(own) < settings.LINES_PER_SONG and not any(_is_on(one, other) for other in own):
                own.append(one)
    return np.array([one for own in kept.values() for one in own]).reshape(-1, 7)


def _is_on(one: list[float], other: list[float]) -> bool:
    apart = other[SONG_FRAME] + other[TEMPO] * (one[FRAME] - other[FRAME]) - one[SONG_FRAME]
    return (
        abs(apart) < 2 * settings.SAME_FRAMES
        and abs(one[SHIFT] - other[SHIFT]) <= settings.SAME_ROWS
    )


def _best_of_each(tried: np.ndarray, most: int) -> np.ndarray:
    """Each song's best so many, the best of all first."""
    tried = tried[np.lexsort((-tried[:, EVIDENCE], tried[:, SONG]))]
    tried = tried[np.arange(len(tried)) - np.searchsorted(tried[:, SONG], tried[:, SONG]) < most]
    return tried[np.argsort(-tried[:, EVIDENCE], kind="stable")]


def _climbed(
    lines: np.ndarray, contrast: Contrast, songs: Searchable, factors: np.ndarray
) -> np.ndarray:
    found = [NOTHING]
    for part in songs.all_peaks() if len(lines) else ():
        if len(part.songs):
            numbers = np.searchsorted(part.songs, ids := lines[:, SONG].astype(np.int64))
            is_here = part.songs.take(numbers, mode="clip") == ids
            found.append(lines[is_here])
            bounds = part.bounds[np.c_[numbers, numbers + 1][is_here]]
            kernels.climb(*contrast[:2], part.places, bounds, found[-1], factors)
    return np.concatenate(found)


def _allowed(lines: np.ndarray, task: Task) -> np.ndarray:
    for song, reach in task.hidden.items():
        apart = np.abs(lines[:, SONG_FRAME] - lines[:, FRAME] - task.window.block.origin)
        lines = lines[(lines[:, SONG] != song) | (apart > reach)]
    return lines


def _table(*columns: np.ndarray | float) -> np.ndarray:
    """From the songs, frames, songs' frames, tempos, shifts and reaches."""
    return np.column_stack(np.broadcast_arrays(*columns[:-1], 0.0, columns[-1]))
