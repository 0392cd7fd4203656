"""How sure a trace is: measures of it, and a small network that turns them into odds.

The sum of the contrast alone will not do. Music in the same key and metre stands out at many of a
song's marks, but then also beside the line, in a few bands only, and with unlike patches.
benchmarks/train_judge.py made judge.json.
"""

import json
import math
from functools import cache
from pathlib import Path

import numpy as np

from timechroma.detector.extraction.features import decode
from timechroma.detector.search import scoring
from timechroma.detector.search.alignment import Pair
from timechroma.detector.search.contrast import STEPS, Contrast
from timechroma.detector.search.traces import Samples, Trace, sample
from timechroma.detector.search.trails import THRESHOLD

# Wrong lines beside the trace, by which its evidence is measured: frames later, and rows higher.
SIDE_FRAMES = 48
LATER = np.array([lag for lag in range(-SIDE_FRAMES, SIDE_FRAMES + 1, 3) if abs(lag) > 5])
HIGHER = np.array([-42, -30, -24, -18, -12, -6, 6, 12, 18, 24, 30, 42])
WRONG_LINES = {
    "later": (LATER, 0 * LATER),
    "higher": (0 * HIGHER, HIGHER),
    "aside": (np.resize(LATER, 90), np.resize(np.r_[HIGHER, 3], 90)),
}
# The two lines on each side of its own peak.
SIDES = np.array([-1, 1])
FLANKS = {"time_flank": (2 * SIDES, 0 * SIDES), "pitch_flank": (0 * SIDES, 2 * SIDES)}
# Patches that are compared. More are steadier, and slower.
MOST_POINTS = 64
# A trace with less evidence, a smaller lead over wrong lines, or fewer marks is not judged.
# Lower values cost time.
LEAST_EVIDENCE, LEAST_LEAD, FEWEST_MARKS = 6, 5, 12
# The judge learns from changes up to these, in log tempo and octaves. Larger ones count no more.
LEARNED_TEMPO, LEARNED_PITCH = 0.3, 0.35
# It learns from traces up to this length. What a longer one gains shows in its lead over the wrong
# lines beside it: each step beyond the luckiest adds to the log odds, for the share that is longer.
# A short trace counts as the least share. Laxer values find fainter copies, and shared loops.
LEARNED_FRAMES, LUCKIEST_LEAD, LEAD_WEIGHT, LEAD_FLOOR = 400, 14, 1.2, 0.25
# A smaller library than the judge's lowers the bar at half the rate, and by this at most, because
# it may well hold similar songs. More finds fainter copies in it, and more false ones.
SMALL_LIBRARY_ODDS = 1.5
# The bar is set by songs that are related to the query's. Unrelated ones reach it as often only in
# a library so many times the judge's, and their best odds rise by so much for each factor of e.
# docs/speed.md has the measurement. Laxer values find fainter copies, and chance fits.
UNRELATED_SIZE, UNRELATED_ODDS = 70, 1.6
# Unrelated songs lead the wrong lines beside them by little, so the rise fades between these leads.
UNRELATED_LEADS = (12, 16)
# Log odds above the bar at which the score is halfway from the threshold to its limit.
HALFWAY, HIGHEST_SCORE = 8, 0.75


def measure(contrast: Contrast, trace: Trace, pair: Pair) -> dict[str, float] | None:
    """None for a trace that is too weak to judge. `contrast` reaches SIDE_FRAMES beyond it."""
    samples = sample(contrast, trace.song, trace.line).between(trace.start, trace.stop)
    if len(samples.rows) < FEWEST_MARKS or samples.evidence < LEAST_EVIDENCE:
        return None
    beside = _beside(contrast, samples)
    if samples.evidence < LEAST_LEAD * np.exp(beside["aside_usual"]):
        return None
    if not (patches := _patches(trace, pair)):
        return None
    points = sample(contrast, trace.song._replace(marks=None), trace.line).between(*trace.span)
    length, line = trace.stop - trace.start + 1, trace.line
    is_unchanged = abs(line.tempo - 1) * length < 1 and abs(line.shift) < 0.5
    return {
        "evidence": np.log(samples.evidence),
        "weak_evidence": min(samples.evidence, 9),
        "mean": samples.mean,
        "length": np.log(min(length, LEARNED_FRAMES)),
        "unchanged": is_unchanged,
        "same_pitch": abs(line.shift) < 0.5,
        "tempo_change": min(abs(np.log(line.tempo)), LEARNED_TEMPO),
        "pitch_change": min(
            abs(line.shift) / pair.model.settings.pitches_per_octave, LEARNED_PITCH
        ),
        "backwards": trace.backwards,
        "has_marks": trace.song.marks is not None,
        "liveliness": samples.variance.mean(),
        "chosen_ends": min(trace.start / 40, 1) + min((pair.image.frames - trace.stop) / 40, 1),
        "density": np.log(len(samples.rows) / length),
        "at_points": points.evidence / samples.evidence,
        **_spread(samples),
        **beside,
        **patches,
    }


def log_odds(measures: dict[str, float], library_points: int, frames: float) -> float:
    """Above 0, a trace is believed. A larger library offers more wrong lines, so it needs more."""
    judge = _judge()
    values = np.clip([measures[name] for name in judge["measures"]], *judge["limits"])
    hidden = np.maximum(values @ judge["inner"] + judge["inner_bias"], 0)
    lead = np.exp(measures["evidence"] - measures["aside_usual"])
    growth = raised_bar(max(library_points, 1) / float(judge["library_points"]), lead)
    unlearned = max(1 - LEARNED_FRAMES / max(frames, 1), LEAD_FLOOR)
    bonus = LEAD_WEIGHT * unlearned * max(lead - LUCKIEST_LEAD, 0)
    return float(hidden @ judge["outer"] - judge["bar"] - growth + bonus)


