"""What editors and DJs do to the order, speed and parts of a song. Samples are mono, at RATE."""

import numpy as np
import soxr
from numpy.random import Generator

from timechroma.audio.rates import RATE

OVERSAMPLING = 4  # keeps the error of linear interpolation inaudible


def shuffled(samples: np.ndarray, seconds: float, random: Generator) -> np.ndarray:
    """Pieces in an order in which none follows the one that it followed."""
    pieces = np.array_split(samples, max(2, round(len(samples) / RATE / seconds)))
    while (np.diff(order := random.permutation(len(pieces))) == 1).any():
        pass
    return np.concatenate([pieces[number] for number in order])


def with_loop(samples: np.ndarray, start: float, seconds: float, times: int) -> np.ndarray:
    """The stretch at `start` is played `times` times, and then the song goes on."""
    first, last = round(start * RATE), round((start + seconds) * RATE)
    return np.concatenate([samples[:first], np.tile(samples[first:last], times), samples[last:]])


def separated(samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The held notes, and the drums. They stand in for stems, which few songs come with."""
    import librosa

    return librosa.effects.hpss(samples, kernel_size=15, margin=(1, 2), n_fft=1024, hop_length=512)


def band(samples: np.ndarray, lowest: float, highest: float) -> np.ndarray:
    """Only what lies between two frequencies."""
    hertz = np.fft.rfftfreq(len(samples), 1 / RATE)
    kept = np.fft.rfft(samples) * ((lowest <= hertz) & (hertz <= highest))
    return np.fft.irfft(kept, len(samples))


def at_speeds(samples: np.ndarray, speeds: np.ndarray) -> np.ndarray:
    """Played as on a turntable, at one speed for each sample of the result."""
    fine = soxr.resample(samples, RATE, OVERSAMPLING * RATE)
    return np.interp(OVERSAMPLING * (speeds.cumsum() - speeds[0]), np.arange(len(fine)), fine)
