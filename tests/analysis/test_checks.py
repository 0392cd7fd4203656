"""The public functions refuse what they cannot use, and name the cause."""

import pickle

import numpy as np
import pytest
from helpers import analysed, stretch, tone

from timechroma import (
    AudioError,
    Settings,
    SettingsError,
    find_candidates,
    fingerprint,
    identify,
    learn_dictionary,
    make_fingerprints,
    match,
    row_to_hz,
    time_chroma,
)

SAMPLES = stretch(1, 5, 25)


@pytest.fixture(scope="module")
def image():
    return time_chroma(SAMPLES, sample_rate=22050)


@pytest.fixture(scope="module")
def dictionary(image):
    return learn_dictionary([image])


@pytest.mark.parametrize("rate", [8000, 8820, 22050, 44100.0, np.int64(48000)])
def test_a_tone_keeps_its_pitch_and_length_at_any_rate(rate):
    image = time_chroma(tone(440, 2, rate), sample_rate=rate)
    assert len(image) == 81
    assert row_to_hz(image[40].argmax()) == pytest.approx(440, abs=1)


def test_a_song_at_another_rate_is_unchanged(image, dictionary):
    song = fingerprint(time_chroma(analysed(SAMPLES), sample_rate=8820), dictionary)
    (copy,) = identify(fingerprint(image, dictionary), {"song": song})
    assert (copy.tempo, copy.pitch_semitones) == pytest.approx((1, 0), abs=1e-3)


@pytest.mark.parametrize("axis", [0, 1])
@pytest.mark.parametrize("phase", [1, -1])
def test_stereo_gives_the_image_of_mono(image, axis, phase):
    stereo = np.stack([SAMPLES, phase * SAMPLES], axis=axis)
    assert np.array_equal(time_chroma(stereo, sample_rate=22050), image)


@pytest.mark.parametrize("rate", [None, 0, 22.05, np.nan, "22050"])
def test_the_rate_is_required_in_hertz(rate):
    with pytest.raises(SettingsError, match=r"sample_rate.*Hz"):
        time_chroma(SAMPLES, sample_rate=rate)
    with pytest.raises(SettingsError, match="sample_rate=22050"):
        time_chroma(SAMPLES, 22050)


@pytest.mark.parametrize(
    ("samples", "cause"),
    [
        (np.empty(0), "empty"),
        (np.array([0, np.nan]), "NaN"),
        (np.zeros(99, np.int16), "int16"),
        (np.zeros((99, 99)), "channels"),
        ("song.wav", "librosa.load"),
        ((SAMPLES, 22050), "tuple"),
    ],
)
def test_bad_samples_are_refused(samples, cause):
    with pytest.raises(AudioError, match=cause):
        time_chroma(samples, sample_rate=22050)


def test_bad_images_are_refused(image, dictionary):
    for bad, cause in (
        (image.T, "transposed"),
        (np.array(image).T, "transposed"),
        (image[:288].T, "transposed"),
        (np.array(image[:, :72]), "octaves=4"),
        (image[:0], "empty"),
        (image * np.nan, "NaN"),
        (image * 1j, "complex"),
        (SAMPLES, r"expected \(frames, 288\)"),
    ):
        with pytest.raises(SettingsError, match=cause):
            fingerprint(bad, dictionary)
        with pytest.raises(SettingsError, match=cause):
            learn_dictionary([bad])
        with pytest.raises(SettingsError, match=cause):
            find_candidates(bad)
    for images, cause in (([], "none"), (image, r"pass \[image\]")):
        with pytest.raises(SettingsError, match=cause):
            learn_dictionary(images)


@pytest.mark.parametrize(("key", "value"), [("pixel", "log"), ("lowest_hz", 55), ("overlap", 0.5)])
def test_other_settings_are_named_although_the_shapes_agree(image, dictionary, key, value):
    settings = Settings(**{key: value})
    other_image = time_chroma(SAMPLES, settings, sample_rate=22050)
    for same in (other_image, other_image[9:].copy(), pickle.loads(pickle.dumps(other_image))):
        with pytest.raises(SettingsError, match=f"image: made with {key}={value!r}"):
            fingerprint(same, dictionary)
    with pytest.raises(SettingsError, match=f"dictionary: made with {key}="):
        fingerprint(other_image, dictionary, settings)
    points = fingerprint(image, dictionary)
    other_points = fingerprint(other_image, np.asarray(dictionary), settings)
    with pytest.raises(SettingsError, match=f"reference: made with {key}="):
        match(points[points["time"] > 1], other_points)
    with pytest.raises(SettingsError, match=f"song 'a': made with {key}="):
        identify(points, {"a": other_points})
    with pytest.raises(SettingsError, match=f"query: made with {key}="):
        identify(other_points, {"a": other_points})


def test_plain_arrays_work(image, dictionary, tmp_path):
    np.savez(tmp_path / "saved.npz", image=image, dictionary=dictionary)
    with np.load(tmp_path / "saved.npz") as saved:
        points = fingerprint(saved["image"], saved["dictionary"])
        with pytest.raises(SettingsError, match=r"expected \(patterns, 144\)"):
            fingerprint(saved["image"], saved["dictionary"], Settings(dct_orders="from_1"))
    assert np.array_equal(points, fingerprint(image, dictionary))
    assert type(image**2) is np.ndarray and type(image.max()) is np.float32
    assert len(find_candidates(image**0.5, Settings(pixel="magnitude")))


def test_a_dictionary_serves_other_radii_and_scales(image, dictionary):
    settings = Settings(peak_radius_seconds=0.5, scales=5, stable_share=1e-6)
    points, candidates = fingerprint(image, dictionary, settings), find_candidates(image, settings)
    assert points[["time", "row"]].tolist() == candidates.tolist() != []


def test_mismatched_fingerprints_are_refused(image, dictionary):
    points = fingerprint(image, dictionary)
    for bad, cause in (
        (make_fingerprints(time=[0], row=0, vector=np.ones((1, 5))), "length 5"),
        (make_fingerprints(time=[0], row=0, vector=np.full((1, 143), np.nan)), "NaN"),
        (image, "expected fingerprints"),
    ):
        with pytest.raises(SettingsError, match=cause):
            match(bad, points)
        with pytest.raises(SettingsError, match=cause):
            identify(points, {"song": bad})
    with pytest.raises(SettingsError, match="mapping"):
        identify(points, points)
    with pytest.raises(SettingsError, match="one for each time"):
        make_fingerprints(time=[0, 1], row=0, vector=np.ones((1, 5)))