def raised_bar(size: float, lead: float) -> float:
    """The log odds that a trace needs on top, in a library of `size` times the judge's."""
    if size < 1:
        return max(math.log(size) / 2, -SMALL_LIBRARY_ODDS)
    doubt = float(np.interp(lead, UNRELATED_LEADS, (1, 0)))
    return doubt * UNRELATED_ODDS * math.log1p((size - 1) / UNRELATED_SIZE)


def as_score(odds: float) -> float:
    if odds < 0:
        return float(THRESHOLD * np.exp(odds / 4))
    return THRESHOLD + (HIGHEST_SCORE - THRESHOLD) * odds / (odds + HALFWAY)


@cache
def _judge() -> dict[str, np.ndarray]:
    stored = json.loads(Path(__file__).with_name("judge.json").read_text())
    return {name: np.array(value) for name, value in stored.items()}


def _spread(samples: Samples) -> dict[str, float]:
    """A shared drum loop or bass line has its evidence in one band, and luck at one moment."""

    def parts(order: np.ndarray, count: int) -> np.ndarray:
        """Each part has as much of what can be heard, so a band that was cut off is in none."""
        heard = np.cumsum(samples.variance[order] ** 2)
        part = (heard / heard[-1] * (count - 1e-3)).astype(int)
        sums, variance = (np.bincount(part, column[order], count) for column in samples[2:])
        return sums / np.sqrt(variance + 1) * count**0.5 / samples.evidence

    def clustered(groups: np.ndarray) -> float:
        sums = np.bincount(groups, samples.values)
        return sums.sum() / np.sqrt(sums @ sums)

    moments = (samples.frames - samples.frames[0]) // 4
    bands, times = parts(np.argsort(samples.rows), 4), parts(np.arange(len(samples.rows)), 3)
    total, scatter = samples.variance.sum() + 1, samples.values - samples.mean * samples.variance
    return {
        **{f"band_rank_{rank}": share for rank, share in enumerate(np.sort(bands))},
        "heard_rows": np.log(
            np.sqrt(np.cov(samples.rows, aweights=samples.variance**2, ddof=0)) + 1
        ),
        "heard_height": np.average(samples.rows, weights=samples.variance**2),
        "highest_band": bands[-1],
        "lowest_band": bands[0],
        "weakest_third": times.min(),
        "contrary": samples.variance @ (samples.values < 0) / total,
        "scatter": scatter @ scatter / total,
        # Marks in one row, or at one moment, tend to be right or wrong together.
        "row_scatter": np.log((np.bincount(samples.rows // 3, scatter) ** 2).sum() / total + 0.05),
        "time_scatter": np.log((np.bincount(moments, scatter) ** 2).sum() / total + 0.05),
        "row_evidence": np.log(clustered(samples.rows // 3)),
        "time_evidence": np.log(clustered(moments)),
    }


def _beside(contrast: Contrast, samples: Samples) -> dict[str, float]:
    """Held notes also fit later, and beats also fit higher. A copy fits on its line alone."""
    (length, height), frames = contrast.values.shape, samples.frames - contrast.origin
    deviation = STEPS * np.sqrt(samples.variance.sum() + 4)

    def moved(later: np.ndarray, higher: np.ndarray) -> np.ndarray:
        return (frames + later[:, None]) % length * height + (
            samples.rows + higher[:, None]
        ) % height

    measures = {}
    for name, (later, higher) in WRONG_LINES.items():
        at = moved(later, higher)
        variance = contrast.variance.take(at).sum(axis=1)
        evidence = contrast.values.take(at).sum(axis=1) / np.sqrt(variance + 4) / STEPS
        measures[f"{name}_usual"] = np.log(np.sqrt(np.mean(evidence**2)) + 0.1)
        measures[f"{name}_best"] = evidence.max() / samples.evidence
        measures[f"{name}_mean"] = evidence.mean() / samples.evidence
    for name, (later, higher) in FLANKS.items():
        evidence = contrast.values.take(moved(later, higher)).sum(axis=1) / deviation
        measures[name] = evidence.mean() / samples.evidence
        measures[f"{name}_uneven"] = abs(evidence[0] - evidence[1]) / samples.evidence
    return measures


def _patches(trace: Trace, pair: Pair) -> dict[str, float] | None:
    points = pair.points(trace.line, trace.start, trace.stop)
    if len(points) <= scoring.EQ_NEIGHBOURS:
        return None
    points = points[:: -(-len(points) // MOST_POINTS)]
    song, query = decode(pair.song.codes[points]), pair.describe(trace.line, points)[:, 0]
    cosines, whitened = (song * query).sum(axis=1), scoring.whitened_cosines(song, query)
    gains, trail = pair.gains(trace.line, points), pair.trail(trace.line, points, cosines)
    low, middle, high = np.quantile(gains, [0.1, 0.5, 0.9])
    return {
        "cosine": cosines.mean(),
        "whitened": whitened.mean(),
        "whitened_evidence": whitened.sum() / len(points) ** 0.5,
        # What the song's points share with any of the query's patches says nothing about the line.
        "common_cosine": song.mean(axis=0) @ query.mean(axis=0),
        "best_whitened": np.sort(whitened)[-len(points) // 4 :].mean(),
        "missing": scoring.missing_share(trail, gains, whitened, np.ones(len(points))),
        "quieter": np.log1p(middle - low),
        "louder": np.log1p(high - middle),
        "distinct": np.log(scoring.distinct_points(song)),
    }
