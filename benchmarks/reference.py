"""This plain version of the paper's method is a yardstick for speed.

It uses librosa's STFT, and a SciPy DCT for each patch.
"""

import librosa
import numpy as np
import scipy.fft
import scipy.ndimage

from timechroma.analysis.image import bands, fold
from timechroma.analysis.records import make_fingerprints
from timechroma.analysis.settings import Settings
from timechroma.paper.fingerprints import scale_widths

SETTINGS = Settings()
FILTERBANK = np.zeros((SETTINGS.fft_size // 2 + 1, SETTINGS.pitches), np.float32)
for pitches, bins, weights in bands(SETTINGS):
    FILTERBANK[bins, pitches] = weights


def plain_fingerprints(samples: np.ndarray, dictionary: np.ndarray) -> np.ndarray:
    """Return the fingerprint records, of shape (points,), for mono audio of shape (samples,).

    `dictionary` has shape (patterns, 143).
    """
    spectrum = librosa.stft(
        samples,
        n_fft=SETTINGS.fft_size,
        win_length=SETTINGS.window_samples,
        hop_length=SETTINGS.hop_samples,
    )
    energy = np.maximum(np.abs(spectrum.T) ** 2 @ FILTERBANK, 0)
    image = fold(energy, SETTINGS.rows)
    highest = scipy.ndimage.maximum_filter(image, (21, 19), mode=("constant", "wrap"))
    widths = scale_widths(SETTINGS)
    reach, half_height = widths.max() // 2, SETTINGS.patch_rows // 2
    padded = np.pad(np.pad(image, ((reach,) * 2, (0, 0))), ((0, 0), (half_height,) * 2), "wrap")
    points = []
    for frame, row in np.argwhere((image == highest) & (image > 0)):
        vectors = []
        for width in widths:
            first = frame + reach - width // 2
            patch = padded[first : first + width, row : row + SETTINGS.patch_rows]
            vector = scipy.fft.dctn(patch, norm="ortho")[:12, :12].ravel()[1:]
            vectors.append((vector - vector.mean()) / np.linalg.norm(vector - vector.mean()))
        correlation = np.array(vectors) @ dictionary.T
        votes = np.bincount(correlation.argmax(axis=1))
        if votes.max() > len(widths) / 2:
            scale = correlation[:, votes.argmax()].argmax()
            points.append((frame, row, widths[scale], votes.argmax(), vectors[scale]))
    frames, rows, scales, patterns, fingerprints = map(np.array, zip(*points, strict=True))
    return make_fingerprints(
        time=frames * SETTINGS.frame_seconds,
        row=rows,
        scale=scales * SETTINGS.frame_seconds,
        pattern=patterns,
        vector=fingerprints,
    )


def same_points_percent(one: np.ndarray, other: np.ndarray) -> float:
    """Return the percentage of all points that both arrays of fingerprint records have.

    Two points are the same if they agree in time, row, scale and pattern.
    """
    first, second = (
        set(points[["time", "row", "scale", "pattern"]].tolist()) for points in (one, other)
    )
    return 100 * len(first & second) / len(first | second)
