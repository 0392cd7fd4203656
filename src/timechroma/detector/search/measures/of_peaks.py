"""Measures of the contrast at a song's peaks: along the line, beside it, and at other places."""

import math

import numpy as np

from timechroma.detector.search import kernels, settings
from timechroma.detector.search.align import Alignment
from timechroma.detector.search.contrast import Warped

BANDS = 5
GROUP_ROWS, GROUP_FRAMES = 3, 4  # peaks in so many tend to be right or wrong together
FLANKS = np.array([[-2, 0], [2, 0], [0, -2], [0, 2]])  # as frames later and rows higher
HIGHER = np.array([-42, -30, -24, -18, -12, -6, 6, 12, 18, 24, 30, 42])  # whole semitones
FLANKS_AND_HIGHER = np.r_[FLANKS, np.c_[0 * HIGHER, HIGHER]]
LAG_FRAMES = 3  # by which another player may be early or late
RUN_FRAMES = {"wandering": 24, "jitter": 6}  # for which that player keeps one lag
OTHER_PLACES, PLACES_SHARE = 5, 0.2  # that are tried, down to this share of the best
RARE_REPEATS = 3  # a peak that fewer of them have is rare
SCATTER_FLOOR, HIGHER_FLOOR, GAIN_FLOOR = 0.05, 1e-3, 0.005
UNIQUE_SCALE = 4  # evidence, from which it counts by its logarithm


def spread(own: Alignment) -> dict[str, float]:
    """A shared drum loop or bass line has its evidence in one band, and luck at one moment."""
    frames, rows, values, variance = own.samples
    heard, total, order = variance**2 + 1e-9, variance.sum() + 1, np.argsort(rows)
    # Each band has as much of what can be heard, so what a filter has cut off is in none.
    band = (heard[order].cumsum() / heard.sum() * (BANDS - 1e-3)).astype(np.intp)
    sums, spreads = (np.bincount(band, column[order], BANDS) for column in (values, variance))
    bands = sums / np.sqrt(spreads + 1) * BANDS**0.5 / own.evidence
    height, moments = heard @ rows / heard.sum(), (frames - frames[0]) // GROUP_FRAMES
    errors = np.bincount(moments, values - own.samples.mean * variance)
    return {
        "weakest_band": bands.min(),
        "highest_band": bands[-1],
        "heard_rows": math.log1p((heard @ (rows - height) ** 2 / heard.sum()) ** 0.5),
        "contrary": variance @ (values < 0) / total,
        "row_evidence": _evenness(np.bincount(rows // GROUP_ROWS, values)),
        "time_scatter": math.log(errors @ errors / total + SCATTER_FLOOR),
        "time_evidence": _evenness(np.bincount(moments, values)),
    }


def _evenness(sums: np.ndarray) -> float:
    """It grows with the number of groups that carry the evidence."""
    return math.log(sums.sum() / (sums @ sums) ** 0.5)


def beside(own: Alignment) -> dict[str, float]:
    """Held notes also fit later, and beats higher. Another player is now early and now late."""
    shares = own.contrast.beside(own.samples, FLANKS_AND_HIGHER) / own.evidence
    flanks, higher = np.split(shares, [len(FLANKS)])
    in_time, in_pitch = np.split(flanks, 2)
    measures = {
        "time_flank": in_time.mean(),
        "pitch_flank": in_pitch.mean(),
        "higher": math.log(np.mean(higher**2) + HIGHER_FLOOR),
    }
    values, frames = own.contrast.values, own.samples.frames
    lags = np.arange(-LAG_FRAMES, LAG_FRAMES + 1)[:, None]
    lagged = values[np.clip(frames + lags, 0, len(values) - 1), own.samples.rows]
    for name, length in RUN_FRAMES.items():
        runs = np.flatnonzero(np.diff(frames // length, prepend=-1))
        sums = np.add.reduceat(lagged, runs, axis=1, dtype=np.int32)
        gain = sums.max(axis=0).sum() / max(sums[LAG_FRAMES].sum(), kernels.STEPS)
        measures[name] = math.log(max(gain - 1, 0) + GAIN_FLOOR)
    return measures


def elsewhere(own: Alignment) -> dict[str, float]:
    """How well the song's next best places fit, and the peaks that those places do not have."""
    peaks, line, contrast, span = own.features.peaks, own.line, own.contrast, (own.start, own.stop)
    offsets = Warped(peaks, line).places(contrast, *span, most=OTHER_PLACES + 1, share=PLACES_SHARE)
    offsets = offsets[np.abs(offsets - line.offset) > settings.NEAR_FRAMES][:OTHER_PLACES]
    painted, best = np.zeros(contrast.values.shape, np.int8), 0.0
    repeats = np.zeros(len(own.samples.frames))
    for number, offset in enumerate(offsets.tolist(), 1):
        fitted, _ = contrast.fit(peaks, line._replace(offset=offset), *span)
        samples = contrast.sample(peaks, line._replace(offset=fitted.offset), *span)
        best = max(best, samples.evidence / own.evidence)
        kernels.paint(painted, samples.frames, samples.rows, 1, number)
        repeats += painted[own.samples.frames, own.samples.rows] == number
    return {
        "best_elsewhere": best,
        "unique_evidence": math.asinh(own.samples.where(repeats == 0).evidence / UNIQUE_SCALE),
        "rare_mean": own.samples.where(repeats < RARE_REPEATS).mean / own.samples.mean,
    }
