"""These tests check the situations that a detector meets against known truth."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import scipy.signal
from helpers import SONG_SECONDS, analysed, assert_copy, attacked, song, stretch, tone, voice
from hypothesis import given, settings
from hypothesis import strategies as st

from timechroma import Copy, compare
from timechroma.attacks.catalogue import Attack
from timechroma.attacks.mashups import join
from timechroma.audio.rates import RATE
from timechroma.corpus.synthesis import generate_song
from timechroma.detector.extraction.features import decode, song_features
from timechroma.detector.extraction.model import default_model
from timechroma.detector.search.pipeline import Search
from timechroma.detector.storage.memory import in_memory


def find(library, samples):
    return library.find(samples, sample_rate=RATE)


def numbers(copies):
    return [int(Path(copy.song).stem) for copy in copies]


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "tempo_0.53",
        "atempo_1.87",
        "pitch_-11.3",
        "speed_1.9",
        "noise_0",
        "eq_40",
        "reverb_0.6+noise_15",
        "highpass_300+lowpass_3400+noise_20",
        "tempo_1.12+pitch_2.4+noise_10+mp3_32",
    ],
)
def test_an_attacked_clip_is_found_with_its_change(library, name):
    attack = Attack.parse(name)
    (copy,) = find(library, attacked(stretch(1, 10, 22), name))
    assert numbers([copy]) == [1]
    assert_copy(copy, (0, 12 / attack.tempo), (10, 22), attack.tempo, attack.semitones)


@pytest.mark.slow
@settings(max_examples=8)
@given(st.integers(0, 3), st.floats(0, 28), st.floats(0.7, 1.4), st.floats(-6, 6))
def test_any_clip_tempo_and_pitch(library, number, start, tempo, semitones):
    name = f"tempo_{tempo:.3f}+pitch_{semitones:.2f}"
    (copy,) = find(library, attacked(stretch(number, start, start + 12), name))
    assert numbers([copy]) == [number]
    assert_copy(copy, (0, 12 / tempo), (start, start + 12), tempo, semitones)


def test_three_seconds_are_enough(library):
    assert numbers(find(library, stretch(3, 20, 23))) == [3]


def test_other_songs_give_no_row(library):
    assert find(library, np.concatenate([song(4), song(5)])) == []


def test_a_shared_part_is_no_claim_on_the_whole_at_any_threshold():
    def part(number, *hertz):
        band = scipy.signal.butter(8, hertz, "bandpass", fs=RATE, output="sos")
        # The songs are generated. In some real ones, a part this loud holds most points and is
        # reported.
        samples = scipy.signal.sosfilt(band, generate_song(number, SONG_SECONDS))
        return samples / samples.std()

    shared = 3 * part(0, 250, 700)
    one, other = (shared + part(n, 60, 200) + part(n, 900, 4000) for n in (1, 2))
    copies = compare(one, other[10 * RATE : 20 * RATE], sample_rate=RATE, threshold=0.05)
    assert copies and all(copy.partial for copy in copies)
    (whole,) = compare(one, one[10 * RATE : 20 * RATE], sample_rate=RATE)
    assert not whole.partial


def test_every_stored_point_has_itself_as_nearest_neighbour():
    features = song_features([analysed(song(0))], default_model())
    ids, _ = in_memory({"song": features}, default_model()).look_up(decode(features.codes))
    assert (ids == features.places[:, None]).any(axis=1).all()


def test_a_whole_song_against_itself():
    padded = np.pad(song(0), (2 * RATE, 5 * RATE))
    (copy,) = compare(padded, padded, sample_rate=RATE)
    assert_copy(copy, (0, 47), (0, 47))
    assert copy.score > 0.8


@pytest.mark.parametrize("lead", [0, 0.013, 0.4, 7])
def test_lead_in_only_shifts_the_answer(library, lead):
    (copy,) = find(library, np.pad(stretch(2, 15, 25), (round(lead * RATE), 0)))
    assert_copy(copy, (lead, lead + 10), (15, 25))


def steady_sounds():
    noise = np.random.default_rng(0).standard_normal(30 * RATE)
    time = np.arange(30 * RATE) / RATE
    return {
        "silence": 0 * noise,
        "hiss": noise / 20,
        "pink hiss": np.fft.irfft(np.fft.rfft(noise) / np.sqrt(np.arange(15 * RATE + 1) + 30)),
        "hum": sum(tone(50 * k, 30, RATE) / k for k in range(1, 8)) + noise / 1000,
        "tone": np.round(tone(440, 30, RATE) * 3e4) / 3e4,
        "clicks": np.arange(30 * RATE) % (RATE // 2) == 0,
        "beeps": tone(1000, 30, RATE) * np.exp(-(time % 0.5) * 200),
        "noisy clicks": noise * np.exp(-(time % 0.6) * 300) + noise[::-1] / 3000,
    }


@pytest.mark.slow
@pytest.mark.parametrize("kind", steady_sounds())
def test_featureless_sound_matches_nothing_even_itself(kind):
    sound = np.pad(steady_sounds()[kind].astype(np.float32), RATE)
    assert compare(sound, sound, sample_rate=RATE) == []


def test_a_loop_gives_one_row_at_its_best_place():
    bar = stretch(0, 0, 8)
    looped = np.concatenate([bar, bar, bar, stretch(1, 0, 6), bar, bar])
    (copy,) = compare(looped, looped[11 * RATE : 29 * RATE], sample_rate=RATE)
    assert_copy(copy, (0, 18), (11, 29))
    (copy,) = compare(looped, looped, sample_rate=RATE)
    assert_copy(copy, (0, 46), (0, 46))


def test_a_mix_with_a_repeat_an_absent_song_and_changes(library):
    parts = [
        (0, 5, "tempo_1.25"),
        (4, 0, "original"),
        (2, 20, "pitch_-3"),
        (0, 25, "original"),
        (0, 2, "original"),
    ]
    copies = find(
        library, np.concatenate([attacked(stretch(n, s, s + 10), a) for n, s, a in parts])
    )
    assert numbers(copies) == [0, 2, 0, 0]
    assert_copy(copies[0], (0, 8), (5, 15), 1.25, within=1)
    assert_copy(copies[1], (18, 28), (20, 30), 1, -3, within=1)
    assert_copy(copies[2], (28, 38), (25, 35), within=1)
    assert_copy(copies[3], (38, 48), (2, 12), within=1)


def test_crossfaded_songs_get_a_row_each(library):
    mix, _ = join([(stretch(n, 10, 25), Copy("", 0, 0, 0, 0, 1, 0, 1)) for n in (3, 1)], 5)
    first, second = find(library, mix)
    assert numbers([first, second]) == [3, 1]
    assert first.query_end > 11 and second.query_start < 14


def test_songs_laid_over_each_other_get_a_row_each(library):
    one, other = stretch(0, 10, 25), stretch(2, 20, 35)
    assert sorted(numbers(find(library, one / one.std() + other / other.std()))) == [0, 2]


def test_a_voice_does_not_hide_the_song(library):
    music, talk = stretch(1, 5, 17), voice(12)
    assert numbers(find(library, music / music.std() + talk / talk.std())) == [1]


def test_a_moving_pitch_fader_is_followed(library):
    speed = np.interp(np.arange(38 * RATE) / RATE, [0, 10, 25, 38], [1, 1, 1.06, 1.06])
    copies = find(library, np.interp(speed.cumsum(), np.arange(len(song(0))), song(0)))
    assert set(numbers(copies)) == {0}
    assert copies[0].query_start < 0.5 and copies[-1].query_end > 37.5
    for before, after in pairwise(copies):
        assert after.query_start == pytest.approx(before.query_end, abs=0.1)
    assert (copies[0].tempo, copies[-1].tempo) == pytest.approx((1, 1.06), abs=0.01)


@settings(max_examples=10)
@given(st.integers(0, 2**32 - 1), st.integers(70, 900))
def test_features_from_blocks_equal_those_from_one_piece(seed, block_frames):
    random = np.random.default_rng(seed)
    audio = analysed(song(0))[: random.integers(20_000, 350_000)]
    pieces = np.split(audio, np.sort(random.integers(len(audio), size=5)))
    whole = song_features([audio], default_model(), block_frames=10**6)
    blocked = song_features(pieces, default_model(), block_frames=block_frames)
    assert np.array_equal(whole.places, blocked.places) and whole.seconds == blocked.seconds
    # Matrix products of other sizes round differently in the last bit.
    assert (whole.codes != blocked.codes).mean() < 1e-3


def test_any_number_of_cores_gives_the_same_rows(library):
    mix = [analysed(np.concatenate([stretch(n, 3, 17 + n) for n in (2, 4, 0, 1)]))]
    one, three = (Search(threads=n).copies(mix, library._searchable()) for n in (1, 3))
    assert one == three and numbers(one) == [2, 0, 1]
