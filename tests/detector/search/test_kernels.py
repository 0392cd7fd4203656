"""The compiled loops give what plain NumPy gives."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from timechroma.analysis.image import spectra
from timechroma.detector.extraction.features import ROW_BITS
from timechroma.detector.search import kernels
from timechroma.detector.search.contrast import Contrast, Line

ROWS = 60


def some_peaks(random, frames, count):
    places = random.integers(frames, size=count) << ROW_BITS | random.integers(ROWS, size=count)
    return np.unique(places).astype(np.uint32)


def planted(random, peaks, line):
    """Return noise of variance 1, with a contrast of 3 where the line puts the peaks."""
    values = np.rint(random.normal(0, kernels.STEPS, (300, ROWS))).astype(np.int8)
    contrast = Contrast(values, np.full(values.shape, kernels.VARIANCE_STEPS, np.uint8), None)
    samples = contrast.sample(peaks, line, 0, 299)
    values[samples.frames, samples.rows] = 3 * kernels.STEPS
    return contrast


@given(st.integers(0, 999), st.integers(10, 200))
def test_the_sums_at_every_second_lag(seed, length):
    random = np.random.default_rng(seed)
    values, peaks = random.integers(-60, 60, (length, ROWS), np.int8), some_peaks(random, 90, 400)
    columns, lag_origin = kernels.as_columns(values)
    for number, total in enumerate(kernels.lag_sums(columns, peaks)):
        frames, rows = (peaks >> ROW_BITS).astype(int) - (2 * number - lag_origin), peaks & 511
        inside = (frames >= 0) & (frames < length)
        assert total == ((values[frames[inside], rows[inside]] + 2) >> 2).sum()


@given(st.integers(0, 999), st.floats(0.6, 1.7), st.integers(-5, 5))
def test_a_line_is_fitted_from_nearby(seed, tempo, shift):
    random, true = np.random.default_rng(seed), Line(tempo, 40, shift)
    peaks = some_peaks(random, 600, 2000)
    contrast = planted(random, peaks, true)
    *line, _ = kernels.fit(contrast.values, peaks, (tempo, 40.6, float(shift)), 0.0, 299.0, True)
    assert line == pytest.approx(true, abs=0.5) and line[0] == pytest.approx(tempo, abs=0.003)


def test_a_wrong_line_has_the_evidence_of_chance():
    random = np.random.default_rng(0)
    peaks = some_peaks(random, 3000, 9000)
    contrast = planted(random, peaks, Line(1, 0, 0))
    true, *wrong = (
        contrast.sample(peaks, Line(1, offset, 0), 0, 299).evidence for offset in range(0, 2700, 9)
    )
    assert true > 80 and np.std(wrong) == pytest.approx(1.2, abs=0.25)


@given(st.integers(0, 999), st.floats(0.1, 3))
def test_the_best_path_is_the_best_of_all(seed, cost):
    gains = np.random.default_rng(seed).normal(0, 1, (2, 6))

    def worth(path):
        starts = sum(now >= 0 and now != last for last, now in zip([-1, *path], path, strict=False))
        gained = sum(gains[line, frame] for frame, line in enumerate(path) if line >= 0)
        return gained - cost * max(starts - 1, 0)

    best = max(map(worth, product((-1, 0, 1), repeat=6)))
    assert worth(kernels.best_path(gains, cost).tolist()) == pytest.approx(best)


@given(st.integers(2, 70), st.integers(1, 3))
def test_the_detectors_spectra(size, count):
    frames = np.random.default_rng(size).random((count, size), np.float32)
    assert np.allclose(spectra(frames), np.fft.rfft(frames), atol=1e-4)


@given(st.integers(0, 999), st.integers(0, 70), st.floats(-5, 40), st.floats(-5, 40))
def test_the_peaks_between_two_frames(seed, count, one, other):
    peaks = some_peaks(np.random.default_rng(seed), 30, count)
    inside = (min(one, other) <= peaks >> ROW_BITS) & (peaks >> ROW_BITS <= max(one, other))
    assert kernels.between(peaks, one, other).tolist() == peaks[inside].tolist()
