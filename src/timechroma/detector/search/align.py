"""Align: from candidates to the stretches on which each song plays, and its exact line on each."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from timechroma.detector.extraction.features import Features
from timechroma.detector.search import kernels, settings
from timechroma.detector.search.contrast import Contrast, Line, evidence_of, mean_of
from timechroma.detector.search.kernels import EVIDENCE
from timechroma.detector.storage.searchable import Searchable

SHORTEST_FRAMES = 16
Stretch = tuple[Line, float, float]


class Alignment(NamedTuple):
    song: int
    features: Features
    line: Line
    start: float
    stop: float
    contrast: Contrast  # what the stronger songs have left
    samples: np.ndarray  # of that contrast
    evidence: float
    recording: int  # the strongest song that holds the same recording, which may be its own

    def as_candidate(self) -> tuple[float, ...]:
        line, middle, reach = self.line, (self.start + self.stop) / 2, (self.stop - self.start) / 2
        where = self.song, middle, line.song_frame(middle), line.tempo, round(line.shift)
        return *where, self.evidence, reach


def align(
    candidates: np.ndarray, contrast: Contrast, songs: Searchable
) -> tuple[list[Alignment], Contrast]:
    """The alignments, and the contrast that they leave unexplained.

    The strongest song goes first. What it explains is no evidence for another song, unless their
    peaks coincide, as those of two encodings do.
    """
    candidates = candidates[np.argsort(-candidates[:, EVIDENCE], kind="stable")]
    by_song: dict[int, list[Stretch]] = {}
    for song, frame, song_frame, tempo, shift, _, reach in candidates.tolist():
        span = max(frame - reach, 0.0), min(frame + reach, len(contrast.values) - 1.0)
        by_song.setdefault(int(song), []).append(
            (Line(tempo, song_frame - tempo * frame, shift), *span)
        )
    found: list[Alignment] = []
    strong: list[Alignment] = []
    whole, owners = contrast, np.zeros(contrast.values.shape, np.int8)  # numbers in strong, from 1
    for song, stretches in by_song.items():
        if (features := songs.load(song)) is None:  # removed since the search began
            continue
        frames, rows = whole.sample(features.peaks, *stretches[0])[:2].astype(np.intp)
        shared = np.bincount(owners[frames, rows], minlength=2)[1:]
        recording, left = song, contrast
        if shared.max() > settings.SAME_RECORDING_SHARE * len(frames):
            recording, left = strong[shared.argmax()].song, strong[shared.argmax()].contrast
        for stretch in _stretches(left, features.peaks, stretches):
            samples = left.sample(features.peaks, *stretch)
            own = Alignment(
                song, features, *stretch, left, samples, evidence_of(samples), recording
            )
            found += [own] if own.evidence >= settings.LEAST_EVIDENCE else []
            if own.evidence >= settings.STRONG_EVIDENCE and recording == song:
                strong.append(own)
                contrast = contrast.without(samples)
                kernels.paint(owners, samples, 1, min(len(strong), 127))
    return found, contrast


def _stretches(contrast: Contrast, peaks: np.ndarray, tried: Sequence[Stretch]) -> list[Stretch]:
    """A song is at one place at a time, or silent. The best path says which, for every frame.

    The path and the lines are fitted in turn.
    """
    stretches = [
        s for s in tried if evidence_of(contrast.sample(peaks, *s)) > settings.LEAST_EVIDENCE - 1
    ]
    tempo = 1.0  # pieces of one song share their tempo, so their median is preferred
    for _ in range(2):
        stretches = [own for one in stretches for own in _fitted(contrast, peaks, *one, tempo)]
        if not stretches:
            break
        samples = [contrast.sample(peaks, *stretch) for stretch in stretches]
        lines, evidence = [line for line, _, _ in stretches], [evidence_of(s) for s in samples]
        tempo = _median(np.abs([line.tempo for line in lines]), np.power(evidence, 4))
        mean = mean_of(samples[np.argmax(evidence)])
        edge = np.clip(settings.EDGE_SHARE * mean, *settings.EDGE_LIMITS)
        gains = np.array([gains_along(contrast, peaks, line, edge) for line in lines])
        path = kernels.best_path(gains - settings.FRAME_COST, float(settings.SWITCH_COST))
        turns = [0, *(np.flatnonzero(np.diff(path)) + 1).tolist(), len(path)]
        stretches = [
            (lines[path[start]], float(start), stop - 1.0)
            for start, stop in pairwise(turns)
            if path[start] >= 0 and stop - start >= SHORTEST_FRAMES
        ]
    return [own for one in stretches for own in _fitted(contrast, peaks, *one, tempo)]


def _median(values: np.ndarray, weights: np.ndarray) -> float:
    so_far = weights[order := np.argsort(values)].cumsum()
    return float(values[order[np.searchsorted(so_far, so_far[-1] / 2)]])


def gains_along(contrast: Contrast, peaks: np.ndarray, line: Line, edge: float) -> np.ndarray:
    """For each frame, by how much the contrast at the song's peaks lies above the level `edge`."""
    frames, _, values, variance = contrast.sample(peaks, line, 0, len(contrast.values) - 1)
    return np.bincount(frames.astype(np.intp), values - edge * variance, len(contrast.values)) + 0.0


def _fitted(
    contrast: Contrast, peaks: np.ndarray, line: Line, start: float, stop: float, likely: float
) -> Iterator[Stretch]:
    """Nothing if the line runs away. The `likely` tempo is kept unless another clearly wins."""
    *best, total = kernels.fit(contrast.values, peaks, tuple(line), start, stop, True)  # type: ignore[arg-type]
    line, middle = Line(*best), (start + stop) / 2
    if abs(abs(line.tempo) - likely) * (stop - start) < 6:
        tempo = math.copysign(likely, line.tempo)
        plain = tempo, float(round(line.song_frame(middle) - tempo * middle)), line.shift
        *best, plain_total = kernels.fit(contrast.values, peaks, plain, start, stop, False)
        # A short stretch says little of its tempo. A change of pitch suggests one of tempo.
        is_short, is_changed = stop - start < 4 * SHORTEST_FRAMES, round(best[2]) or likely != 1
        preference = settings.PREFER_LIKELY * (3 if is_short else 1) / (4 if is_changed else 1)
        if plain_total > total - preference * (stop - start) ** 0.5:
            line = Line(*best)
    if settings.TEMPO_LIMITS[0] < abs(line.tempo) < settings.TEMPO_LIMITS[1]:
        yield line, start, stop
