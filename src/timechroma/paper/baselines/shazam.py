"""Shazam (Wang, 2003) hashes pairs of spectrogram peaks as (f1, f2, Δt), and matches exactly."""

from dataclasses import dataclass

import numpy as np

from timechroma.analysis.maxima import local_maxima
from timechroma.analysis.records import make_fingerprints
from timechroma.analysis.settings import ImageSettings
from timechroma.paper.methods import Recording, method

LOOK_AHEAD_PEAKS = 32


@dataclass(frozen=True)
class Tuning:
    """Sizes are in frames and bins. `unique` drops a repeated hash, as equation 1 would."""

    fft_size: int = 256
    hop: int = 256
    frame_radius: int = 2
    bin_radius: int = 20
    zone_frames: int = 64
    zone_bins: int = 32
    fan_out: int = 5
    unique: int = 0


def match_hashes(
    reference: np.ndarray, query: np.ndarray, *, ratio: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the indices, each of shape (matches,), of every pair of equal hashes.

    Both sets of fingerprints have shape (points,). There is no ratio test.
    """
    order = np.argsort(reference["vector"][:, 0], kind="stable")
    hashes, query_hashes = reference["vector"][order, 0], query["vector"][:, 0]
    first = np.searchsorted(hashes, query_hashes, "left")
    counts = np.searchsorted(hashes, query_hashes, "right") - first
    rank = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
    return order[np.repeat(first, counts) + rank], np.repeat(np.arange(len(query)), counts)


@method(
    label="Shazam",
    needs=("samples",),
    match=match_hashes,
    searchable=False,
    choices={
        "unique": (0, 1),
        "fft_size": (512, 256, 1024, 2048),
        "hop": (256, 128, 512),
        "frame_radius": (4, 2, 8, 12),
        "bin_radius": (12, 6, 20, 40),
        "fan_out": (3, 1, 5),
    },
)
def shazam(recording: Recording, **choices: int) -> np.ndarray:
    return peak_pairs(recording.samples, recording.settings, Tuning(**choices))


def peak_pairs(samples: np.ndarray, settings: ImageSettings, tuning: Tuning) -> np.ndarray:
    """Return the hashes of mono audio, shape (samples,), as fingerprints of shape (points,)."""
    import librosa

    spectrum = np.abs(librosa.stft(samples, n_fft=tuning.fft_size, hop_length=tuning.hop)).T
    hertz = librosa.fft_frequencies(sr=settings.sample_rate, n_fft=tuning.fft_size)
    spectrum[:, hertz < settings.lowest_hz] = 0
    # Peaks in the noise floor would only lower the share that survives an attack.
    spectrum *= spectrum > spectrum.mean(axis=1, keepdims=True)
    frames, bins = local_maxima(
        spectrum, frame_radius=tuning.frame_radius, row_radius=tuning.bin_radius, wrap=False
    )
    later = np.arange(len(frames))[:, None] + np.arange(1, LOOK_AHEAD_PEAKS + 1)
    exists = later < len(frames)
    later = np.where(exists, later, 0)
    gap = frames[later] - frames[:, None]
    in_zone = exists & (gap > 1) & (gap < tuning.zone_frames)
    in_zone &= np.abs(bins[later] - bins[:, None]) < tuning.zone_bins
    anchor, nth = np.nonzero(in_zone & (in_zone.cumsum(axis=1) <= tuning.fan_out))
    shape = (len(hertz), len(hertz), tuning.zone_frames)
    hashes = np.ravel_multi_index((bins[anchor], bins[later[anchor, nth]], gap[anchor, nth]), shape)
    pitch = settings.pitches_per_octave * np.log2(hertz[bins[anchor]] / settings.lowest_hz)
    points = make_fingerprints(
        time=frames[anchor] * tuning.hop / settings.sample_rate,
        row=pitch % settings.rows,
        vector=hashes.astype(np.int32)[:, None],
    )
    _, hash_index, times_seen = np.unique(hashes, return_inverse=True, return_counts=True)
    return points[times_seen[hash_index] == 1] if tuning.unique else points
