"""These tests train on examples and songs whose truth is known."""

import json

import numpy as np
import pandas as pd
import pytest
import soundfile
from helpers import analysed, song, take, voice

from timechroma import Copy
from timechroma.attacks.scenes import Scenery
from timechroma.audio.rates import RATE
from timechroma.corpus.songs import Song
from timechroma.detector.extraction.features import song_features
from timechroma.detector.extraction.model import default_model
from timechroma.detector.search.score import CLASSES, Classifier, default_classifier
from timechroma.detector.training import classifier, threshold
from timechroma.errors import TimechromaError
from timechroma.testbed.sets.training import queries as trials
from timechroma.testbed.sets.training.solos import solos, without_solos
from timechroma.testbed.sets.training.wear import worn
from timechroma.testbed.systems.examples import examples
from timechroma.testbed.systems.labelling import exposure, labelled

CENTRES = {
    "unrelated": (1, 0, 0),
    "performance": (6, 4, 0),
    "whole": (6, 0, 0),
    "partial": (6, 0, 4),
}


def test_a_classifier_learns_each_kind_and_survives_its_file(tmp_path):
    random, kinds = np.random.default_rng(0), np.resize(list(CENTRES), 800)
    values = np.array([CENTRES[kind] for kind in kinds]) + random.normal(0, 0.4, (800, 3))
    labels = {"query": range(800), "group": np.arange(800) // 50, "song": "", "library_points": 9}
    table = pd.DataFrame(labels | {"kind": kinds, "music": "absent"})
    table[["evidence", "loose", "thin"]] = values
    table["mean"], table["noise"] = 2.0, random.normal(0, 1, 800)
    undecided = table[table["kind"] == "whole"].assign(kind="undecided")
    fitted, passing, importances, _ = classifier.train(
        pd.concat([table, undecided]), threshold.Exposure(5, 0), {}
    )
    assert set(importances["measure"][:3]) == {"evidence", "loose", "thin"}
    counts = passing.set_index("kind")
    assert counts["passed"].to_dict() == {
        "partial": 200,
        "performance": 0,
        "unrelated": 0,
        "whole": 200,
    }
    assert counts["as_partial"][["partial", "whole"]].tolist() == [200, 0]
    (tmp_path / "score.json").write_text(json.dumps(fitted.to_json()))
    measures = {"evidence": 6, "loose": 0, "thin": 4, "mean": 2, "noise": 0}
    odds = Classifier.read(tmp_path / "score.json").odds(measures, 9)
    assert odds.score > 0.25 and odds.partial > 0


# This network passes one measure on as the logit of a whole copy, and rules similar music out.
PLAIN = Classifier(
    np.array(["lead"]),
    np.array([[-99.0], [99]]),
    np.array([[1.0], [99]]),
    np.array([[0, 0, 1.0, 0], [0, -50, -99, -50]]),
    np.zeros((2, 1)),
)


def chance(count, seed=0, rise=0):
    """Return so many false rows, whose odds have an exponential tail, and those odds."""
    odds = rise + np.random.default_rng(seed).exponential(0.8, count)
    labels = {"query": range(count), "song": "a", "kind": "unrelated", "music": "absent"}
    return pd.DataFrame(labels | {"library_points": 1000, "lead": odds}), odds


def odds_of(ready, leads, points=0):
    return ready.odds_of(ready.outputs(leads[:, None]), points)[:, 0]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("music", "kind", "exposure", "allowed"),
    [
        ("absent", "unrelated", (20, 0), 20 * threshold.FALSE_PER_HOUR),
        ("rendered", "unrelated", (0, 5000), 5000 * threshold.RENDERED_SHARE),
        ("other", "repeat", (0, 0), 5000 * threshold.REPEAT_SHARE),
    ],
)
def test_the_threshold_keeps_its_limit_on_fresh_false_rows(music, kind, exposure, allowed, seed):
    labels, leads = chance(5000, seed)
    ready = threshold.with_threshold(
        PLAIN,
        labels.assign(music=music, kind=kind),
        PLAIN.outputs(leads[:, None]),
        threshold.Exposure(*exposure),
    )
    passing = (odds_of(ready, chance(500_000, 9)[1]) >= 0).sum() / 100
    assert allowed / 2 < passing < 2 * allowed


def test_the_stated_rates_are_those_of_the_tail():
    labels, leads = chance(5000)
    rates = threshold.false_rates(labels, leads - 6, 10).set_index("threshold")
    for score, expected in rates["expected_per_hour"].items():
        true = 5000 * np.exp(-(6 + 4 * np.log(score / 0.25)) / 0.8) / 10
        assert true / 2 < expected < 2 * true


@pytest.mark.parametrize(("last", "expected"), [(-6.5, [1, 1.5, 1.5]), (-7.5, [0.75] * 3)])
def test_chance_rises_as_the_distractors_do_and_no_further(last, expected):
    labels, leads = chance(5000)
    exposure = threshold.Exposure(20, 0)
    ready = threshold.with_threshold(PLAIN, labels, PLAIN.outputs(leads[:, None]), exposure)
    by_size = {10**size: chance(900, rise=rise)[0] for size, rise in ((2, -9), (4, -7), (5, last))}
    sized = threshold.with_sizes(ready, labels, odds_of(ready, leads), 20, by_size)
    lead = np.array([5.0])
    rises = [(odds_of(ready, lead) - odds_of(sized, lead, 10**size))[0] for size in (2, 3, 4, 5, 9)]
    assert rises == pytest.approx([0, 0, *expected], abs=0.01)


