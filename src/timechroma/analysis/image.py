"""Compute the time-chroma image from samples (the paper's section III-A).

Images have shape (frames, rows). Frame k is centred on k × `frame_seconds`; row 0 is f0.
"""

import math
import os
from collections.abc import Iterable, Iterator
from functools import lru_cache
from numbers import Real

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from timechroma.analysis.checks import with_settings
from timechroma.analysis.settings import ImageSettings
from timechroma.audio.mixdown import stream_array
from timechroma.audio.rates import MAX_CHANNELS
from timechroma.errors import AudioError, SettingsError

SILENT_ENERGY = 1e-12  # This is 120 dB below a full-scale tone.
CHUNK_FRAMES = 128
BLOCK_SAMPLES = 1 << 17
BAND_PITCHES = 24
MIN_SAMPLE_RATE = 100  # A lower number was probably meant in kHz.
RATE_ADVICE = (
    "pass sample_rate= in Hz, such as sample_rate=22050 after librosa.load(path), "
    "or sample_rate=8820 after timechroma.load_audio(path)"
)


def time_chroma(
    samples: np.ndarray, settings: ImageSettings | None = None, *, sample_rate: float | None = None
) -> np.ndarray:
    """Compute the time-chroma image of some audio (the paper's section III-A).

    The image is a spectrogram whose rows are equal steps of pitch, in which pitches that lie
    `settings.octaves` apart share a row. A pitch shift only rolls it, and a tempo change only
    stretches it.

    Parameters
    ----------
    samples : numpy.ndarray, shape (samples,), (channels, samples) or (samples, channels)
        The audio as floats, in which full scale is 1. The shorter axis is taken for the channels,
        which are averaged. Where two channels cancel out, half their difference is taken instead.
    settings : Settings, optional
        The method's settings, which must be the same at every step. The default is `Settings()`.
    sample_rate : float
        The rate of `samples` in Hz, which must be given. The audio is resampled from it to
        `settings.sample_rate`.

    Returns
    -------
    numpy.ndarray, shape (frames, rows)
        The image as float32. Time is the first axis, unlike in librosa. Frame k is centred on
        k × `settings.frame_seconds`, and `row_to_hz` gives a row's frequency. The array and its
        slices remember `settings`, so that later steps can refuse other ones. Arithmetic and
        `numpy.save` drop that record, and then only the shape and the values are checked.

    Raises
    ------
    AudioError
        If the samples are empty, are not floats, hold NaN, or have another shape.
    SettingsError
        If `sample_rate` is missing or is not a rate in Hz.

    Examples
    --------
    >>> import librosa, timechroma
    >>> samples, rate = librosa.load("my-music/1.wav")
    >>> image = timechroma.time_chroma(samples, sample_rate=rate)
    >>> image.shape
    (1604, 288)
    """
    settings = settings or ImageSettings()
    if not isinstance(settings, ImageSettings):
        raise SettingsError(f"settings must be a Settings, not {settings!r}; {RATE_ADVICE}")
    if sample_rate is None:
        raise SettingsError(f"time_chroma needs the rate of its samples; {RATE_ADVICE}")
    if not isinstance(sample_rate, Real) or not MIN_SAMPLE_RATE <= float(sample_rate) < math.inf:
        raise SettingsError(
            f"sample_rate must be in Hz, and at least {MIN_SAMPLE_RATE}, not {sample_rate!r}"
        )
    samples = _checked_samples(samples)
    if samples.ndim == 2 or sample_rate != settings.sample_rate:
        blocks = stream_array(samples, rate=sample_rate, sample_rate=settings.sample_rate)
        samples = np.concatenate([np.empty(0, np.float32), *blocks])
    return with_settings(to_pixels(energy_image(samples, settings), settings.pixel), settings)


