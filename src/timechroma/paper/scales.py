"""Give the widths at which a patch is tried, and the DCT bases that make all widths alike."""

import numpy as np

from timechroma.analysis.patches import centred_basis, standardise, whole_basis
from timechroma.analysis.settings import FingerprintSettings


def scale_widths(settings: FingerprintSettings) -> np.ndarray:
    """Return the patch widths in frames, shape (scales,).

    They rise by equal ratios, because a tempo change multiplies scales.
    """
    return odd_frames(
        np.geomspace(
            settings.shortest_scale_seconds, settings.longest_scale_seconds, settings.scales
        ),
        settings.frame_seconds,
    )


def odd_frames(seconds: np.ndarray, frame_seconds: float) -> np.ndarray:
    """Round seconds, of any shape, to odd frame counts, so that a patch has a middle frame."""
    return 2 * (seconds / frame_seconds // 2).astype(int) + 1


def bases(widths: np.ndarray, settings: FingerprintSettings) -> dict:
    """Return the `time_basis` and `row_basis` of `patch_coefficients` for `widths`, in frames."""
    first = settings.first_order
    return {
        "time_basis": centred_basis(widths, first + settings.time_coefficients)[:, first:],
        "row_basis": whole_basis(settings.patch_rows, first + settings.chroma_coefficients)[first:],
    }


def as_vectors(coefficients: np.ndarray, settings: FingerprintSettings) -> np.ndarray:
    """Turn DCT coefficients, shape (..., q × r), into fingerprint vectors, (..., length)."""
    return standardise(coefficients, has_dc=settings.first_order == 0)
