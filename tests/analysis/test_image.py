import numpy as np
import pytest
import scipy.fft
import scipy.ndimage
from helpers import tone
from hypothesis import given
from hypothesis import strategies as st

from timechroma import Settings, SettingsError, time_chroma
from timechroma.analysis.image import pitch_energy
from timechroma.analysis.maxima import local_maxima
from timechroma.analysis.patches import centred_basis, patch_coefficients, whole_basis

seeds = st.integers(0, 2**32 - 1)


def test_440_hz_lands_in_row_177():
    assert (
        time_chroma(tone(440, 1), sample_rate=8820)[20].argmax() == 177
    )  # 72 log2(440 / 80) = 177.08


@given(st.floats(120, 4000), st.sampled_from([12, 36, 72]), st.integers(1, 4), st.floats(40, 110))
def test_any_tone_lands_in_its_row(hertz, m, n, f0):
    image = time_chroma(
        tone(hertz, 1), Settings(pitches_per_octave=m, octaves=n, lowest_hz=f0), sample_rate=8820
    )
    off = (image[20].argmax() - m * np.log2(hertz / f0)) % (m * n)
    assert min(off, m * n - off) < 0.8


@pytest.mark.slow
@given(st.integers(-60, 60))
def test_a_pitch_shift_rolls_the_image(rows):
    def profile(shift):
        chord = sum(tone(80 * 2 ** ((row + shift) / 72), 1) for row in (215, 262, 340))
        return time_chroma(chord, sample_rate=8820)[20]

    fits = [np.roll(profile(0), roll) @ profile(rows) for roll in range(288)]
    assert np.argmax(fits) == rows % 288


def test_times_do_not_drift():
    samples = np.zeros(8820 * 121, np.float32)
    samples[8820 * 120] = 1
    assert time_chroma(samples, sample_rate=8820).sum(
        axis=1
    ).argmax() * Settings().frame_seconds == pytest.approx(120, abs=0.013)


def test_noise_leaves_no_row_empty_and_silence_all():
    noise = np.random.default_rng(0).standard_normal(8820).astype(np.float32)
    assert time_chroma(noise, Settings(octaves=6), sample_rate=8820)[:, :416].mean(axis=0).min() > 0
    assert not time_chroma(np.zeros(8820, np.float32), sample_rate=8820).any()


@given(seeds)
def test_how_the_audio_is_cut_changes_nothing(seed):
    random = np.random.default_rng(seed)
    samples = random.standard_normal(random.integers(1, 90_000)).astype(np.float32)
    pieces = np.split(samples, np.sort(random.integers(len(samples), size=6)))
    whole, cut = (np.concatenate(list(pitch_energy(b, Settings()))) for b in ([samples], pieces))
    assert np.array_equal(whole, cut)


@given(seeds, st.integers(1, 12), st.integers(1, 9), st.booleans())
def test_maxima_equal_scipys(seed, frames, rows, wrap):
    image = (
        np.random.default_rng(seed).permutation(600 * 40).reshape(600, 40).astype(np.float32) + 1
    )
    mode = ("constant", "wrap" if wrap else "constant")
    highest = scipy.ndimage.maximum_filter(image, (2 * frames + 1, 2 * rows + 1), mode=mode)
    maxima = local_maxima(image, frame_radius=frames, row_radius=rows, wrap=wrap)
    assert np.array_equal(maxima, np.nonzero(image == highest))


@given(seeds, st.integers(10, 80), st.integers(0, 287))
def test_the_fast_patch_dct_equals_scipys(seed, reach, row):
    image = np.random.default_rng(seed).random((200, 288), np.float32)
    (fast,) = patch_coefficients(
        image,
        np.array([100]),
        np.array([row]),
        time_basis=centred_basis(np.array([2 * reach + 1, 161]), 12),
        row_basis=whole_basis(72, 12),
    )
    patch = image[100 - reach : 101 + reach].take(range(row - 36, row + 36), axis=1, mode="wrap")
    assert fast[0, 0] == pytest.approx(
        scipy.fft.dctn(patch, norm="ortho")[:12, :12].ravel(), abs=1e-3
    )


@pytest.mark.parametrize(
    ("key", "value"),
    [("overlap", 1), ("lowest_hz", 5000), ("window_seconds", 100), ("octaves", 0), ("pixel", "x")],
)
def test_bad_settings_are_named(key, value):
    with pytest.raises(SettingsError, match=key):
        Settings(**{key: value})
