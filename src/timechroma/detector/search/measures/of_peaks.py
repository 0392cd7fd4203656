"""Measure the contrast at a song's peaks: along the line, beside it, and elsewhere in the song."""

import math

import numpy as np

from timechroma.detector.search import kernels, settings
from timechroma.detector.search.align import Alignment
from timechroma.detector.search.contrast import WarpedPeaks

BANDS = 5
GROUP_ROWS, GROUP_FRAMES = 3, 4  # Peaks this near tend to be right or wrong together.
# Each move shifts the peaks by some frames later and some rows higher.
NEAR_MOVES = np.array([[-2, 0], [2, 0], [0, -2], [0, 2]])
# These shifts in rows are whole semitones.
SEMITONE_SHIFTS = np.array([-42, -30, -24, -18, -12, -6, 6, 12, 18, 24, 30, 42])
MOVES = np.r_[NEAR_MOVES, np.c_[0 * SEMITONE_SHIFTS, SEMITONE_SHIFTS]]
LAG_FRAMES = 3  # Another performer may be early or late by this many frames.
# For each of these measures, a performer keeps one lag for this many frames.
RUN_FRAMES = {"wandering": 24, "jitter": 6}
# This many other offsets in the song are tried, down to this share of the best one's sum.
OTHER_OFFSETS, OFFSETS_SHARE = 5, 0.2
RARE_REPEATS = 3  # A peak is rare if fewer than this many other offsets have it.
SCATTER_FLOOR, SHIFTED_FLOOR, GAIN_FLOOR = 0.05, 1e-3, 0.005
UNIQUE_SCALE = 4  # From this evidence on, the unique evidence counts by its logarithm.


def evidence_spread(alignment: Alignment) -> dict[str, float]:
    """Measure how evenly the evidence is spread over pitch and time.

    A shared drum loop or bass line has its evidence in one band, and chance at one moment.
    """
    frames, rows, values, variance = alignment.samples
    audibility, total, order = variance**2 + 1e-9, variance.sum() + 1, np.argsort(rows)
    # The bands hold equal shares of the audible peaks, so no band lies where a filter has cut.
    band = (audibility[order].cumsum() / audibility.sum() * (BANDS - 1e-3)).astype(np.intp)
    sums, variances = (np.bincount(band, column[order], BANDS) for column in (values, variance))
    bands = sums / np.sqrt(variances + 1) * BANDS**0.5 / alignment.evidence
    mean_row = audibility @ rows / audibility.sum()
    time_groups = (frames - frames[0]) // GROUP_FRAMES
    errors = np.bincount(time_groups, values - alignment.samples.mean * variance)
    return {
        "weakest_band": bands.min(),
        "highest_band": bands[-1],
        "heard_rows": math.log1p((audibility @ (rows - mean_row) ** 2 / audibility.sum()) ** 0.5),
        "contrary": variance @ (values < 0) / total,
        "row_evidence": _evenness(np.bincount(rows // GROUP_ROWS, values)),
        "time_scatter": math.log(errors @ errors / total + SCATTER_FLOOR),
        "time_evidence": _evenness(np.bincount(time_groups, values)),
    }


def _evenness(sums: np.ndarray) -> float:
    """Return a measure that grows with the number of groups that carry the evidence.

    `sums` has shape (groups,), and holds each group's contrast.
    """
    return math.log(sums.sum() / (sums @ sums) ** 0.5)


def fit_beside_line(alignment: Alignment) -> dict[str, float]:
    """Measure how well the same peaks fit beside the line.

    Held notes also fit at a later time, and beats at a higher pitch. Another performer of the same
    piece is sometimes early and sometimes late.
    """
    shares = alignment.contrast.moved_evidence(alignment.samples, MOVES) / alignment.evidence
    near, shifted = np.split(shares, [len(NEAR_MOVES)])
    in_time, in_pitch = np.split(near, 2)
    measures = {
        "time_flank": in_time.mean(),
        "pitch_flank": in_pitch.mean(),
        "higher": math.log(np.mean(shifted**2) + SHIFTED_FLOOR),
    }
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
        "unique_evidence": math.asinh(
            alignment.samples.where(repeats == 0).evidence / UNIQUE_SCALE
        ),
        "rare_mean": alignment.samples.where(repeats < RARE_REPEATS).mean / alignment.samples.mean,
    }
