"""What the classifier is told of an alignment.

The evidence alone will not do. Music in the same key and metre stands out at many of a song's
peaks, but then also beside the line, in a few bands only, and with unlike patches. A shared loop
fits wherever the song repeats it, and lacks the rest. Noise excuses a poor fit, and a clean query
does not.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from timechroma.analysis.patches import unit
from timechroma.detector.extraction.features import decibels
from timechroma.detector.search import kernels, settings
from timechroma.detector.search.align import Alignment
from timechroma.detector.search.contrast import Warped, evidence_of, mean_of
from timechroma.detector.search.window import Window

# Wrong lines beside the alignment, as frames later and rows higher.
LATER = np.array([lag for lag in range(-48, 49, 3) if abs(lag) > 5])
HIGHER = np.array([-42, -30, -24, -18, -12, -6, 6, 12, 18, 24, 30, 42])
ASIDE = np.c_[np.resize(LATER, 60), np.resize(np.r_[HIGHER, 3], 60)]
FLANKS_AND_HIGHER = np.r_[[[-2, 0], [2, 0], [0, -2], [0, 2]], np.c_[0 * HIGHER, HIGHER]]
NEAR = np.mgrid[-1:2, -1:2].reshape(2, -1, 1)
FEWEST_PEAKS, FEWEST_POINTS, OTHER_PLACES = 12, 6, 5
Measures = dict[str, float]


def measure(found: Sequence[Alignment], window: Window) -> list[tuple[Alignment, Measures]]:
    """The alignments of a window that are strong enough to be scored, with their measures."""
    measured = [(own, measures) for own in found if (measures := _alone(own, window))]
    originals = [own for own, _ in measured if own.recording == own.song]
    by_song = defaultdict(list)
    for pair in measured:
        by_song[pair[0].song].append(pair)
    return [(own, alone | _among(own, originals, by_song[own.song])) for own, alone in measured]


def _alone(own: Alignment, window: Window) -> Measures | None:
    if own.samples.shape[1] < FEWEST_PEAKS:
        return None
    usual = np.sqrt(np.mean(kernels.beside(*own.contrast[:2], own.samples, ASIDE) ** 2)) + 0.1
    line, length, song = own.line, own.stop - own.start + 1, own.features
    points = window.points_on(song, line, own.start, own.stop)
    if own.evidence < settings.LEAST_LEAD * usual or points.shape[1] < FEWEST_POINTS:
        return None
    along = own.contrast.sample(song.peaks, line, 0, window.frames - 1)
    beyond = along[:, (along[0] < own.start) | (along[0] > own.stop)].sum(axis=1)
    return {
        "evidence": math.log(own.evidence),
        "weak_evidence": min(own.evidence, 10),
        "lead": math.log(own.evidence / usual),
        "mean": mean_of(own.samples),
        "length": math.log(length),
        "unchanged": abs(line.tempo) == 1 and abs(line.shift) < 0.5,
        "same_pitch": abs(line.shift) < 0.5,
        "tempo": math.log2(abs(line.tempo)),
        "pitch": (octaves := line.shift / window.model.settings.pitches_per_octave),
        "stretch": abs(math.log2(abs(line.tempo)) - octaves),  # smears notes, unlike a new speed
        "has_peaks": song.own_peaks is not None,
        "liveliness": window.contrast.sample(song.peaks, line, own.start, own.stop)[3].mean(),
        "density": math.log(own.samples.shape[1] / length),
        "beyond": beyond[2] / (beyond[3] + 40),  # a faint copy goes on outside its stretch
        **_spread(own),
        **_beside(own),
        **_elsewhere(own),
        **_patches(own, points, window),
        **_levels(own, points, window),
        **_query(int(own.start), int(own.stop) + 1, window),
    }


def _among(
    own: Alignment, originals: Sequence[Alignment], of_song: Sequence[tuple[Alignment, Measures]]
) -> Measures:
    """The lead over the best other recording at the same time, and the same song at other times.
    A long, clean piece vouches for a short one beside it."""
    rival = 7.0  # what chance offers
    for other in originals:
        shared = min(own.stop, other.stop) - max(own.start, other.start)
        if other.recording != own.recording and shared > 0:
            rival = max(rival, other.evidence * (shared / (other.stop - other.start)) ** 0.5)
    alike = [
        (other, measures)
        for other, measures in of_song
        if abs(other.line.tempo / own.line.tempo - 1) < 0.06
        and abs(other.line.shift - own.line.shift) < 4
    ]
    best = max(alike, key=lambda pair: pair[0].evidence)[1]
    return {
        "over_rival": math.log(own.evidence / rival),
        "other_pieces": math.log1p(sum(max(o.evidence - 5, 0) for o, _ in alike if o is not own)),
        **{f"best_piece_{name}": best[name] for name in ("evidence", "time_flank", "uneven")},
    }


def _spread(own: Alignment) -> Measures:
    """A shared drum loop or bass line has its evidence in one band, and luck at one moment."""
    frames, rows, values, variance = own.samples
    heard, total, order = variance**2 + 1e-9, variance.sum() + 1, np.argsort(rows)
    # Each band has as much of what can be heard, so what a filter has cut off is in none.
    band = (heard[order].cumsum() / heard.sum() * 4.999).astype(np.intp)
    sums, spreads = (np.bincount(band, column[order], 5) for column in (values, variance))
    bands = sums / np.sqrt(spreads + 1) * 5**0.5 / own.evidence
    scatter, height = values - mean_of(own.samples) * variance, heard @ rows / heard.sum()
    measures = {
        "weakest_band": bands.min(),
        "lowest_band": bands[0],
        "highest_band": bands[-1],
        "heard_rows": math.log((heard @ (rows - height) ** 2 / heard.sum()) ** 0.5 + 1),
        "contrary": variance @ (values < 0) / total,
    }
    # Peaks in one row, or at one moment, tend to be right or wrong together.
    for name, groups in (("row", rows // 3), ("time", (frames - frames[0]) // 4)):
        sums, errors = (np.bincount(groups.astype(np.intp), own) for own in (values, scatter))
        measures[f"{name}_scatter"] = math.log(errors @ errors / total + 0.05)
        measures[f"{name}_evidence"] = math.log(sums.sum() / (sums @ sums) ** 0.5)
    return measures


def _beside(own: Alignment) -> Measures:
    """Held notes also fit later, and beats higher. Another player is now early and now late."""
    shares = kernels.beside(*own.contrast[:2], own.samples, FLANKS_AND_HIGHER) / own.evidence
    measures = {
        "time_flank": shares[:2].mean(),
        "pitch_flank": shares[2:4].mean(),
        "higher": math.log(np.mean(shares[4:] ** 2) + 1e-3),
    }
    values, (frames, rows) = own.contrast.values, own.samples[:2].astype(np.intp)
    lagged = values[np.clip(frames + np.arange(-3, 4)[:, None], 0, len(values) - 1), rows]
    for name, length in (("wandering", 24), ("jitter", 6)):
        runs = np.flatnonzero(np.diff(frames // length, prepend=-1))
        sums = np.add.reduceat(lagged, runs, axis=1, dtype=np.int32)
        gain = sums.max(axis=0).sum() / max(sums[3].sum(), kernels.STEPS)
        measures[name] = math.log(max(gain - 0.995, 0.005))
    return measures


def _elsewhere(own: Alignment) -> Measures:
    """How well the song's next best places fit, and the peaks that those places do not have."""
    peaks, line, contrast, span = own.features.peaks, own.line, own.contrast, (own.start, own.stop)
    offsets = Warped(peaks, line).places(contrast, *span, most=OTHER_PLACES + 1, share=0.2)
    painted, shares = np.zeros(contrast.values.shape, np.int8), [0.0] * OTHER_PLACES
    repeats, at = np.zeros(own.samples.shape[1]), tuple(own.samples[:2].astype(np.intp))
    for offset in offsets[np.abs(offsets - line.offset) > 5][:OTHER_PLACES].tolist():
        offset = kernels.fit(contrast.values, peaks, (line[0], offset, line[2]), *span, False)[1]
        samples = contrast.sample(peaks, line._replace(offset=offset), *span)
        shares.append(evidence_of(samples) / own.evidence)
        kernels.paint(painted, samples, 1, len(shares))
        repeats += painted[at] == len(shares)
    return {
        "best_elsewhere": max(shares),
        "often_elsewhere": sorted(shares)[-OTHER_PLACES],
        "unique_evidence": math.asinh(evidence_of(own.samples[:, repeats == 0]) / 4),
        "rare_mean": mean_of(own.samples[:, repeats < 3]) / mean_of(own.samples),
    }