def _checked_samples(samples: np.ndarray) -> np.ndarray:
    """Return audio of shape (samples,) or (samples, channels), or say what is wrong with it."""
    if isinstance(samples, str | os.PathLike | tuple):
        raise AudioError(
            f"samples: expected an array, not a {type(samples).__name__}; "
            "read a file with `samples, rate = librosa.load(path)`"
        )
    samples = np.asarray(samples)
    if not samples.size:
        raise AudioError(f"samples of shape {samples.shape}: the audio is empty")
    if samples.dtype.kind != "f":
        raise AudioError(
            f"samples of dtype {samples.dtype}: expected floats with a full scale of 1; "
            "divide 16-bit samples by 32768"
        )
    if samples.ndim not in (1, 2) or (samples.ndim == 2 and min(samples.shape) > MAX_CHANNELS):
        raise AudioError(
            f"samples of shape {samples.shape}: expected (samples,), (channels, samples) or "
            f"(samples, channels), with at most {MAX_CHANNELS} channels"
        )
    if not np.isfinite(samples).all():
        raise AudioError("samples: they hold NaN or infinite values; see numpy.nan_to_num")
    return samples.T if len(samples) < samples.shape[-1] else samples


def row_to_hz(row: np.ndarray | float, settings: ImageSettings | None = None) -> np.ndarray:
    """Turn rows of the time-chroma image into frequencies.

    A row sums pitches that lie `settings.octaves` apart. This gives the lowest of them.

    Parameters
    ----------
    row : float or numpy.ndarray of any shape
        The rows, counted from 0. They may be fractional.
    settings : Settings, optional
        The method's settings, which must be the same at every step. The default is `Settings()`.

    Returns
    -------
    float or numpy.ndarray, in the shape of `row`
        The frequencies in Hz.

    Examples
    --------
    >>> import librosa, timechroma
    >>> timechroma.row_to_hz([0, 72, 144])
    array([ 80., 160., 320.])
    >>> print(librosa.hz_to_note(timechroma.row_to_hz(177)))
    A4
    """
    settings = settings or ImageSettings()
    return settings.lowest_hz * 2 ** (np.asarray(row, float) / settings.pitches_per_octave)


def energy_image(samples: np.ndarray, settings: ImageSettings) -> np.ndarray:
    """Compute the image of energies, shape (frames, m × n), from which `to_pixels` makes any.

    `samples` is mono at `settings.sample_rate`, shape (samples,).
    """
    blocks = np.split(samples, range(BLOCK_SAMPLES, len(samples), BLOCK_SAMPLES))
    return np.concatenate([fold(chunk, settings.rows) for chunk in pitch_energy(blocks, settings)])


