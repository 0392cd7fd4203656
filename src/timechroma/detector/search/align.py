"""The align step finds the stretches on which each song plays, and its exact line on each."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from timechroma.detector.extraction.features import Features
from timechroma.detector.search import kernels, settings
from timechroma.detector.search.contrast import Contrast, Line, Samples
from timechroma.detector.search.hypotheses import best_first, make_hypotheses
from timechroma.detector.storage.searchable import Searchable

MAX_OWNERS = np.iinfo(np.int8).max


class Stretch(NamedTuple):
    """A song follows `line` from the window's frame `start` to its frame `stop`, inclusive."""

    line: Line
    start: float
    stop: float


class Alignment(NamedTuple):
    """An alignment is a fitted line, with the stretch of frames on which its song plays."""

    song: int
    features: Features
    line: Line
    start: float
    stop: float
    contrast: Contrast  # This is the contrast that the stronger songs leave unexplained.
    samples: Samples  # The samples are taken from that contrast.
    evidence: float
    recording: int  # This is the strongest song that holds the same recording, and may be `song`.
    family: int  # This is the strongest song that shares some of the sound, and may be `song`.

    @property
    def is_strong(self) -> bool:
        """A strong alignment claims its peaks, so they are evidence for no other recording."""
        return self.recording == self.song and self.evidence >= settings.STRONG_EVIDENCE

    def as_hypothesis(self) -> np.ndarray:
        """Return the line through the stretch's middle, as hypotheses of shape (1,)."""
        line, middle, reach = self.line, (self.start + self.stop) / 2, (self.stop - self.start) / 2
        shift, song_frame = round(line.shift), line.song_frame(middle)
        return make_hypotheses(
            self.song, middle, song_frame, line.tempo, shift, reach, self.evidence
        )


def align(
    hypotheses: np.ndarray, contrast: Contrast, songs: Searchable
) -> tuple[list[Alignment], Contrast]:
    """Return the alignments of some hypotheses, and the contrast that they leave unexplained.

    The strongest song goes first. What it explains is no evidence for another song, unless their
    peaks coincide, as those of two encodings do.
    `hypotheses` has shape (hypotheses,).
    """
    by_song: dict[int, list[Stretch]] = {}
    for song, frame, song_frame, tempo, shift, reach, _ in best_first(hypotheses).tolist():
        line = Line(tempo, song_frame - tempo * frame, float(shift))
        start, stop = max(frame - reach, 0.0), min(frame + reach, len(contrast.values) - 1.0)
        by_song.setdefault(song, []).append(Stretch(line, start, stop))
    alignments: list[Alignment] = []
    strong: list[Alignment] = []
    # A pixel's owner is the number of the strong alignment that claims it, counted from 1.
    full_contrast, owners = contrast, np.zeros(contrast.values.shape, np.int8)
    for song, stretches in by_song.items():
        if (features := songs.load(song)) is None:  # The song was removed during the search.
            continue
        best_samples = full_contrast.sample(features.peaks, *stretches[0])
        shared_peaks = np.bincount(owners[best_samples.frames, best_samples.rows], minlength=2)[1:]
        recording, family, unexplained = song, song, contrast
        if shared_peaks.max() > settings.FAMILY_SHARE * len(best_samples.frames):
            family = strong[shared_peaks.argmax()].family
        if shared_peaks.max() > settings.SAME_RECORDING_SHARE * len(best_samples.frames):
            owner = strong[shared_peaks.argmax()]
            recording, unexplained = owner.song, owner.contrast
        for stretch in _stretches(unexplained, features.peaks, stretches):
            samples = unexplained.sample(features.peaks, *stretch)
            alignment = Alignment(
                song, features, *stretch, unexplained, samples, samples.evidence, recording, family
            )
            if alignment.evidence >= settings.MIN_EVIDENCE:
                alignments.append(alignment)
            if alignment.is_strong:
                strong.append(alignment)
                contrast = contrast.without(samples)
                kernels.paint(owners, samples.frames, samples.rows, 1, min(len(strong), MAX_OWNERS))
    return alignments, contrast


def _stretches(contrast: Contrast, peaks: np.ndarray, proposed: Sequence[Stretch]) -> list[Stretch]:
    """Return the stretches on which a song plays, by fitting the lines and the path in turn.

    A song is at one place at a time, or silent. The best path says which, for every frame.
    `peaks` holds the song's stored places, shape (peaks,).
    """
    stretches = [
        stretch
        for stretch in proposed
        if contrast.sample(peaks, *stretch).evidence > settings.FITTED_EVIDENCE
    ]
    tempo = 1.0  # The pieces of one song share their tempo, so their median is preferred.
    for _ in range(settings.FITTING_TURNS):
        stretches = [fit for rough in stretches for fit in _fitted(contrast, peaks, rough, tempo)]
        if not stretches:
            break
        samples = [contrast.sample(peaks, *stretch) for stretch in stretches]
        lines = [stretch.line for stretch in stretches]
        evidence = [sample.evidence for sample in samples]
        weights = np.power(evidence, settings.TEMPO_VOTE_POWER)
        tempo = _weighted_median(np.abs([line.tempo for line in lines]), weights)
        mean = samples[np.argmax(evidence)].mean
        edge = np.clip(settings.EDGE_SHARE * mean, *settings.EDGE_LIMITS)
        gains = np.array([gains_along(contrast, peaks, line, edge) for line in lines])
        path = kernels.best_path(gains - settings.FRAME_COST, float(settings.SWITCH_COST))
        switches = [0, *(np.flatnonzero(np.diff(path)) + 1).tolist(), len(path)]
        stretches = [
            Stretch(lines[path[start]], float(start), stop - 1.0)
            for start, stop in pairwise(switches)
            if path[start] >= 0 and stop - start >= settings.MIN_STRETCH_FRAMES
        ]
    return [fit for rough in stretches for fit in _fitted(contrast, peaks, rough, tempo)]


