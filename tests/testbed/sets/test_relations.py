"""Test the verdict on shared sound, with songs whose sharing is known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import soundfile
import soxr
from helpers import song

from timechroma.attacks.catalogue import Attack
from timechroma.audio.rates import RATE
from timechroma.copies import Copy
from timechroma.corpus.songs import Song
from timechroma.scoring.pairs import pair
from timechroma.scoring.truth import NUMBERS, Truth, rows_of
from timechroma.testbed.sets.relations import by_collection, compare_waveforms
from timechroma.testbed.sets.training import trackers
from timechroma.testbed.sets.waveforms import compare
from timechroma.testbed.systems.labelling import labelled

PLAYED = Copy("a", 0, 8, 0, 8, 1, 0, 20)


def passage(number, seconds=8):
    samples = song(number)[: seconds * RATE]
    return samples / samples.std()


def at_speed(samples, semitones):
    return soxr.resample(samples, RATE * 2 ** (semitones / 12), RATE)[: 8 * RATE]


def songs_of(folder, collection="album", **signals):
    for name, samples in signals.items():
        soundfile.write(folder / f"{name}.flac", samples / 20, RATE)
    return {
        name: Song(name, name, collection, "", len(samples) / RATE, folder / f"{name}.flac")
        for name, samples in signals.items()
    }


def relations_of(songs, row):
    stretches = Truth.of_copies({"q": [PLAYED]}, "b").stretches
    pairs = pair(rows_of({"q": [row]}), Truth(stretches, by_collection(songs.values())))
    return list(compare_waveforms(pairs.false, songs)["relation"])


@pytest.mark.parametrize("seed", range(6))
def test_a_layer_is_shared_at_any_speed_even_if_the_row_is_a_little_off(seed):
    random = np.random.default_rng(seed)
    semitones, error = random.uniform(-3, 3), random.uniform(-0.06, 0.06)
    first = passage(0) + 0.7 * at_speed(passage(2, 12), semitones)
    claim = 2 ** (semitones / 12), semitones + error
    verdicts = [
        compare(first, passage(1) + gain * passage(2), *claim, of_one_album=True).relation
        for gain in (0.7, 0)
    ]
    assert verdicts == ["shared", "similar"]


def test_a_single_hit_is_not_shared():
    hit = 5 * np.random.default_rng(0).standard_normal(RATE // 5)
    first, second = (
        passage(n) + np.pad(hit, (n * RATE, (8 - n) * RATE - len(hit))) for n in (1, 2)
    )
    comparison = compare(first, second, 1, 0, of_one_album=True)
    assert comparison.relation == "similar"


def test_a_stretched_copy_is_undecided_only_within_an_album():
    stretched = Attack.parse("tempo_1.2").apply(passage(0), np.random.default_rng(0))
    verdicts = [
        compare(stretched, passage(0), 1.2, 0, of_one_album=album).relation
        for album in (True, False)
    ]
    assert verdicts == ["undecided", "similar"]


def test_a_row_is_followed_backwards_and_four_cents_off(tmp_path):
    songs = songs_of(tmp_path, a=passage(0) + at_speed(passage(2, 9), 0.04)[::-1], b=passage(2))
    row = replace(PLAYED, song="b", pitch_semitones=np.nan, tempo=np.nan)
    assert relations_of(songs, replace(row, reversed=True)) == ["shared"]
    assert relations_of(songs, row) == ["similar"]


def test_modules_share_only_instruments_whatever_their_waveforms_say(tmp_path):
    songs = songs_of(tmp_path, trackers.PACKAGE, a=passage(0), b=passage(0))
    assert relations_of(songs, replace(PLAYED, song="b")) == []


def test_no_row_of_two_songs_that_share_sound_is_learned_as_false(tmp_path):
    songs = songs_of(
        tmp_path, a=passage(0) + passage(2), b=np.r_[passage(2), passage(1)], c=passage(3)
    )
    rows = [replace(PLAYED, song=name) for name in "bbc"]
    rows[1] = replace(rows[1], song_start=8, song_end=16)
    table = rows_of({"q": rows})
    found = pd.concat(
        [table[["query", "song"]], table[[*NUMBERS, "reversed"]].add_prefix("row_")], axis=1
    )
    assert list(labelled(found, {"q": [PLAYED]}, songs)["kind"]) == [
        "sample",
        "undecided",
        "related",
    ]
