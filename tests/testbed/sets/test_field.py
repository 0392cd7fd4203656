"""Test the field's queries and measures, on answers that are perfect, empty and wrong."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import soundfile
from helpers import song, voice

from timechroma import Copy, TimechromaError
from timechroma.attacks.scenes import Scenery
from timechroma.audio.rates import RATE
from timechroma.corpus.songs import Song
from timechroma.scoring.pairs import pair
from timechroma.scoring.truth import Relation, Truth, rows_of
from timechroma.scoring.views import field, listings
from timechroma.testbed.sets.exporting import query_id, truth_table
from timechroma.testbed.sets.field import queries, stereo
from timechroma.testbed.sets.relations import compare_waveforms, with_shared
from timechroma.testbed.sets.roles import (
    DEVELOPMENT_GAMES,
    Part,
    development_songs,
    part_of,
    roles,
)

TRUE = Copy("a", 4, 14, 0, 10, 1, 0, 1)


def rows(*spans):
    return [replace(TRUE, query_start=start, query_end=end) for start, end in spans]


def paired(answers, truth, references):
    rows = rows_of({query_id(name): copies for name, copies in answers.items()})
    return pair(rows, Truth.of(truth_table(truth, references)))


def is_found(answer, wanted):
    return field.by_query(paired({"a@b": answer}, {"a@b": wanted}, "ab"))["found"].item()


def described(songs):
    return pd.DataFrame({"title": list(songs), "collection": "test"}, list(songs))


def as_song(folder, name, samples):
    soundfile.write(path := folder / f"{name}.flac", samples / np.abs(samples).max(), RATE)
    return Song(name, name, "test", str(path), len(samples) / RATE, path)


@pytest.mark.parametrize(
    ("spans", "expected"),
    [
        ([(4, 14)], (10, 0, False)),
        ([], (0, 0, False)),
        ([(3, 8), (10, 14.5)], (8, 1.5, True)),
        ([(4, 12), (5, 6), (11, 13)], (9, 0, False)),
    ],
)
def test_coverage_counts_each_second_once(spans, expected):
    measured = field.coverage(rows_of({"q": [*rows(*spans), replace(TRUE, song="b")]}), TRUE)
    assert (measured["covered"], measured["outside"], measured["holed"]) == expected


def test_a_query_is_found_only_with_all_its_songs_and_in_the_right_direction():
    other = replace(TRUE, song="b")
    assert is_found([TRUE, other], [TRUE, other])
    assert not is_found([TRUE], [TRUE, other])
    assert not is_found([TRUE], [replace(TRUE, reversed=True)])


def test_speech_is_as_much_louder_as_was_asked():
    music, steady = song(0)[: 5 * RATE], np.random.default_rng(0).standard_normal(9 * RATE)
    mixed = Scenery([steady], []).under_speech(music, 15, np.random.default_rng(0))
    assert 20 * np.log10((mixed - music).std() / music.std()) == pytest.approx(15, abs=0.1)


@pytest.mark.parametrize("games", [[""], [*DEVELOPMENT_GAMES, "one", "other", "third"]])
def test_the_two_sets_share_no_song_and_no_game(tmp_path, games):
    songs = [Song(str(n), str(n), games[n % len(games)], "", 60, tmp_path) for n in range(200)]
    seen, test = set(development_songs(songs)), set().union(*part_of(roles(songs), "test"))
    assert seen and test and not seen & test and len(seen | test) == 200
    assert {song.collection for song in seen} & {song.collection for song in test} <= {""}


@pytest.mark.slow
def test_the_truth_scores_full_marks_and_a_wrong_song_is_counted(tmp_path):
    songs = {str(n): as_song(tmp_path, str(n), song(n)) for n in range(4)}
    part = Part([songs["0"], songs["1"]], [songs["2"], songs["3"]])
    Scenery([voice(30)], [np.ones(1)]).write(tmp_path / "scenery.npz")
    scenery, options = Scenery.read(tmp_path / "scenery.npz"), {"clips": 1, "absent_clips": 1}
    truth = {n: t for n, _, t in queries(part, scenery, options, 0, slice(0, 31))}
    perfect = {
        name: [copy for copy in copies if copy.song in "01"] for name, copies in truth.items()
    }
    wrong = {name: rows((0, 5))[: name.startswith("absent")] for name in truth}
    wrong = {name: [replace(row, song="0") for row in copies] for name, copies in wrong.items()}
    for answers, percent, alarms in ((perfect, 100, [0, 0]), (wrong, 0, [2, 0])):
        pairs = paired(answers, truth, {"0", "1"})
        tables = field.tables(pairs, described(songs), compare_waveforms(pairs.false, songs))
        scores = [*tables["found"]["found_percent"], *tables["found"]["first_percent"]]
        scores += [*tables["parts"]["found_percent"], *tables["stretches"]["covered_percent"]]
        assert scores == pytest.approx([percent] * len(scores))
        assert tables["alarms"]["false"].tolist() == alarms
        if percent:
            assert set(tables["parts"]["partial_percent"]) == {100}
            assert set(tables["found"]["partial_percent"]) == {0}


def test_the_labs_false_rows_are_tested_for_a_shared_sample(tmp_path):
    sample = np.random.default_rng(0).standard_normal(len(song(0))) * song(0).std()
    songs = {str(n): as_song(tmp_path, str(n), song(n) + (n < 2) * sample) for n in range(3)}
    truth = {"core@a@0": [replace(TRUE, song="0")]}
    answers = {"core@a@0": [replace(TRUE, song=name) for name in songs]}
    pairs = paired(answers, truth, songs)
    comparisons = compare_waveforms(pairs.false, songs)
    pairs = pair(pairs.rows, replace(pairs.truth, relations=with_shared({}, comparisons)))
    false = listings.untrue_rows(pairs, described(songs), comparisons)
    assert dict(zip(false["reported"], false["shares_sample"], strict=True)) == {"1": 1, "2": 0}
    assert list(false["waveform_peak"] > 15) == list(false["shares_sample"])


def test_a_song_whose_file_is_gone_does_not_pass_for_mono(tmp_path, caplog):
    original = as_song(tmp_path, "a", song(0)[: 2 * RATE])
    assert stereo(original, 0, 1).shape == (2, RATE)
    assert stereo(replace(original, path=""), 0, 1).shape == (2, 0) and not caplog.records
    with pytest.raises(TimechromaError, match=r"gone\.flac: ffmpeg failed"):
        stereo(replace(original, path=str(tmp_path / "gone.flac")), 0, 1)
    (tmp_path / "refused").write_bytes(bytes(999))
    assert stereo(replace(original, path=str(tmp_path / "refused")), 0, 1).shape == (2, 0)
    assert "no query is made" in caplog.text


def test_an_undecided_row_is_neither_false_nor_shared(tmp_path):
    songs = {str(n): as_song(tmp_path, str(n), song(n)) for n in range(4)}
    named = {"absent@a@0": "1", "absent@a@1": "12", "absent@a@2": "2", "absent@a@3": "23"}
    truth = {name: [replace(TRUE, song="0")] for name in named} | {
        "stretch@a@0": [replace(TRUE, song="1")]
    }
    answers = {name: [replace(TRUE, song=n) for n in names] for name, names in named.items()}
    pairs = paired(answers, truth, {"1", "2", "3"})
    relations = {frozenset("01"): Relation.SHARED, frozenset("02"): Relation.UNDECIDED}
    pairs = pair(pairs.rows, replace(pairs.truth, relations=relations))
    tables = field.tables(pairs, described(songs), compare_waveforms(pairs.false, songs))
    alarms = tables["alarms"].iloc[0]
    assert alarms[["sharing_a_sample", "undecided", "false"]].tolist() == [1, 2, 1]
