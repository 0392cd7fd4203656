"""The cost of fingerprinting, as measured time and as a count of arithmetic.

The count is the same on every run. It covers the Fourier transforms and the matrix products.
"""

import math
import time
from collections.abc import Sequence

import numpy as np

from timechroma.analysis.image import bands, time_chroma
from timechroma.analysis.settings import FingerprintSettings
from timechroma.paper.fingerprints import fingerprint
from timechroma.paper.scales import scale_widths

REAL_FFT = 2.5  # operations, times N log2 N
MULTIPLY_ADD = 2
TIMING_ROUNDS = 7


def operations_per_second(settings: FingerprintSettings, candidates_per_second: float) -> float:
    """Count the operations that turn one second of samples into fingerprints."""
    fourier = REAL_FFT * settings.fft_size * math.log2(settings.fft_size)
    filters = MULTIPLY_ADD * sum(weights.size for _, _, weights in bands(settings))
    frames = int(scale_widths(settings).max())
    coefficients = settings.time_coefficients * settings.chroma_coefficients
    along_chroma = frames * settings.patch_rows * settings.chroma_coefficients
    along_time = settings.scales * coefficients * frames / 2  # patches are folded in the middle
    correlations = settings.scales * coefficients * settings.patterns
    per_candidate = MULTIPLY_ADD * (along_chroma + along_time + correlations)
    return (fourier + filters) / settings.frame_seconds + candidates_per_second * per_candidate


def extraction_costs(
    samples: np.ndarray, forms: Sequence[tuple[np.ndarray, FingerprintSettings]]
) -> list[float]:
    """Time the fingerprinting, in core-seconds an hour, for each dictionary and its settings.

    The forms take turns, so that a change in the machine's load hardly moves their ratio.
    """
    fastest = [math.inf] * len(forms)
    for _ in range(TIMING_ROUNDS):
        for number, (patterns, settings) in enumerate(forms):
            start = time.process_time()
            fingerprint(
                time_chroma(samples, settings, sample_rate=settings.sample_rate), patterns, settings
            )
            spent = (time.process_time() - start) * settings.sample_rate / len(samples)
            fastest[number] = min(fastest[number], 3600 * spent)
    return fastest