def spectra(frames: np.ndarray) -> np.ndarray:
    """Return the real FFTs, shape (frames, size // 2 + 1), of `frames`, shape (frames, size).

    On x86, OpenCV's FFT is two to three times as fast as SciPy's.
    """
    import cv2

    size = frames.shape[1]
    pairs = np.empty((len(frames), size // 2 * 2 + 2), np.float32)
    # OpenCV omits the imaginary parts that are always 0: the first, and for even sizes the last.
    pairs[:, -1] = 0
    cv2.dft(frames, pairs[:, 1 : size + 1], flags=cv2.DFT_ROWS)
    pairs[:, 0], pairs[:, 1] = pairs[:, 1], 0
    return pairs.view(np.complex64)


def pitch_energy(blocks: Iterable[np.ndarray], settings: ImageSettings) -> Iterator[np.ndarray]:
    """Yield the energy in each pitch filter, in chunks of shape (frames, pitches).

    Each block of mono audio has shape (samples,). Chunks start at fixed frames, so the result does
    not depend on how the input was cut.
    """
    window, hop = settings.window_samples, settings.hop_samples
    taper = np.hanning(window + 1)[:-1].astype(np.float32)
    padded = np.zeros((CHUNK_FRAMES, settings.fft_size), np.float32)

    def analyse(samples: np.ndarray) -> np.ndarray:
        frames = sliding_window_view(samples, window)[::hop]
        np.multiply(frames, taper, out=padded[: len(frames), :window])
        power = np.abs(spectra(padded[: len(frames)]))
        power *= power
        energy = np.empty((len(frames), settings.pitches), np.float32)
        for pitches, bins, weights in bands(settings):
            np.matmul(power[:, bins], weights, out=energy[:, pitches])
        energy *= energy > SILENT_ENERGY
        return energy

    chunk_samples = (CHUNK_FRAMES - 1) * hop + window
    pending = np.zeros(window // 2, np.float32)
    for block in blocks:
        # Damaged float files hold values whose square would overflow.
        pending = np.concatenate([pending, np.clip(block, -1e10, 1e10)], dtype=np.float32)
        while len(pending) >= chunk_samples:
            yield analyse(pending[:chunk_samples])
            pending = pending[CHUNK_FRAMES * hop :]
    pending = np.pad(pending, (0, window - window // 2))
    for start in range(0, len(pending) - window + 1, CHUNK_FRAMES * hop):
        yield analyse(pending[start : start + chunk_samples])


def fold(energy: np.ndarray, rows: int) -> np.ndarray:
    """Sum the pitches that lie `rows` apart, which gives the paper's chroma^n.

    `energy` has shape (frames, pitches), and the result has shape (frames, rows).
    """
    folded = np.zeros((len(energy), rows), np.float32)
    for start in range(0, energy.shape[1], rows):
        layer = energy[:, start : start + rows]
        folded[:, : layer.shape[1]] += layer
    return folded


def to_pixels(energy: np.ndarray, pixel: str) -> np.ndarray:
    """Turn energies of any shape into the kind of pixel that `pixel` names."""
    if pixel == "magnitude":
        return np.sqrt(energy)
    if pixel == "log":
        return np.log1p(energy / max(energy.mean(), SILENT_ENERGY))
    return energy


def filter_gain(distance: np.ndarray) -> np.ndarray:
    """Return a filter's gain at `distance` pitches from its centre, in an array of any shape.

    The gain is flat, with a cosine edge. Neighbouring filters cross at one half, so together they
    keep all the energy.
    """
    return np.cos(np.pi * np.clip(np.abs(distance) - 0.25, 0, 0.5)) ** 2


@lru_cache(maxsize=8)
def bands(settings: ImageSettings) -> list[tuple[slice, slice, np.ndarray]]:
    """Return the filterbank as small dense blocks of (pitches, FFT bins, weights).

    The weights have shape (bins, pitches).

    Low filters are narrower than an FFT bin. Each filter is therefore integrated over a cubic
    interpolation of the spectrum, which leaves no row empty and no peak stuck to a bin.
    """
    steps = 32
    distance = ((np.arange(steps) + 0.5) / steps - 0.5) * 1.5
    pitch = np.arange(settings.pitches)[:, None]
    hertz = settings.lowest_hz * 2 ** ((pitch + distance) / settings.pitches_per_octave)
    position = hertz * settings.fft_size / settings.sample_rate
    full_scale_tone = 3 * settings.window_samples * settings.fft_size / 32
    area = filter_gain(distance) * np.gradient(position, axis=1) / full_scale_tone
    bands = []
    for start in range(0, settings.pitches, BAND_PITCHES):
        pitches = slice(start, min(start + BAND_PITCHES, settings.pitches))
        near_bins = position[pitches, :, None].astype(int) + np.arange(-1, 3)
        share = _cubic(near_bins - position[pitches, :, None]) * area[pitches, :, None]
        near_bins = np.clip(near_bins, 0, settings.fft_size // 2)
        bins = slice(near_bins.min(), near_bins.max() + 1)
        weights = np.zeros((bins.stop - bins.start, len(near_bins)))
        np.add.at(
            weights, (near_bins - bins.start, np.arange(len(near_bins))[:, None, None]), share
        )
        bands.append((pitches, bins, weights.astype(np.float32)))
    return bands


def _cubic(offset: np.ndarray) -> np.ndarray:
    """Evaluate the Catmull-Rom interpolation kernel at offsets within ±2, of any shape."""
    x = np.abs(offset)
    return np.where(x <= 1, (1.5 * x - 2.5) * x**2 + 1, ((-0.5 * x + 2.5) * x - 4) * x + 2)
