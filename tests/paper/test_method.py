import runpy

import numpy as np
import pytest
import scipy.fft
from helpers import ROOT, analysed, attacked, song, stretch
from hypothesis import given
from hypothesis import strategies as st

from timechroma import (
    Recording,
    Settings,
    SettingsError,
    fingerprint,
    identify,
    learn_dictionary,
    make_fingerprints,
    match,
    time_chroma,
)
from timechroma.analysis.maxima import candidates
from timechroma.analysis.patches import unit
from timechroma.attacks.catalogue import Attack
from timechroma.orchestration.planning.plugins import load_methods
from timechroma.paper.dictionary import sample_patches
from timechroma.paper.identification import estimate, pair_up, vote
from timechroma.paper.matching import nearest_two
from timechroma.paper.methods import METHODS
from timechroma.reproduction.discrimination.database import Finder
from timechroma.reproduction.robustness.matches import Tolerances, count_matches

SETTINGS = Settings()


@pytest.fixture(scope="module")
def dictionary():
    return learn_dictionary(
        time_chroma(analysed(song(number)), sample_rate=8820) for number in range(3)
    )


def points_of(samples, dictionary, method="proposed"):
    load_methods()
    audio, settings = analysed(samples), Settings(**METHODS[method].reading)
    image = time_chroma(audio, settings, sample_rate=8820)
    return METHODS[method].extract(Recording(settings, audio, image, dictionary))


def test_the_dictionary_follows_its_seed():
    images = [time_chroma(analysed(song(0)), sample_rate=8820)]
    first, again, other = (learn_dictionary(images, seed=seed) for seed in (1, 1, 2))
    assert first.shape == (10, 143)
    assert np.array_equal(first, again) and not np.array_equal(first, other)


def test_fingerprints_have_zero_mean_and_unit_length(dictionary):
    vectors = points_of(song(0), dictionary)["vector"]
    assert vectors.dtype == np.float32 and len(vectors) > 400
    assert np.linalg.norm(vectors, axis=1) == pytest.approx(1, abs=1e-4)
    assert vectors.mean(axis=1) == pytest.approx(0, abs=1e-5)


