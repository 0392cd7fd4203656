"""These tests check faint, short, cut and reversed copies against known truth."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from helpers import analysed, assert_copy, attacked, song, stretch, voice
from hypothesis import given, settings
from hypothesis import strategies as st

from timechroma import Copy
from timechroma.attacks import edits
from timechroma.attacks.mashups import join
from timechroma.attacks.scenes import Scenery, simulate_room
from timechroma.audio.rates import RATE
from timechroma.detector.extraction.features import song_features
from timechroma.detector.extraction.image import image_chunks
from timechroma.detector.extraction.model import default_model
from timechroma.detector.search import settings as search_settings
from timechroma.detector.search.contrast import contrast_of, relief_of
from timechroma.detector.search.pipeline import Search, windows
from timechroma.detector.search.score import default_classifier
from timechroma.detector.storage.memory import in_memory
from timechroma.testbed.sets.training.solos import singing


def find(library, samples, **options):
    return library.find(samples, sample_rate=RATE, **options)


def numbers(copies):
    return {int(Path(copy.song).stem) for copy in copies}


def level(samples):
    return samples / samples.std()


def under_voice(music, decibels):
    return level(music) + level(voice(len(music) / RATE)) * 10 ** (decibels / 20)


def in_hiss(music, decibels):
    noise = np.random.default_rng(1).standard_normal(len(music))
    return level(music) + noise * 10 ** (decibels / 20)


def between_others(samples):
    return np.concatenate([level(stretch(4, 5, 9)), level(samples), level(stretch(5, 5, 9))])


def test_music_far_under_a_voice(library):
    (copy,) = find(library, under_voice(stretch(1, 5, 15), 20))
    assert numbers([copy]) == {1}
    assert_copy(copy, (0, 10), (5, 15), within=1)


@pytest.mark.parametrize("decibels", [14, 20])
@pytest.mark.parametrize("number", [0, 2, 3])
def test_music_under_a_voice_is_one_row_at_an_unchanged_tempo(library, number, decibels):
    (copy,) = find(library, under_voice(stretch(number, 5, 15), decibels))
    assert_copy(copy, (0, 10), (5, 15), within=1)


@pytest.mark.slow
def test_a_singer_is_not_taken_for_another():
    singers = [singing(30, np.random.default_rng(seed)) for seed in range(6)]
    model = default_model()
    stored = {
        str(n): song_features([analysed(singer)], model) for n, singer in enumerate(singers[:3])
    }
    copies = Search().copies([analysed(np.concatenate(singers[2:]))], in_memory(stored, model))
    assert {copy.song for copy in copies} == {"2"} and max(copy.query_end for copy in copies) < 31


def test_changed_music_under_a_voice(library):
    music = attacked(stretch(2, 5, 17), "tempo_1.2+pitch_-2")
    (copy,) = find(library, under_voice(music, 12))
    assert_copy(copy, (0, 10), (5, 17), 1.2, -2, within=1)


@pytest.mark.parametrize(("number", "expected"), [(3, {3}), (4, set())])
def test_through_a_room_and_a_phone(library, number, expected):
    random = np.random.default_rng(0)
    scenery = Scenery([voice(20)], [simulate_room(random)])
    query = scenery.through_phone(stretch(number, 10, 15), 3, random)
    assert numbers(find(library, query)) == expected


@pytest.mark.slow
@pytest.mark.parametrize("leak", [0, 1e-4])
@pytest.mark.parametrize("band", [(0, 700), (0, 1000), (0, 1500), (1000, RATE)])
@pytest.mark.parametrize("number", range(4))
def test_a_copy_is_sure_when_a_filter_has_emptied_a_band(library, number, band, leak):
    music = stretch(number, 5, 15)
    (copy,) = find(library, edits.band(music, *band) + leak * music)
    assert numbers([copy]) == {number}
    assert_copy(copy, (0, 10), (5, 15), within=1)
    assert copy.score > 0.5


def test_evidence_grows_with_length(library):
    noisy = in_hiss(song(0), 19)
    short, long = (find(library, noisy[: seconds * RATE], threshold=0.01) for seconds in (3, 40))
    best = max(long, key=lambda copy: copy.score)
    assert numbers([best]) == {0} and best.query_end - best.query_start > 35
    assert best.score > 0.1 + max((copy.score for copy in short), default=0.15)


@pytest.mark.slow
@pytest.mark.parametrize("start", [3, 14, 25])
def test_a_second_song_is_found_whenever_it_comes_in(library, start):
    first = level(attacked(song(0), "tempo_1.1+noise_10"))
    first[start * RATE : (start + 8) * RATE] += level(stretch(1, 10, 18)) / 2
    assert numbers(find(library, first)) == {0, 1}


def test_a_higher_threshold_only_hides_rows(library):
    mix = np.concatenate([under_voice(stretch(0, 5, 10), 14), 5 * level(stretch(1, 5, 15))])
    faint, clear = find(library, mix)
    assert find(library, mix, threshold=(faint.score + clear.score) / 2) == [clear]


def test_two_changed_seconds_between_other_music(library):
    sample = attacked(stretch(0, 20, 22.2), "tempo_1.1+pitch_2")
    (copy,) = find(library, between_others(sample))
    assert numbers([copy]) == {0}
    assert (copy.query_start, copy.query_end) == pytest.approx((4, 6), abs=0.6)


def test_pieces_in_another_order(library):
    starts = [14, 11, 18, 10, 16, 13, 19, 12, 17, 15]
    copies = find(library, np.concatenate([stretch(2, start, start + 1) for start in starts]))
    assert numbers(copies) == {2} and len(copies) >= 9
    for copy in copies:
        piece = round(copy.query_start)
        times = copy.query_start, copy.query_end, copy.song_start
        assert times == pytest.approx((piece, piece + 1, starts[piece]), abs=0.25)
    assert np.median([copy.tempo for copy in copies]) == 1


def test_a_loop_leaves_no_hole(library):
    copies = find(library, edits.with_loop(stretch(1, 10, 22), 5, 1, 5))
    assert numbers(copies) == {1}
    assert copies[0].query_start < 0.3 and copies[-1].query_end > 15.7
    for before, after in pairwise(copies):
        assert after.query_start == pytest.approx(before.query_end, abs=0.1)


def test_a_row_reaches_far_into_its_fades(library):
    parts = [level(stretch(number, 10, 25)) for number in (4, 1, 5)]
    mix, _ = join([(part, Copy("", 0, 0, 0, 0, 1, 0, 1)) for part in parts], 4)
    (copy,) = find(library, mix)
    assert 10.7 < copy.query_start < 12 and 25 < copy.query_end < 26.3


def test_an_interruption_is_not_bridged(library):
    music = level(stretch(1, 5, 30))
    music[10 * RATE : 14 * RATE] = level(stretch(4, 10, 14))
    before, after = find(library, music)
    assert (before.query_end, after.query_start) == pytest.approx((10, 14), abs=0.7)


@settings(max_examples=5)
@given(st.integers(0, 3), st.floats(0, 28), st.sampled_from([(1, 0), (1.1, 2)]))
def test_a_reversed_copy_keeps_its_starts_before_its_ends(library, number, start, change):
    clip = attacked(stretch(number, start, start + 11), "tempo_{}+pitch_{}".format(*change))
    (copy,) = find(library, np.pad(clip[::-1], (2 * RATE, 0)))
    assert copy.reversed and numbers([copy]) == {number}
    assert_copy(copy, (2, 2 + 11 / change[0]), (start, start + 11), *change, within=0.6)


def test_other_music_under_a_voice_or_reversed_gives_no_row(library):
    assert find(library, np.concatenate([under_voice(song(4), 10), song(5)[::-1]])) == []


def test_pieces_do_not_creep_into_similar_music(library):
    similar = np.concatenate([song(4), song(5)])[::-1][: 60 * RATE]
    similar = edits.at_speeds(similar, np.full(40 * RATE, 1.3))
    (copy,) = find(library, np.concatenate([similar, stretch(2, 10, 25)]))
    assert copy.query_start > 38.5


def test_a_band_of_hiss_counts_for_little_beside_one_of_music():
    music = analysed(stretch(1, 5, 15))
    low = np.fft.irfft(np.fft.rfft(music) * (np.fft.rfftfreq(len(music), 1 / 8820) < 300))
    query = low + 0.006 * low.std() * np.random.default_rng(0).standard_normal(len(low))
    settings = default_model().settings
    pixels = np.concatenate(list(image_chunks([query.astype(np.float32)], settings)))
    power = (contrast_of(*relief_of(pixels, settings))[0].astype(float) ** 2).mean(axis=0)
    assert power[200:].sum() < 0.1 * power[:140].sum()


def test_a_larger_library_asks_for_more_evidence_only_against_chance():
    classifier = default_classifier()
    # The copy's rival is chance in the first row, and similar music in the second.
    outputs = np.array([[0, -20, 5, 0], [-30, 0, 5, 0]])
    odds = [classifier.odds_of(outputs, 43_000 * hours)[:, 0] for hours in (10, 200, 2000)]
    sizes, rises = classifier.chance_by_size
    assert rises[0] == 0 and rises[1] > 0.3 and all(np.diff(rises) >= 0)
    at_sizes = [classifier.odds_of(outputs, np.expm1(size))[0, 0] for size in sizes]
    assert at_sizes == pytest.approx(odds[0][0] - rises, abs=1e-6)
    # Beyond the largest size that the training measures, nothing is extrapolated.
    assert classifier.odds_of(outputs, 43_000 * 70_000)[:, 0] == pytest.approx(odds[-1])
    assert odds[0][1] == pytest.approx(odds[-1][1], abs=0.01)


def test_only_the_best_faint_hypotheses_are_aligned(monkeypatch):
    model = default_model()
    songs = in_memory({str(n): song_features([analysed(song(n))], model) for n in range(4)}, model)
    window = next(windows([analysed(stretch(5, 5, 15))], model))

    def aligned_songs():
        return {alignment.song for alignment, _ in Search().measured(window, songs)}

    monkeypatch.setattr(search_settings, "SHIFTED_LEAD", 0)  # Chance is then measured too.
    monkeypatch.setattr(search_settings, "CLEAR_EVIDENCE", 0)
    assert len(aligned_songs()) > search_settings.FAINT_SONGS
    monkeypatch.setattr(search_settings, "CLEAR_EVIDENCE", np.inf)
    assert 0 < len(aligned_songs()) <= search_settings.FAINT_SONGS


def test_most_chance_is_not_measured_and_a_shifted_second_is(monkeypatch):
    model = default_model()
    songs = in_memory({str(n): song_features([analysed(song(n))], model) for n in range(4)}, model)
    query = np.r_[song(4), attacked(stretch(0, 5, 6.2), "pitch_3"), song(5)]

    def measured():
        blocks = windows([analysed(query)], model)
        return [measures for block in blocks for _, measures in Search().measured(block, songs)]

    kept = measured()
    assert max(kept, key=lambda measures: measures["lead"])["pitch"] == pytest.approx(
        0.25, abs=0.01
    )
    monkeypatch.setattr(search_settings, "SHIFTED_LEAD", 0)
    assert len(measured()) > 1.5 * len(kept)
