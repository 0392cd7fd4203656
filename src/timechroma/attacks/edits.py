"""These edits change the order, speed and parts of a song, as editors and DJs do.

All audio is mono at RATE, shape (samples,).
"""

import numpy as np
import soxr
from numpy.random import Generator

from timechroma.audio.rates import RATE

OVERSAMPLING = 4  # This keeps the error of linear interpolation inaudible.


def shuffled(samples: np.ndarray, seconds: float, random: Generator) -> np.ndarray:
    """Cut the audio into pieces, and order them so that none follows the one that it followed."""
    pieces = np.array_split(samples, max(2, round(len(samples) / RATE / seconds)))
    while (np.diff(order := random.permutation(len(pieces))) == 1).any():
        pass
    return np.concatenate([pieces[number] for number in order])


def with_loop(samples: np.ndarray, start: float, seconds: float, times: int) -> np.ndarray:
    """Play the stretch that begins at the second `start` several `times`, and then go on."""
    first, last = round(start * RATE), round((start + seconds) * RATE)
    return np.concatenate([samples[:first], np.tile(samples[first:last], times), samples[last:]])


def separated(samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the harmonic and percussive parts. They stand in for stems, which few songs have."""
    import librosa

    return librosa.effects.hpss(samples, kernel_size=15, margin=(1, 2), n_fft=1024, hop_length=512)


def band(samples: np.ndarray, lowest: float, highest: float) -> np.ndarray:
    """Keep only the frequencies from `lowest` to `highest`, in hertz."""
    hertz = np.fft.rfftfreq(len(samples), 1 / RATE)
    spectrum = np.fft.rfft(samples) * ((lowest <= hertz) & (hertz <= highest))
    return np.fft.irfft(spectrum, len(samples))


def at_speeds(samples: np.ndarray, speeds: np.ndarray) -> np.ndarray:
    """Play as a turntable does. `speeds` has a factor for each output sample, shape (samples,)."""
    oversampled = soxr.resample(samples, RATE, OVERSAMPLING * RATE)
    positions = OVERSAMPLING * (speeds.cumsum() - speeds[0])
    return np.interp(positions, np.arange(len(oversampled)), oversampled)
