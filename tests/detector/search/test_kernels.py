"""The fast routines give what the plain ones give."""

import numpy as np
import pytest
from helpers import assert_copy, attacked, stretch
from hypothesis import given
from hypothesis import strategies as st

from timechroma.analysis.patches import strips
from timechroma.audio.rates import RATE
from timechroma.detector.extraction.image import spectra
from timechroma.detector.search import alignment, kernels


@given(st.integers(0, 9), st.integers(1, 40), st.integers(1, 9))
def test_compiled_strips(reach, height, orders):
    random = np.random.default_rng(height)
    pixels, basis = random.random((30, 25), np.float32), random.random((orders, height), np.float32)
    frames, rows = np.array([reach, 15, 29 - reach]), np.array([0, 11, 24])
    (plain,) = strips(pixels, frames, rows, length=2 * reach + 1, row_basis=basis, wrap=False)
    assert np.allclose(kernels.strips(pixels, frames, rows, 2 * reach + 1, basis), plain, 1e-5)
    with pytest.raises(IndexError):
        kernels.strips(pixels, frames + 1, rows, 2 * reach + 1, basis)


def test_a_copy_is_verified_alike_in_a_long_query(library, monkeypatch):
    query = attacked(stretch(1, 5, 17), "tempo_1.2+pitch_3")
    (plain,) = library.find(query, sample_rate=RATE)
    monkeypatch.setattr(alignment, "LONG_FRAMES", 0)
    (compiled,) = library.find(query, sample_rate=RATE)
    assert_copy(compiled, (0, 10), (5, 17), 1.2, 3)
    assert compiled.score == pytest.approx(plain.score, abs=1e-3)


@given(st.integers(2, 70), st.integers(1, 3))
def test_the_detectors_spectra(size, count):
    frames = np.random.default_rng(size).random((count, size), np.float32)
    assert np.allclose(spectra(frames), np.fft.rfft(frames), atol=1e-4)