def test_orders_from_1_are_those_of_a_plain_dct():
    settings = Settings(dct_orders="from_1")
    image = time_chroma(analysed(stretch(0, 0, 10)), settings, sample_rate=8820)
    points = fingerprint(image, learn_dictionary([image], settings), settings)
    point = points[(np.abs(points["time"] - 5) < 2) & (np.abs(points["row"] - 144) < 100)][0]
    frame, width = (round(point[key] / settings.frame_seconds) for key in ("time", "scale"))
    patch = image[frame - width // 2 :, int(point["row"]) - 36 :][:width, :72]
    plain = scipy.fft.dctn(patch, norm="ortho")[1:13, 1:13].ravel()
    assert point["vector"] == pytest.approx(unit(plain - plain.mean()), abs=1e-4)


def test_k_means_on_pixels_tells_loud_from_quiet_and_on_coefficients_does_not():
    image = np.zeros((2000, 288), np.float32)
    image[100::200, 100] = [1, 100] * 5
    image[101::200, 100] = [0.2, 20] * 2 + [0.9, 90] * 3  # two shapes, each quiet and loud
    for clustered, loud_apart in (("pixels", True), ("coefficients", False)):
        settings = Settings(clustered=clustered, patterns=2)
        as_coefficients = Settings(clustered="coefficients")
        shapes = sample_patches(image, candidates(image, settings), as_coefficients, seed=0)
        fits = (shapes @ learn_dictionary([image], settings).T).max(axis=1)
        assert (fits.min() < 1 - 1e-5) == loud_apart


def test_silence_has_no_points(dictionary):
    assert not len(
        fingerprint(time_chroma(np.zeros(50_000, np.float32), sample_rate=8820), dictionary)
    )


def test_the_points_are_those_of_the_plain_reference(dictionary):
    reference = runpy.run_path(str(ROOT / "benchmarks/reference.py"))
    audio = analysed(stretch(0, 0, 6))
    slow, fast = (
        reference["plain_fingerprints"](audio, dictionary),
        fingerprint(time_chroma(audio, sample_rate=8820), dictionary),
    )
    assert reference["same_points_percent"](slow, fast) > 98


@pytest.mark.parametrize("tempo", [0.8, 1.25])
def test_a_tempo_change_scales_times_and_scales(dictionary, tempo):
    before, after = (
        points_of(x, dictionary) for x in (song(0), attacked(song(0), f"tempo_{tempo}"))
    )
    after = after[after["time"] > 1]
    source, copy = match(before, after)
    assert len(source) > 50
    assert np.median(before["time"][source] / after["time"][copy]) == pytest.approx(
        tempo, rel=0.005
    )
    assert np.median(before["scale"][source] / after["scale"][copy]) == pytest.approx(
        tempo, rel=0.05
    )


@pytest.mark.parametrize(("runner_up", "passes"), [(0.51, True), (0.49, False)])
def test_equation_1(runner_up, passes):
    def at(*angles):
        vector = np.array([[np.cos(a), np.sin(a)] for a in angles], np.float32)
        return make_fingerprints(time=np.zeros(len(angles)), row=0, vector=vector)

    assert list(match(at(-runner_up, 0.3), at(0), ratio=0.6)[0]) == ([1] if passes else [])


def planted(random, a, b, shift, inliers, outliers):
    count = inliers + outliers
    song_time, scale = random.uniform(20, 35, count), random.uniform(1, 4, count)
    row = random.integers(288, size=count)
    time = a * song_time + b + random.normal(0, 0.02, count)
    query_scale, query_row = a * scale * random.normal(1, 0.01, count), (row + shift) % 288
    time[inliers:] = random.uniform(time.min(), time.max(), outliers)
    query_scale[inliers:] = random.uniform(1, 4, outliers)
    query_row[inliers:] = random.integers(288, size=outliers)
    vector = np.zeros((count, 1))
    return pair_up(
        make_fingerprints(time=time, row=query_row, scale=query_scale, vector=vector),
        make_fingerprints(time=song_time, row=row, scale=scale, vector=vector),
        np.zeros(count, int),
        288,
    )


@given(st.integers(0, 999), st.floats(0.6, 1.7), st.floats(-10, 500), st.integers(-72, 72))
def test_figure_9_recovers_a_planted_line_among_outliers(seed, a, b, shift):
    line = estimate(planted(np.random.default_rng(seed), a, b, shift, 60, 60), SETTINGS)
    assert line.stretch == pytest.approx(a, abs=0.005)
    assert line.offset == pytest.approx(b, abs=0.15)
    assert line.row_shift == shift


@pytest.mark.parametrize(("pairs_in_ten", "wins"), [(8, True), (6, False)])
def test_a_song_needs_70_percent_of_a_window(pairs_in_ten, wins):
    pairs = np.zeros(100, [("song", int), ("query_time", float)])
    pairs["query_time"], pairs["song"] = np.arange(100) / 10.1, np.arange(100) % 10 < pairs_in_ten
    assert [interval.song for interval in vote(pairs, SETTINGS)] == ([1] if wins else [])


def test_songs_in_a_mashup_are_identified(dictionary):
    songs = {str(number): points_of(song(number), dictionary) for number in range(3)}
    mashup = np.concatenate([stretch(2, 5, 25), stretch(5, 0, 15), stretch(0, 10, 30)])
    copies = identify(points_of(attacked(mashup, "tempo_1.1+pitch_2"), dictionary), songs)
    assert [copy.song for copy in copies] == ["2", "0"]
    for copy, offset in zip(copies, (5, 10 - 35), strict=True):
        assert (copy.tempo, copy.pitch_semitones) == pytest.approx((1.1, 2), abs=0.01)
        assert copy.song_start - 1.1 * copy.query_start == pytest.approx(offset, abs=0.2)


def test_approximate_search_finds_near_neighbours():
    random = np.random.default_rng(0)
    vectors = unit(random.standard_normal((21_000, 31), np.float32))
    query = unit(vectors[:200] + 0.03 * random.standard_normal((200, 31), np.float32))
    database = Finder(vectors)
    assert database.index is not None
    assert (database.nearest_two(query)[0] == np.arange(200)).mean() > 0.98
    assert np.array_equal(nearest_two(vectors, query)[0], np.arange(200))


@pytest.mark.parametrize(
    ("method", "attack"),
    [("audiosift", "pitch_2"), ("old_proposed", "pitch_-3"), ("shazam", "noise_10")],
)
def test_each_baseline_survives_what_it_should(dictionary, method, attack):
    before, after = (points_of(x, dictionary, method) for x in (song(1), attacked(song(1), attack)))
    pairs = METHODS[method].match(before, after, ratio=0.6)
    counts = count_matches(before, after, pairs, Attack.parse(attack), SETTINGS, Tolerances())
    assert counts["correct"] > 0.2 * counts["original_points"] > 20


@pytest.mark.parametrize("attack", ["original", "noise_0"])
def test_shazam_identifies_a_clip(dictionary, attack):
    clip = points_of(attacked(stretch(2, 12.34, 22), attack), dictionary, "shazam")
    votes = {}
    for number in range(4):
        whole = points_of(song(number), dictionary, "shazam")
        source, copy = METHODS["shazam"].match(whole, clip, ratio=0.6)
        offsets = np.round(whole["time"][source] - clip["time"][copy], 1)
        votes |= {(number, offset): (offsets == offset).sum() for offset in set(offsets)}
    assert max(votes, key=votes.get) == pytest.approx((2, 12.34), abs=0.1)


def test_settings_take_the_papers_symbols():
    assert Settings(m=36, l=0.2) == Settings(pitches_per_octave=36, window_seconds=0.2)
    with pytest.raises(SettingsError, match="given twice"):
        Settings(n=2, octaves=3)
