"""Measure the contrast at a song's peaks: along the line, beside it, and elsewhere in the song."""

import math

import numpy as np

from timechroma.detector.search import kernels, settings
from timechroma.detector.search.align import Alignment
from timechroma.detector.search.contrast import WarpedPeaks
from timechroma.detector.search.measures.means import over_scatter

GROUP_ROWS, GROUP_FRAMES = 3, 4  # Peaks this near tend to be right or wrong together.
FLANK_FRAMES = 4, 8  # The peaks are also tried this many frames early and late.
LAG_FRAMES = 3  # Another performer may be early or late by this many frames.
# For each of these measures, a performer keeps one lag for this many frames.
RUN_FRAMES = {"wandering": 24, "jitter": 6}
# This many other offsets in the song are tried, down to this share of the best one's sum.
OTHER_OFFSETS, OFFSETS_SHARE = 5, 0.2
RARE_REPEATS = 3  # A peak is rare if fewer than this many other offsets have it.
GAIN_FLOOR = 0.005


def evidence_spread(alignment: Alignment) -> dict[str, float]:
    """Measure how evenly the evidence is spread over pitch and time.

    A held note has its evidence in a few rows, and chance at one moment.
    """
    frames, rows, values, _ = alignment.samples
    return {
        "peak_evidence": over_scatter(values),
        "row_evidence": over_scatter(np.bincount(rows // GROUP_ROWS, values)),
        "time_evidence": over_scatter(np.bincount((frames - frames[0]) // GROUP_FRAMES, values)),
    }


def fit_beside_line(alignment: Alignment, pitches_per_octave: int) -> dict[str, float]:
    """Measure how well the same peaks fit beside the line.

    Held notes also fit a little earlier and later, and in a room they ring on. Another performer of
    the same piece is sometimes early and sometimes late.
    """
    direction = 1 if alignment.line.tempo > 0 else -1

    def share(frames_later: int, rows_higher: int = 0) -> float:
        move = np.array([[direction * frames_later, rows_higher]])
        return alignment.contrast.moved_evidence(alignment.samples, move)[0] / alignment.evidence

    measures = {"octave": share(0, pitches_per_octave)}
    for lag in FLANK_FRAMES:
        earlier, later = share(-lag), share(lag)
        measures |= {f"flank_{lag}": earlier + later, f"ringing_{lag}": later - earlier}
    values, frames = alignment.contrast.values, alignment.samples.frames
    lags = np.arange(-LAG_FRAMES, LAG_FRAMES + 1)[:, None]
    lagged = values[np.clip(frames + lags, 0, len(values) - 1), alignment.samples.rows]
    for name, length in RUN_FRAMES.items():
        runs = np.flatnonzero(np.diff(frames // length, prepend=-1))
        sums = np.add.reduceat(lagged, runs, axis=1, dtype=np.int32)
        gain = sums.max(axis=0).sum() / max(sums[LAG_FRAMES].sum(), kernels.STEPS)
        measures[name] = math.log(max(gain - 1, 0) + GAIN_FLOOR)
    return measures


def fit_elsewhere(alignment: Alignment) -> dict[str, float]:
    """Measure how well the song's next best offsets fit, and the peaks that they lack."""
    peaks, line, contrast, span = (
        alignment.features.peaks,
        alignment.line,
        alignment.contrast,
        (alignment.start, alignment.stop),
    )
    offsets = WarpedPeaks(peaks, line).best_offsets(
        contrast, *span, max_count=OTHER_OFFSETS + 1, share=OFFSETS_SHARE
    )
    offsets = offsets[np.abs(offsets - line.offset) > settings.NEAR_FRAMES][:OTHER_OFFSETS]
    peak_mask, best = np.zeros(contrast.values.shape, np.int8), 0.0
    repeats = np.zeros(len(alignment.samples.frames))
    for number, offset in enumerate(offsets.tolist(), 1):
        fitted, _ = contrast.fit(peaks, line._replace(offset=offset), *span)
        samples = contrast.sample(peaks, line._replace(offset=fitted.offset), *span)
        best = max(best, samples.evidence / alignment.evidence)
        kernels.paint(peak_mask, samples.frames, samples.rows, 1, number)
        repeats += peak_mask[alignment.samples.frames, alignment.samples.rows] == number
    return {
        "best_elsewhere": best,
        "rare_mean": alignment.samples.where(repeats < RARE_REPEATS).mean / alignment.samples.mean,
    }
