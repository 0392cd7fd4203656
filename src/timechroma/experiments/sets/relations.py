"""Whether two songs hold one recording, judged on their waveforms and not by the detector.

Two performances of one tune have alike spectra, but only one recording has the same phases.
"""

import numpy as np
import scipy.fft
import soxr

from timechroma.audio.rates import RATE
from timechroma.copies import Copy
from timechroma.corpus.songs import Song

BAND_HERTZ = (60, 4000)
# A sample is shared if the peak is this high, and so many times that of the control.
LEAST_PEAK, LEAST_RATIO = 15, 2.5
UNTESTED = {"waveform_peak": np.nan, "control_peak": np.nan, "shares_sample": False}


def evidence(playing: Song, true: Copy, reported: Song, row: Copy) -> dict[str, float]:
    """The peak between a false row's stretch and what played, and a control: the same, reversed."""
    played = playing.read(true.song_start, true.song_end - true.song_start)
    claimed = reported.read(row.song_start, min(row.song_end - row.song_start, 30))
    # A sampler changes tempo and pitch together, by whole semitones.
    speed = 2 ** (round(row.pitch_semitones - true.pitch_semitones) / 12)
    claimed = soxr.resample(claimed, RATE * speed, RATE)
    peak, control = (coherence(played, samples) for samples in (claimed, claimed[::-1]))
    is_shared = peak > max(LEAST_PEAK, LEAST_RATIO * control)
    return {"waveform_peak": peak, "control_peak": control, "shares_sample": is_shared}


def coherence(one: np.ndarray, other: np.ndarray) -> float:
    """The peak of the whitened cross-correlation, in standard deviations. Chance gives 5 to 10."""
    length = scipy.fft.next_fast_len(len(one) + len(other), real=True)
    cross = scipy.fft.rfft(one, length) * scipy.fft.rfft(other, length).conj()
    hertz = scipy.fft.rfftfreq(length, 1 / RATE)
    cross *= ((BAND_HERTZ[0] < hertz) & (hertz < BAND_HERTZ[1])) / (np.abs(cross) + 1e-12)
    lags = np.abs(scipy.fft.irfft(cross, length))
    return float(lags.max() / (np.sqrt(np.mean(lags**2)) + 1e-12))