def _patches(own: Alignment, points: np.ndarray, window: Window) -> Measures:
    """The song's stored descriptors against the query's at the same places."""
    _, song, query = window.compare(own.features, own.line, points, settings.COMPARED_POINTS)
    # What the points have in common, such as a beat, many songs have. Whitening discounts it.
    size = song.shape[1]
    spread = song.T @ song / len(song) + np.eye(size, dtype=np.float32) * (0.3 / size)
    whitened = unit(np.linalg.solve(np.linalg.cholesky(spread), np.r_[song, query].T).T)
    fits = np.sort((whitened[: len(song)] * whitened[len(song) :]).sum(axis=1))
    return {
        "cosine": (song * query).sum() / len(song),
        "best_patches": fits[-len(fits) // 4 :].mean(),
        "worst_patches": fits[: len(fits) // 4].mean(),
    }


def _levels(own: Alignment, points: np.ndarray, window: Window) -> Measures:
    """A voice or noise only adds sound, and an EQ treats all points of one pitch alike. So no point
    of a whole copy is much quieter, against the song, than the sure points of about its pitch."""
    (numbers, frames, rows), pixels = points, window.audible
    near = (frames + NEAR[0]).clip(0, len(pixels) - 1), (rows + NEAR[1]).clip(0, len(pixels.T) - 1)
    heard = decibels(pixels[near].max(axis=0), window.model.settings)
    levels = own.features.levels.astype(np.float32)
    sure = (window.contrast.values[near].max(axis=0) / np.float32(kernels.STEPS)).clip(0.1, 4) ** 2
    gains, apart = heard - levels[numbers], np.float32(rows[:, None] - rows) ** 2

    def over_usual(reach: float) -> np.ndarray:
        weights = (np.exp(np.maximum(apart / (-2 * reach**2), -20)) + 1e-3) * sure
        np.fill_diagonal(weights, 0)
        return gains - weights @ gains / weights.sum(axis=1)

    low, middle, high = np.sort(gains)[[len(gains) // 10, len(gains) // 2, -1 - len(gains) // 10]]
    return {
        "quieter": math.log1p(middle - low),
        "louder": math.log1p(high - middle),
        "uneven": math.log(sure @ np.abs(over_usual(4)) / sure.sum() + 0.2),
        "lacking": math.log((-over_usual(40) - 4).clip(0, 20).mean() + 0.05),
        "level_ratio": math.log((heard.std() + 0.5) / (levels[numbers].std() + 0.5)),
        "passage_level": levels[numbers].mean() - levels.mean(),
    }


def _query(start: int, stop: int, window: Window) -> Measures:
    """Whether the query is clean music there, and whether its sound changes at the ends."""
    every, values = window.audible, window.contrast.values[start:stop].astype(np.float32)
    spectrum = (pixels := every[start:stop:3]).mean(axis=0) + 1e-9
    outside = np.r_[every[max(start - 60, 0) : max(start - 8, 0)], every[stop + 8 : stop + 60]]
    change = np.log((outside.mean(axis=0) + 1e-9 if len(outside) > 10 else spectrum) / spectrum)
    high, octave = pixels[:, len(spectrum) // 2 :], window.model.settings.pitches_per_octave
    return {
        "tonal": math.log(np.abs(high[:, 4:] - high[:, :-4]).mean() / (high.mean() + 1e-9) + 0.01),
        "valleys": float(np.median(pixels[:, ::4] / spectrum[::4])),
        "held": float(np.vdot(values[:-3], values[3:]) / (np.vdot(values, values) + 1)),
        "bass": math.log(spectrum[:octave].mean() / spectrum.mean() + 0.01),
        "treble": math.log(spectrum[-octave:].mean() / spectrum.mean() + 0.01),
        "cut_shape": math.log(change.std() + 0.03),
        "cut_level": float(np.clip(change.mean(), -1, 1)),
    }
