"""What the classifier is told of an alignment.

The evidence alone will not do. Music in the same key and metre stands out at many of a song's
peaks, but then also beside the line, in a few bands only, and with unlike patches. Another
performance fits beside the line here and there, and its notes have other levels.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from timechroma.analysis.patches import unit
from timechroma.detector.extraction.features import decibels
from timechroma.detector.search import kernels, settings
from timechroma.detector.search.align import Alignment
from timechroma.detector.search.contrast import evidence_of, mean_of
from timechroma.detector.search.window import Window

# Wrong lines beside the alignment, as frames later and rows higher.
LATER = np.array([lag for lag in range(-48, 49, 3) if abs(lag) > 5])
HIGHER = np.array([-42, -30, -24, -18, -12, -6, 6, 12, 18, 24, 30, 42])
MOVES = {
    "aside": np.c_[np.resize(LATER, 60), np.resize(np.r_[HIGHER, 3], 60)],
    "later": np.c_[LATER, 0 * LATER],
    "higher": np.c_[0 * HIGHER, HIGHER],
    "time_flank": np.array([[-2, 0], [2, 0]]),
    "pitch_flank": np.array([[0, -2], [0, 2]]),
}
OF_BEST_PIECE = "evidence", "length", "whitened", "time_flank_mean", "wandering", "uneven"
FEWEST_PEAKS, FEWEST_POINTS = 12, 6
Measures = dict[str, float]


def measure(found: Sequence[Alignment], window: Window) -> list[tuple[Alignment, Measures]]:
    """The alignments of a window that are strong enough to be scored, with their measures."""
    measured = [(own, measures) for own in found if (measures := _alone(own, window))]
    originals = [pair for pair in measured if pair[0].recording == pair[0].song]
    by_song = defaultdict(list)
    for pair in measured:
        by_song[pair[0].song].append(pair)
    return [
        (own, measures | _rivals(own, originals) | _pieces(own, by_song[own.song]))
        for own, measures in measured
    ]


def _alone(own: Alignment, window: Window) -> Measures | None:
    if own.samples.shape[1] < FEWEST_PEAKS:
        return None
    usual = np.sqrt(np.mean(kernels.beside(*own.contrast[:2], own.samples, MOVES["aside"]) ** 2))
    if own.evidence < settings.LEAST_LEAD * (usual + 0.1) or not (patches := _patches(own, window)):
        return None
    line, length, song = own.line, own.stop - own.start + 1, own.features
    at_points = own.contrast.sample(song.places, line, own.start, own.stop)
    whole = window.contrast.sample(song.peaks, line, own.start, own.stop)
    return {
        "evidence": math.log(own.evidence),
        "weak_evidence": min(own.evidence, 10),
        "lead": math.log(own.evidence / (usual + 0.1)),
        "mean": mean_of(own.samples),
        "length": math.log(length),
        "unchanged": abs(line.tempo) == 1 and abs(line.shift) < 0.5,
        "same_pitch": abs(line.shift) < 0.5,
        "tempo_change": min(abs(math.log(abs(line.tempo))), 0.3),
        "pitch_change": min(abs(line.shift), 24),
        "reversed": line.tempo < 0,
        "has_peaks": song.own_peaks is not None,
        "liveliness": whole[3].mean(),
        "claimed": 1 - own.samples[3].sum() / whole[3].sum(),
        "chosen_ends": _chosen_ends(own, window),
        "density": math.log(own.samples.shape[1] / length),
        "at_points": evidence_of(at_points) / own.evidence,
        **_spread(own),
        **_beside(own),
        **_beyond(own),
        **patches,
    }


def _chosen_ends(own: Alignment, window: Window) -> float:
    """Luck has more tries where a stretch could have been longer."""
    ends = own.line.query_frame(np.array([0, own.features.peaks[-1] >> kernels.ROW_BITS]))
    before, after = own.start - max(ends.min(), 0), min(ends.max(), window.frames) - own.stop
    return float(np.clip([before / 40, after / 40], 0, 1).sum())


def _rivals(own: Alignment, others: Sequence[tuple[Alignment, Measures]]) -> Measures:
    """The lead over the best other recording at the same time."""
    rival = 7.0  # what chance offers
    for other, _ in others:
        shared = min(own.stop, other.stop) - max(own.start, other.start)
        if other.recording != own.recording and shared > 0:
            rival = max(rival, other.evidence * (shared / (other.stop - other.start)) ** 0.5)
    return {"over_rival": math.log(own.evidence / rival)}


def _pieces(own: Alignment, of_song: Sequence[tuple[Alignment, Measures]]) -> Measures:
    """The same song at other times. A long, clean piece vouches for a short one beside it."""
    alike = [
        (other, measures)
        for other, measures in of_song
        if abs(other.line.tempo / own.line.tempo - 1) < 0.06
        and abs(other.line.shift - own.line.shift) < 4
    ]
    others = [other.evidence for other, _ in alike if other is not own]
    best = max(alike, key=lambda pair: pair[0].evidence)[1]
    return {
        "other_pieces": math.log1p(sum(max(evidence - 5, 0) for evidence in others)),
        **{f"best_piece_{name}": best[name] for name in OF_BEST_PIECE},
    }


def _spread(own: Alignment) -> Measures:
    """A shared drum loop or bass line has its evidence in one band, and luck at one moment."""
    frames, rows, values, variance = own.samples
    heard, total = variance**2 + 1e-9, variance.sum() + 1

    def parts(order: np.ndarray, count: int) -> np.ndarray:
        """Each part has as much of what can be heard, so a band that was cut off is in none."""
        so_far = heard[order].cumsum()
        part = (so_far / so_far[-1] * (count - 1e-3)).astype(np.intp)
        sums, spreads = (np.bincount(part, column[order], count) for column in (values, variance))
        return sums / np.sqrt(spreads + 1) * count**0.5 / own.evidence

    bands, times = parts(np.argsort(rows), 5), parts(np.arange(len(rows)), 3)
    scatter, height = values - mean_of(own.samples) * variance, heard @ rows / heard.sum()
    measures = {
        **{f"band_rank_{rank}": share for rank, share in enumerate(np.sort(bands).tolist())},
        "lowest_band": bands[0],
        "highest_band": bands[-1],
        "heard_height": height,
        "heard_rows": math.log((heard @ (rows - height) ** 2 / heard.sum()) ** 0.5 + 1),
        "weakest_third": times.min(),
        "contrary": variance @ (values < 0) / total,
        "scatter": scatter @ scatter / total,
    }
    # Peaks in one row, or at one moment, tend to be right or wrong together.
    for name, groups in (("row", rows // 3), ("time", (frames - frames[0]) // 4)):
        sums, errors = (np.bincount(groups.astype(np.intp), own) for own in (values, scatter))
        measures[f"{name}_scatter"] = math.log(errors @ errors / total + 0.05)
        measures[f"{name}_evidence"] = math.log(sums.sum() / (sums @ sums) ** 0.5)
    return measures


def _beside(own: Alignment) -> Measures:
    """Held notes also fit later, and beats also fit higher. A copy fits on its line alone."""
    measures = {}
    for name, moves in list(MOVES.items())[1:]:
        shares = kernels.beside(*own.contrast[:2], own.samples, moves) / own.evidence
        measures[f"{name}_mean"], measures[f"{name}_best"] = shares.sum() / len(moves), shares.max()
        if len(moves) > 2:
            measures[f"{name}_usual"] = math.log(shares @ shares / len(moves) + 1e-3)
    for name, frames in (("wandering", 24), ("jitter", 6)):
        sums = _by_lag(own, own.samples, 3, frames)
        measures[name] = math.log(
            max(sums.max(axis=0).sum() / max(sums[3].sum(), 1) - 0.995, 0.005)
        )
    return measures


def _beyond(own: Alignment) -> Measures:
    """Outside the stretch, a faint copy goes on along its line, and another performance near it."""
    samples = own.contrast.sample(own.features.peaks, own.line, 0, len(own.contrast.values) - 1)
    samples = samples[:, (samples[0] < own.start) | (samples[0] > own.stop)]
    if samples.shape[1] < FEWEST_PEAKS:
        return {"beyond_exact": 0, "beyond_loose": 0}
    wrong = samples + np.c_[[0, 3, 0, 0]]  # half a semitone higher
    near, chance = (_by_lag(own, one, 9, 32) / (samples[3].sum() + 40) for one in (samples, wrong))
    loose = near.max(axis=0).sum() - chance.max(axis=0).sum()
    return {"beyond_exact": near[9].sum(), "beyond_loose": loose}


def _by_lag(own: Alignment, samples: np.ndarray, reach: int, length: int) -> np.ndarray:
    """The contrast's sums, shape (lags from −reach to reach, runs of `length` frames)."""
    values, (frames, rows) = own.contrast.values, samples[:2].astype(np.intp)
    lagged = np.clip(frames + np.arange(-reach, reach + 1)[:, None], 0, len(values) - 1)
    firsts = np.flatnonzero(np.diff(frames // length, prepend=-1))
    at_peaks = values[lagged, rows % values.shape[1]]
    return np.add.reduceat(at_peaks, firsts, axis=1, dtype=np.int32) / kernels.STEPS


def _patches(own: Alignment, window: Window) -> Measures | None:
    """The song's stored points against the query at the same places."""
    points, frames, rows, song, query = window.compare(
        own.features, own.line, own.start, own.stop, settings.COMPARED_POINTS
    )
    if len(points) < FEWEST_POINTS:
        return None
    # What the points have in common, such as a beat, many songs have. Whitening discounts it.
    spread = (
        song.T @ song / len(song) + np.eye(song.shape[1], dtype=np.float32) * 0.3 / song.shape[1]
    )
    whitened = unit(np.linalg.solve(np.linalg.cholesky(spread), np.r_[song, query].T).T)
    fits = np.sort((whitened[: len(song)] * whitened[len(song) :]).sum(axis=1))
    pixels, (later, higher) = window.block.pixels, np.mgrid[-2:3, -1:2].reshape(2, -1, 1)
    near = (frames + later).clip(0, len(pixels) - 1), (rows + higher).clip(0, pixels.shape[1] - 1)
    gains = decibels(pixels[near].max(axis=0), window.model.settings) - own.features.levels[points]
    # A voice or noise only adds sound, and an EQ treats all points of one pitch alike.
    low, middle, high = np.sort(gains)[[len(gains) // 10, len(gains) // 2, -1 - len(gains) // 10]]
    uneven = np.sort(np.abs(np.diff(gains[np.argsort(rows, kind="stable")])))
    return {
        "cosine": (song * query).sum() / len(song),
        "whitened": fits.mean(),
        "whitened_evidence": fits.sum() / len(fits) ** 0.5,
        "best_whitened": fits[-len(fits) // 4 :].mean(),
        "worst_whitened": fits[: len(fits) // 4].mean(),
        "common_cosine": song.mean(axis=0) @ query.mean(axis=0),
        "quieter": math.log1p(middle - low),
        "louder": math.log1p(high - middle),
        "uneven": math.log(uneven[len(uneven) // 2] + 0.3),
        "distinct": math.log((1 / (song @ song.T > 0.85).sum(axis=1)).sum()),
    }
