"""Align: from candidates to the stretches on which each song plays, and its exact line on each."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from timechroma.detector.extraction.features import Features
from timechroma.detector.search import kernels, settings
from timechroma.detector.search.candidates import best_first, candidates
from timechroma.detector.search.contrast import Contrast, Line, Samples
from timechroma.detector.storage.searchable import Searchable

MOST_OWNERS = np.iinfo(np.int8).max


class Stretch(NamedTuple):
    line: Line
    start: float
    stop: float


class Alignment(NamedTuple):
    song: int
    features: Features
    line: Line
    start: float
    stop: float
    contrast: Contrast  # what the stronger songs have left
    samples: Samples  # of that contrast
    evidence: float
    recording: int  # the strongest song that holds the same recording, which may be its own
    family: int  # the same for a song that shares some of its sound

    @property
    def is_strong(self) -> bool:
        """Whether its peaks are evidence for no other recording."""
        return self.recording == self.song and self.evidence >= settings.STRONG_EVIDENCE

    def as_candidate(self) -> np.ndarray:
        line, middle, reach = self.line, (self.start + self.stop) / 2, (self.stop - self.start) / 2
        shift, song_frame = round(line.shift), line.song_frame(middle)
        return candidates(self.song, middle, song_frame, line.tempo, shift, reach, self.evidence)


def align(
    tried: np.ndarray, contrast: Contrast, songs: Searchable
) -> tuple[list[Alignment], Contrast]:
    """The alignments of some candidates, and the contrast that they leave unexplained.

    The strongest song goes first. What it explains is no evidence for another song, unless their
    peaks coincide, as those of two encodings do.
    """
    by_song: dict[int, list[Stretch]] = {}
    for song, frame, song_frame, tempo, shift, reach, _ in best_first(tried).tolist():
        line = Line(tempo, song_frame - tempo * frame, float(shift))
        start, stop = max(frame - reach, 0.0), min(frame + reach, len(contrast.values) - 1.0)
        by_song.setdefault(song, []).append(Stretch(line, start, stop))
    found: list[Alignment] = []
    strong: list[Alignment] = []
    whole, owners = contrast, np.zeros(contrast.values.shape, np.int8)  # numbers in strong, from 1
    for song, stretches in by_song.items():
        if (features := songs.load(song)) is None:  # removed since the search began
            continue
        best = whole.sample(features.peaks, *stretches[0])
        shared = np.bincount(owners[best.frames, best.rows], minlength=2)[1:]
        recording, family, left = song, song, contrast
        if shared.max() > settings.FAMILY_SHARE * len(best.frames):
            family = strong[shared.argmax()].family
        if shared.max() > settings.SAME_RECORDING_SHARE * len(best.frames):
            recording, left = strong[shared.argmax()].song, strong[shared.argmax()].contrast
        for stretch in _stretches(left, features.peaks, stretches):
            samples = left.sample(features.peaks, *stretch)
            own = Alignment(
                song, features, *stretch, left, samples, samples.evidence, recording, family
            )
            if own.evidence >= settings.LEAST_EVIDENCE:
                found.append(own)
            if own.is_strong:
                strong.append(own)
                contrast = contrast.without(samples)
                kernels.paint(
                    owners, samples.frames, samples.rows, 1, min(len(strong), MOST_OWNERS)
                )
    return found, contrast


def _stretches(contrast: Contrast, peaks: np.ndarray, tried: Sequence[Stretch]) -> list[Stretch]:
    """A song is at one place at a time, or silent. The best path says which, for every frame.

    The path and the lines are fitted in turn.
    """
    stretches = [
        own for own in tried if contrast.sample(peaks, *own).evidence > settings.FITTED_EVIDENCE
    ]
    tempo = 1.0  # pieces of one song share their tempo, so their median is preferred
    for _ in range(settings.FITTING_TURNS):
        stretches = [own for one in stretches for own in _fitted(contrast, peaks, one, tempo)]
        if not stretches:
            break
        samples = [contrast.sample(peaks, *stretch) for stretch in stretches]
        lines, evidence = [own.line for own in stretches], [own.evidence for own in samples]
        weights = np.power(evidence, settings.TEMPO_VOTE_POWER)
        tempo = _median(np.abs([line.tempo for line in lines]), weights)
        mean = samples[np.argmax(evidence)].mean
        edge = np.clip(settings.EDGE_SHARE * mean, *settings.EDGE_LIMITS)
        gains = np.array([gains_along(contrast, peaks, line, edge) for line in lines])
        path = kernels.best_path(gains - settings.FRAME_COST, float(settings.SWITCH_COST))
        turns = [0, *(np.flatnonzero(np.diff(path)) + 1).tolist(), len(path)]
        stretches = [
            Stretch(lines[path[start]], float(start), stop - 1.0)
            for start, stop in pairwise(turns)
            if path[start] >= 0 and stop - start >= settings.SHORTEST_FRAMES
        ]
    return [own for one in stretches for own in _fitted(contrast, peaks, one, tempo)]


def joined(found: Sequence[Alignment]) -> list[Alignment]:
    """Held notes under a voice can fit best a few frames off. So small a jump is no cut."""
    runs: list[list[Alignment]] = []
    for own in found:
        if runs and runs[-1][-1].song == own.song and _leads_to(runs[-1][-1], own):
            runs[-1].append(own)
        else:
            runs.append([own])
    return [_as_one(run) if len(run) > 1 else run[0] for run in runs]


def _leads_to(one: Alignment, later: Alignment) -> bool:
    shorter = min(one, later, key=lambda own: own.stop - own.start)
    ends = shorter.start, shorter.stop
    apart = max(abs(one.line.song_frame(end) - later.line.song_frame(end)) for end in ends)
    return (
        apart <= settings.LEAST_JUMP_FRAMES
        and abs(one.line.shift - later.line.shift) <= settings.SAME_ROWS
        and later.start - one.stop <= settings.SHORT_GAP_FRAMES
    )


def _as_one(run: Sequence[Alignment]) -> Alignment:
    """Where the pieces disagree, the timing is hard to hear, and an unchanged line is likeliest."""
    by_strength = sorted(run, key=lambda own: -own.evidence)
    strongest, start, stop = by_strength[0], run[0].start, run[-1].stop
    contrast, peaks = strongest.contrast, strongest.features.peaks

    def along(line: Line) -> Alignment:
        samples = contrast.sample(peaks, line, start, stop)
        wide = strongest._replace(line=line, start=start, stop=stop)
        return wide._replace(samples=samples, evidence=samples.evidence)

    best = along(contrast.fit(peaks, strongest.line, start, stop, may_turn=True)[0])
    plain = next((along(own.line) for own in by_strength if own.line.is_unchanged), best)
    return plain if plain.evidence > settings.UNCHANGED_SHARE * best.evidence else best


def _median(values: np.ndarray, weights: np.ndarray) -> float:
    so_far = weights[order := np.argsort(values)].cumsum()
    return float(values[order[np.searchsorted(so_far, so_far[-1] / 2)]])


def gains_along(contrast: Contrast, peaks: np.ndarray, line: Line, edge: float) -> np.ndarray:
    """For each frame, by how much the contrast at the song's peaks lies above the level `edge`."""
    along = contrast.sample(peaks, line, 0, len(contrast.values) - 1)
    gains = along.values - edge * along.variance
    return np.bincount(along.frames, gains, len(contrast.values)).astype(float)


def _fitted(
    contrast: Contrast, peaks: np.ndarray, stretch: Stretch, likely: float
) -> Iterator[Stretch]:
    """Nothing if the line runs away. The `likely` tempo is kept unless another clearly wins."""
    start, stop = stretch.start, stretch.stop
    line, total = contrast.fit(peaks, stretch.line, start, stop, may_turn=True)
    middle, length = (start + stop) / 2, stop - start
    drift = abs(abs(line.tempo) - likely) * length
    if drift < settings.LIKELY_DRIFT_FRAMES:
        tempo = math.copysign(likely, line.tempo)
        plain = Line(tempo, float(round(line.song_frame(middle) - tempo * middle)), line.shift)
        plain, plain_total = contrast.fit(peaks, plain, start, stop)
        preference = max(settings.PREFER_LIKELY, settings.PREFERENCE_PER_FRAME * drift)
        if round(plain.shift) or likely != 1:
            preference *= settings.PREFERENCE_IF_CHANGED
        if plain_total > total - preference * length**0.5:
            line = plain
    if settings.SLOWEST_TEMPO < abs(line.tempo) < settings.FASTEST_TEMPO:
        yield Stretch(line, start, stop)
