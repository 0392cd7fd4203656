"""Test the one judgement of a row, and the field's measures as views of it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from timechroma import Copy
from timechroma.scoring.pairs import judge, pair
from timechroma.scoring.truth import Relation, Truth, rows_of
from timechroma.scoring.views import false_rows, labels, precision, ranking

PLAYED = Copy("a", 0, 10, 30, 40, 1, 0, 1)
RELATIONS = {frozenset(("a", str(relation))): relation for relation in Relation}


def paired(answers, queries, references="abcdefghijklmnopqrst"):
    return pair(
        rows_of(answers), replace(Truth.of_copies(queries, references), relations=RELATIONS)
    )


def naming(songs):
    """Return copies of these songs, with falling scores."""
    return [replace(PLAYED, song=song, score=1 - n / 100) for n, song in enumerate(songs)]


@pytest.mark.parametrize(
    ("row", "outcome", "label"),
    [
        ({}, "found", "whole"),
        ({"song": "same"}, "found", "whole"),
        ({"song": "shared"}, "shared", "sample"),
        ({"song": "shared", "score": 5}, "shared", "undecided"),
        ({"song": "undecided"}, "undecided", "undecided"),
        ({"song": "similar"}, "false", "related"),
        ({"song": "unrelated"}, "false", "unrelated"),
        ({"song_start": 50, "song_end": 60}, "found", None),
        ({"query_start": 9, "query_end": 19}, "false", "misplaced"),
        ({"song": "shared", "query_start": 9, "query_end": 19}, "false", "related"),
    ],
)
def test_each_relation_has_its_verdict_and_its_training_label(row, outcome, label):
    pairs = paired({"q": [replace(PLAYED, **{"score": 20, **row})]}, {"q": [PLAYED]})
    assert list(pairs.rows["outcome"]) == [outcome] and labels.kinds(pairs).get(0) == label
    assert list(pairs.snippets["found"]) == [outcome == "found"]


def test_a_row_without_times_answers_every_snippet_of_its_song():
    truth = Truth.of_copies({"q": [PLAYED, PLAYED.later(20)]}, "a")
    pairs = pair(pd.DataFrame({"query": ["q", "other"], "song": "a"}), truth)
    assert list(pairs.snippets["found"]) == [1, 1] and list(pairs.false["query"]) == ["other"]


def test_a_shared_or_undecided_row_is_neither_true_nor_false_in_precision():
    pairs = paired({"q": naming(["same", "shared", "undecided", "b"])}, {"q": [PLAYED]})
    summary = precision.score(pairs).iloc[0]
    assert summary[["true", "false", "missed"]].tolist() == [1, 1, 0]


@pytest.mark.parametrize(
    ("songs", "expected"),
    [
        ("a", (100, 100, 100)),
        ("", (0, 0, 0)),
        ("bc", (0, 0, 0)),
        ("bbcda", (0, 100, 25)),
        ("bcdefghijka", (0, 0, 100 / 11)),
    ],
)
def test_hit_rates_follow_the_rank_of_the_right_song(songs, expected):
    summary = ranking.hit_rates(paired({"q": naming(songs)}, {"q": [PLAYED]})).iloc[1]
    assert summary[["top1_percent", "top10_percent", "map_percent"]].tolist() == pytest.approx(
        expected
    )
    assert summary["seconds"] == 10


@pytest.mark.parametrize(("off", "exact", "near"), [(0.2, 100, 100), (0.5, 0, 100), (1, 0, 0)])
def test_a_place_is_exact_or_near(off, exact, near):
    row = replace(PLAYED, song_start=30 + off, song_end=40 + off)
    summary = ranking.hit_rates(paired({"q": [row]}, {"q": [PLAYED]})).iloc[0]
    assert (summary["top1_percent"], summary["exact1_percent"], summary["near1_percent"]) == (
        100,
        exact,
        near,
    )


@pytest.mark.parametrize("seed", range(5))
def test_mean_average_precision_is_scikit_learns(seed):
    from sklearn.metrics import average_precision_score

    order = np.random.default_rng(seed).permutation(list("abcdefghijkl")).tolist()
    pairs = paired({"q": naming(order)}, {"q": naming("abc")})
    expected = average_precision_score([song in "abc" for song in order], -np.arange(12))
    assert ranking.hit_rates(pairs).loc[0, "map_percent"] == pytest.approx(100 * expected)


ABSENT = {f"x{n}": [replace(PLAYED, song=f"x{n}", query_end=1800)] for n in range(20)}


@pytest.mark.parametrize(("count", "low", "high"), [(0, 0, 0.369), (20, 1.222, 3.089)])
def test_false_rows_in_an_hour_have_at_least_poissons_interval(count, low, high):
    answers = {query: naming("b") for query in list(ABSENT)[:count]} | {"q": naming("c")}
    (summary,) = false_rows.in_absent_audio(paired(answers, ABSENT | {"q": [PLAYED]})).itertuples()
    assert (summary.absent_hours, summary.songs, summary.false_per_hour) == (10, 20, count / 10)
    assert (summary.false_low, summary.false_high) == pytest.approx((low, high), abs=0.001)


def test_false_rows_from_one_song_have_a_wide_interval():
    (summary,) = false_rows.in_absent_audio(paired({"x0": naming("b" * 20)}, ABSENT)).itertuples()
    assert summary.false_per_hour == 2 and summary.false_low == 0 and summary.false_high > 5


def test_a_song_under_a_reference_is_no_absent_audio():
    queries = {"q": [PLAYED, replace(PLAYED, song="x"), replace(PLAYED, song="y").later(10)]}
    assert false_rows.in_absent_audio(paired({}, queries))["absent_hours"].tolist() == [10 / 3600]


@pytest.mark.parametrize("scores", [np.nan, 1, np.linspace(1, 0, 20)])
def test_naming_every_song_comes_last_at_the_common_rate(scores):
    queries = ABSENT | {song: naming(song) for song in "abcdefgh"}
    truth = Truth.of_copies(queries, songs := list("abcdefghijklmnopqrst"))
    everything = pd.concat(
        pd.DataFrame({"query": q, "song": songs, "score": scores}) for q in queries
    )
    modest = rows_of({"a": naming("a"), "b": naming("b"), "x0": naming("c")})
    at_default, at_common_rate = zip(
        *(
            false_rows.found_by_rate(pair(rows, truth), rates=[1])["found_percent"]
            for rows in (everything, modest)
        ),
        strict=True,
    )
    assert at_default == (100, 25) and at_common_rate == (0, 25)


@pytest.mark.parametrize("seed", range(20))
def test_the_sweep_pairs_as_a_look_at_every_stretch_does(seed):
    random = np.random.default_rng(seed)

    def drawn():
        start = random.integers(150, size=30).astype(float)
        start[random.random(30) < 0.1 * (seed % 3)] = np.nan
        songs = random.choice(["a", "b", "c", *Relation], 30)
        names = {"query": random.choice(["q", "r"], 30), "song": songs}
        end = start + random.integers(12, size=30)
        return pd.DataFrame(names).assign(query_start=start, query_end=end)

    truth, answers, expected = Truth.of(drawn(), RELATIONS), drawn(), []
    for row in answers.itertuples():
        stretches = list(truth.only([row.query]).stretches.itertuples())
        verdict, reasons = judge(row, stretches, truth)
        expected += [[row.Index, stretch.Index, verdict] for stretch in reasons]
    assert pair(answers, truth).table[["row", "stretch", "outcome"]].to_numpy().tolist() == expected