def join_pieces(alignments: Sequence[Alignment]) -> list[Alignment]:
    """Join consecutive alignments of a song that lie on nearly one line.

    Held notes under a voice can fit best a few frames off, so a jump that small is no cut.
    """
    runs: list[list[Alignment]] = []
    for alignment in alignments:
        if runs and runs[-1][-1].song == alignment.song and _leads_to(runs[-1][-1], alignment):
            runs[-1].append(alignment)
        else:
            runs.append([alignment])
    return [_as_one(run) if len(run) > 1 else run[0] for run in runs]


def _leads_to(earlier: Alignment, later: Alignment) -> bool:
    """Return whether the later alignment continues the earlier one, without a cut."""
    shorter = min(earlier, later, key=lambda alignment: alignment.stop - alignment.start)
    ends = shorter.start, shorter.stop
    jump = max(abs(earlier.line.song_frame(end) - later.line.song_frame(end)) for end in ends)
    return (
        jump <= settings.MIN_JUMP_FRAMES
        and abs(earlier.line.shift - later.line.shift) <= settings.SAME_ROWS
        and later.start - earlier.stop <= settings.SHORT_GAP_FRAMES
    )


def _as_one(run: Sequence[Alignment]) -> Alignment:
    """Merge a run of alignments into one.

    Where the pieces disagree, the timing is hard to hear, and an unchanged line is likeliest.
    """
    by_strength = sorted(run, key=lambda piece: -piece.evidence)
    strongest, start, stop = by_strength[0], run[0].start, run[-1].stop
    contrast, peaks = strongest.contrast, strongest.features.peaks

    def along(line: Line) -> Alignment:
        samples = contrast.sample(peaks, line, start, stop)
        widened = strongest._replace(line=line, start=start, stop=stop)
        return widened._replace(samples=samples, evidence=samples.evidence)

    best = along(contrast.fit(peaks, strongest.line, start, stop, may_turn=True)[0])
    unchanged = next((along(piece.line) for piece in by_strength if piece.line.is_unchanged), best)
    return unchanged if unchanged.evidence > settings.UNCHANGED_SHARE * best.evidence else best


def _weighted_median(values: np.ndarray, weights: np.ndarray) -> float:
    """Return the weighted median. Both arrays have shape (values,)."""
    cumulative = weights[order := np.argsort(values)].cumsum()
    return float(values[order[np.searchsorted(cumulative, cumulative[-1] / 2)]])


def gains_along(contrast: Contrast, peaks: np.ndarray, line: Line, edge: float) -> np.ndarray:
    """Return by how much the contrast at a song's peaks exceeds `edge`, with shape (frames,)."""
    samples = contrast.sample(peaks, line, 0, len(contrast.values) - 1)
    gains = samples.values - edge * samples.variance
    return np.bincount(samples.frames, gains, len(contrast.values)).astype(float)


def _fitted(
    contrast: Contrast, peaks: np.ndarray, stretch: Stretch, likely_tempo: float
) -> Iterator[Stretch]:
    """Yield the stretch with its line fitted, or nothing if the tempo runs out of range.

    The likely tempo is kept unless another clearly wins.
    `peaks` holds the song's stored places, shape (peaks,).
    """
    start, stop = stretch.start, stretch.stop
    line, total = contrast.fit(peaks, stretch.line, start, stop, may_turn=True)
    middle, length = (start + stop) / 2, stop - start
    drift = abs(abs(line.tempo) - likely_tempo) * length
    if drift < settings.LIKELY_DRIFT_FRAMES:
        tempo = math.copysign(likely_tempo, line.tempo)
        likely_line = Line(
            tempo, float(round(line.song_frame(middle) - tempo * middle)), line.shift
        )
        likely_line, likely_total = contrast.fit(peaks, likely_line, start, stop)
        preference = max(settings.PREFER_LIKELY, settings.PREFERENCE_PER_FRAME * drift)
        if round(likely_line.shift) or likely_tempo != 1:
            preference *= settings.PREFERENCE_IF_CHANGED
        if likely_total > total - preference * length**0.5:
            line = likely_line
    if settings.SLOWEST_TEMPO < abs(line.tempo) < settings.FASTEST_TEMPO:
        yield Stretch(line, start, stop)
