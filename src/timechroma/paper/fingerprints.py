"""Feature points and their fingerprints (the paper's section III-B)."""

import numpy as np

from timechroma.analysis.maxima import candidates
from timechroma.analysis.patches import centred_basis, patch_coefficients, standardise, whole_basis
from timechroma.analysis.records import make_fingerprints
from timechroma.analysis.settings import FingerprintSettings


def fingerprint(
    image: np.ndarray, dictionary: np.ndarray, settings: FingerprintSettings | None = None
) -> np.ndarray:
    """The fingerprints of an image's stable points; see `make_fingerprints` for the fields."""
    settings = settings or FingerprintSettings()
    frames, rows = candidates(image, settings)
    widths = scale_widths(settings)
    chunks = patch_coefficients(image, frames, rows, **bases(widths, settings))
    stable, pattern, scale, vector = (
        np.concatenate(column)
        for column in zip(*(_select(c, dictionary, settings) for c in chunks), strict=True)
    )
    return make_fingerprints(
        time=frames * settings.frame_seconds,
        row=rows,
        scale=widths[scale] * settings.frame_seconds,
        pattern=pattern,
        vector=vector,
    )[stable]


def scale_widths(settings: FingerprintSettings) -> np.ndarray:
    """Patch widths in frames. Equal ratios, because a tempo change multiplies scales."""
    return odd_frames(
        np.geomspace(
            settings.shortest_scale_seconds, settings.longest_scale_seconds, settings.scales
        ),
        settings.frame_seconds,
    )


def odd_frames(seconds: np.ndarray, frame_seconds: float) -> np.ndarray:
    """The nearest odd frame counts, so that a patch has a middle frame."""
    return 2 * (seconds / frame_seconds // 2).astype(int) + 1


def bases(widths: np.ndarray, settings: FingerprintSettings) -> dict:
    """The `time_basis` and `row_basis` arguments of `patch_coefficients`."""
    return {
        "time_basis": centred_basis(widths, settings.time_coefficients),
        "row_basis": whole_basis(settings.patch_rows, settings.chroma_coefficients),
    }


def _select(
    coefficients: np.ndarray, dictionary: np.ndarray, settings: FingerprintSettings
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Stability, type, scale index and fingerprint, from patches (points, scales, q × r)."""
    points, scales, size = coefficients.shape
    # Patterns have zero mean, so the patches' means matter only for their lengths.
    flat = coefficients.reshape(-1, size)[:, 1:]
    total = flat @ np.ones(size - 1, np.float32)
    squares = np.einsum("ij,ij->i", flat, flat) - total**2 / (size - 1)
    correlation = flat @ dictionary.T / np.sqrt(np.maximum(squares, 1e-36))[:, None]
    correlation = correlation.reshape(points, scales, len(dictionary))

    wins = correlation.argmax(axis=2)[..., None] == np.arange(len(dictionary))
    votes = wins.sum(axis=1)
    pattern = votes.argmax(axis=1)
    point = np.arange(points)
    scale = correlation[point, :, pattern].argmax(axis=1)
    stable = votes[point, pattern] > settings.stable_share * scales
    return stable, pattern, scale, standardise(coefficients[point, scale])