def test_a_part_needs_no_higher_odds_for_a_row_than_a_whole_copy():
    outputs = np.array([[0.0, 0, 6, -50], [0, 0, -50, 6]])
    labels = pd.DataFrame({"query": [0, 1], "song": "a", "music": "other", "kind": "whole"})
    fitted = default_classifier()._replace(outer=np.zeros((1, len(CLASSES))))
    ready = threshold.with_threshold(fitted, labels, outputs, threshold.Exposure(1, 1))
    whole_odds, part_odds = ready.odds_of(outputs + ready.outer[-1], 9e5)[:, 0]
    assert part_odds == pytest.approx(whole_odds)


def test_a_classifier_that_asks_for_a_removed_measure_says_to_train_again(tmp_path):
    outdated = {
        "measures": ["evidence", "lowest_band"],
        "limits": [[0, 0], [9, 9]],
        "inner": [[1], [1], [0]],
        "outer": [[0, 0, 1, 1], [0, 0, 0, 0]],
        "chance_by_size": [[0], [0]],
    }
    (tmp_path / "score.json").write_text(json.dumps(outdated))
    loaded = Classifier.read(tmp_path / "score.json")
    assert loaded.odds({"evidence": 3, "lowest_band": 1}, 9).copy == pytest.approx(4)
    with pytest.raises(TimechromaError, match=r"\(lowest_band\); run \./run train again"):
        loaded.odds({"evidence": 3}, 9)


def test_no_stored_word_is_also_laid_over_a_query():
    talk = np.arange(1000.0)
    scenery = Scenery([talk], [])
    stored = [
        solo.generate() for solo in solos(scenery, 20) if solo.collection.startswith("speaker")
    ]
    assert np.concatenate([*without_solos(scenery).talks, *stored]).tolist() == talk.tolist()


@pytest.mark.slow
def test_examples_are_labelled_by_their_truth_and_have_the_shipped_measures(tmp_path, monkeypatch):
    monkeypatch.setattr(trials, "DISTURBANCES", {trials._phone: 1, trials._plain: 2})
    songs, model = {}, default_model()
    for name in "0123":
        soundfile.write(path := tmp_path / f"{name}.flac", song(int(name)), RATE)
        songs[name] = Song(name, name, name, str(path), 40, path)
    stored = {name: song_features([analysed(song(int(name)))], model) for name in songs}
    music, scenery = trials.Music(list(songs.values())), Scenery([voice(30)], [np.ones(1)])
    queries = [
        *trials.queries(music, scenery, range(14)),
        *trials.absent_queries(music, scenery, slice(2)),
    ]
    found = examples(
        ((n, analysed(audio), true) for n, audio, true in queries), songs, stored, model
    )
    table = labelled(found, truth := {name: copies for name, _, copies in queries}, songs)
    measures = default_classifier().measures
    assert list(table.columns) == [*classifier.LABELS, "library_points", *measures]
    assert set(table.loc[table["music"] == "absent", "kind"]) - {"undecided"} == {"unrelated"}
    assert exposure(truth, songs).absent_hours == pytest.approx(80 / 3600, rel=0.25)
    evidence = np.exp(table.groupby("kind")["evidence"].median())
    assert evidence["whole"] > 15 > evidence["unrelated"]


@pytest.mark.slow
@pytest.mark.parametrize(("phases", "is_replayed"), [(0, False), (1, True)])
def test_a_repeat_is_similar_music_unless_it_is_a_loop(tmp_path, phases, is_replayed):
    samples, model = np.r_[take(5, 0), take(5, phases)], default_model()
    soundfile.write(path := tmp_path / "a.flac", samples, RATE)
    songs = {"a": Song("a", "a", "album", str(path), 40, path)}
    truth = {"absent@a-0": [Copy("a", 0, 20, 0, 20, 1, 0, 1)]}
    stored = {"a": song_features([analysed(samples)], model)}
    query = "absent@a-0", analysed(samples[: 20 * RATE]), truth["absent@a-0"]
    found = examples([query], songs, stored, model)
    assert found["row_song_end"].min() > 20
    table = labelled(found, truth, songs)
    assert set(zip(table["kind"], table["music"], strict=True)) == (
        {("repeat", "other")} if is_replayed else set()
    )


@pytest.mark.slow
def test_some_sections_of_a_stored_song_are_worn_and_keep_their_loudness():
    tone = np.sin(np.arange(100 * 15 * RATE, dtype=np.float32) % 50 * np.float32(2 * np.pi / 50))
    before, after = tone.reshape(100, -1), worn(tone, np.random.default_rng(0)).reshape(100, -1)
    assert 5 < (before != after).any(axis=1).sum() < 30
    np.testing.assert_allclose(after.std(axis=1), 0.5**0.5, rtol=1e-3)
