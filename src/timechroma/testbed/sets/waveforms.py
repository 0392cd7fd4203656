"""This test says whether two passages share recorded sound. It uses no system's fingerprints.

Two performances of a tune have alike spectra, but only one recording has the same phases. So each
window of one passage is placed in the other by its spectrogram, and the phases are compared there.
A time stretcher makes new phases, so a stretched passage that looks alike stays undecided.

All audio is mono at RATE, shape (samples,).
"""

from typing import NamedTuple

import numpy as np
import scipy.fft
import scipy.ndimage
import soxr
from numpy.lib.stride_tricks import sliding_window_view

from timechroma.audio.rates import RATE
from timechroma.scoring.truth import Relation

ANALYSIS_RATE, FRAME, HOP = 8820, 1024, 192  # A frame lasts 116 ms, and follows every 22 ms.
BINS = np.arange(7, 465)  # These are the frequencies from 60 to 4,000 Hz.
BLOCKS, BLOCK_FRAMES = 8, 12  # A window of about 2 s has blocks of a quarter of a second.
WINDOW = BLOCKS * BLOCK_FRAMES
# The speed may be off by these shares. They reach 14 cents, in steps that keep a window in phase.
SPEED_ERRORS = np.arange(-64, 65) / 8000
ROTATIONS = 512  # A phase may turn at this many rates.
DETAIL = 41, 15  # A spectrogram's detail departs from its mean over so many frames and bins.
FLOOR = 1e-4  # Magnitudes under this share of the highest are the codec's, and not the music's.
# The verdict's limits were set on pairs whose sharing is known, as `known_pairs` makes them.
SHARED_PEAK, SHARED_LASTING = 10, 6
DOUBTFUL_PEAK, DOUBTFUL_LASTING = 7.5, 3.5
STRETCH_SHARE, DOUBTFUL_LIKENESS = 0.01, 0.2


class Coherence(NamedTuple):
    """Both numbers say how well the phases of a window agree, in standard deviations of chance."""

    lasting: float  # Half of the blocks reach this, so a single hit does not raise it.
    peak: float  # This is for the whole window. Chance gives 5 to 7.


class Comparison(NamedTuple):
    relation: Relation  # This is SHARED, UNDECIDED or SIMILAR.
    waveform_peak: float
    control_peak: float  # This is the same peak with the frames of one passage in reverse order.
    lasting: float
    likeness: float  # This is the correlation of the spectrograms' detail.


def compare(
    first: np.ndarray, second: np.ndarray, tempo: float, semitones: float, *, of_one_album: bool
) -> Comparison:
    """Test whether `first` holds sound of `second`, at about this tempo and shift.

    Between two albums, a likeness alone is far more often chance than a stretched sample.
    """
    speed = 2 ** (semitones / 12)
    ones, others = _spectra(first, 1), _spectra(second, speed)
    alike = _detail(others) @ _detail(ones).T
    windows = [
        (ones[place : place + WINDOW], others[start : start + WINDOW])
        for start, place, _ in _placed(alike)
    ]
    coherences = [_coherence(*window) for window in windows]
    lasting, peak = best = max(coherences)
    one, other = windows[coherences.index(best)]
    stretch = tempo / speed
    stretched = np.arange(0, len(alike) - 1, stretch).round().astype(int)
    likeness = max(value for *_, value in _placed(alike[stretched]))
    if peak > SHARED_PEAK and lasting > SHARED_LASTING:
        relation = Relation.SHARED
    elif (peak > DOUBTFUL_PEAK and lasting > DOUBTFUL_LASTING) or (
        of_one_album and abs(stretch - 1) > STRETCH_SHARE and likeness > DOUBTFUL_LIKENESS
    ):
        relation = Relation.UNDECIDED
    else:
        relation = Relation.SIMILAR
    return Comparison(relation, peak, _coherence(one, other[::-1]).peak, lasting, likeness)


def _spectra(samples: np.ndarray, speed: float) -> np.ndarray:
    """Return the STFT of audio that plays at this speed, with shape (at least WINDOW, bins)."""
    played = soxr.resample(samples.astype(np.float32), RATE * speed, ANALYSIS_RATE)
    played = np.pad(played, (0, max(0, FRAME + WINDOW * HOP - len(played))))
    frames = sliding_window_view(played, FRAME)[::HOP] * np.hanning(FRAME).astype(np.float32)
    return scipy.fft.rfft(frames)[:, BINS]


def _detail(spectra: np.ndarray) -> np.ndarray:
    """Return what a spectrogram has beside its held notes and its beats, at unit length by frame.

    Both arrays have shape (frames, bins).
    """
    magnitudes = np.abs(spectra)
    detail = np.log(magnitudes + FLOOR * magnitudes.max() + 1e-12)
    for axis, size in enumerate(DETAIL):
        detail -= scipy.ndimage.uniform_filter1d(detail, size, axis)
    return detail / (np.linalg.norm(detail, axis=1, keepdims=True) + 1e-3)


def _placed(alike: np.ndarray) -> list[tuple[int, int, float]]:
    """Return each window's first frame, its best place in the other passage, and how well it fits.

    `alike` has shape (frames, frames of the other), and holds the correlation of each two.
    """
    placed, width = [], min(WINDOW, len(alike))
    for start in range(0, len(alike) - width + 1, WINDOW // 2):
        squares = sliding_window_view(alike[start : start + width], width, axis=1)
        fits = squares.diagonal(axis1=0, axis2=2).mean(axis=1)
        placed.append((start, int(fits.argmax()), float(fits.max())))
    return placed


def _coherence(one: np.ndarray, other: np.ndarray) -> Coherence:
    """Find the speed and the lag at which two STFTs of shape (WINDOW, bins) agree best in phase.

    An error in the speed turns each bin's phase steadily, and a lag turns it from bin to bin. Both
    are therefore found by Fourier transforms.
    """
    cross = one * other.conj()
    phases = cross / (np.abs(cross) + np.float32(1e-20))
    turns = SPEED_ERRORS[:, None] * BINS * HOP / FRAME  # These are the turns in each frame.
    # The middle frame goes first, so that a rounded rate turns the phases least.
    times = np.arange(WINDOW) - WINDOW // 2
    centred = np.zeros((ROTATIONS, len(BINS)), np.complex64)
    centred[times] = phases
    rates = np.rint(turns * ROTATIONS).astype(int) % ROTATIONS
    sums = np.take_along_axis(scipy.fft.fft(centred, axis=0), rates, axis=0)
    heights = _over_chance(sums)
    speed, lag = np.unravel_index(np.abs(heights).argmax(), heights.shape)
    steady = phases * np.exp(-2j * np.pi * times[:, None] * turns[speed])
    blocks = _over_chance(steady.reshape(BLOCKS, BLOCK_FRAMES, -1).sum(axis=1))[:, lag]
    in_phase = (blocks * np.exp(-1j * np.angle(heights[speed, lag]))).real
    return Coherence(float(np.sort(in_phase)[BLOCKS // 2]), float(np.abs(heights[speed, lag])))


def _over_chance(sums: np.ndarray) -> np.ndarray:
    """Turn cross-spectra of shape (spectra, bins) into correlations of shape (spectra, lags).

    They are complex, because a filter may turn all phases alike. Each part has unit variance.
    """
    power = np.sum(np.abs(sums) ** 2, axis=1, keepdims=True)
    return scipy.fft.ifft(sums, FRAME, norm="forward") / np.sqrt(power / 2 + 1e-12)
