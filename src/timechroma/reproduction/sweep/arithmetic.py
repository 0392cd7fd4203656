"""The cost of fingerprinting as a count of arithmetic, which is the same on every run.

It counts the additions and multiplications of the Fourier transforms and the matrix products.
"""

import math

from timechroma.analysis.image import bands
from timechroma.analysis.settings import FingerprintSettings
from timechroma.paper.fingerprints import scale_widths

REAL_FFT = 2.5  # operations, times N log2 N
MULTIPLY_ADD = 2


def operations_per_second(settings: FingerprintSettings, candidates_per_second: float) -> float:
    """For one second of audio, from its samples to its fingerprints."""
    fourier = REAL_FFT * settings.fft_size * math.log2(settings.fft_size)
    filters = MULTIPLY_ADD * sum(weights.size for _, _, weights in bands(settings))
    frames = int(scale_widths(settings).max())
    coefficients = settings.time_coefficients * settings.chroma_coefficients
    along_chroma = frames * settings.patch_rows * settings.chroma_coefficients
    along_time = settings.scales * coefficients * frames / 2  # patches are folded in the middle
    correlations = settings.scales * coefficients * settings.patterns
    per_candidate = MULTIPLY_ADD * (along_chroma + along_time + correlations)
    return (fourier + filters) / settings.frame_seconds + candidates_per_second * per_candidate
