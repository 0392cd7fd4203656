"""Test the common threshold of each length, and the list of the highest false rows."""

import numpy as np
import pandas as pd
import pytest

from timechroma.scoring.pairs import pair
from timechroma.scoring.truth import Relation, Truth
from timechroma.scoring.views.false_rows import highest
from timechroma.scoring.views.lengths import found_by_length

SONGS = range(10, 30)  # Even and odd numbers make the two halves.
STRETCHES = pd.DataFrame(
    {"query": f"{role}{number}@{seconds}", "playing": f"{role}{number}", "case": "Plain"}
    | {"song": f"in{number}" if role == "in" else "", "query_start": 0, "query_end": seconds}
    | {"song_start": 100, "tempo": 2}
    for role in ("in", "out")
    for number in SONGS
    for seconds in (2, 20)
)


def true(score, seconds=2, numbers=SONGS, guess=False):
    return [(f"in{number}@{seconds}", f"in{number}", score, guess) for number in numbers]


def false(score, seconds=2, numbers=SONGS, guess=False):
    return [(f"out{number}@{seconds}", "other", score, guess) for number in numbers]


def rates(rows, percent, seconds=2, relations=None):
    answers = pd.DataFrame(rows, columns=["query", "song", "score", "guess"])
    table = found_by_length(pair(answers, Truth.of(STRETCHES, relations)), [percent or 0])
    lines = table[(table["group"] == "all") & (table["seconds"] == seconds)]
    return lines.iloc[int(percent is not None)]


@pytest.mark.parametrize("percent", [None, 0])
@pytest.mark.parametrize(("rows", "found"), [(true(1), 100), ([], 0)])
def test_a_perfect_and_an_empty_answer(rows, found, percent):
    line = rates(rows, percent)
    assert line[["clips", "found_percent", "absent", "false_percent"]].tolist() == [
        20,
        found,
        20,
        0,
    ]
    assert line["found_low"] < line["found_high"]


def test_a_system_that_names_every_song_finds_nothing():
    rows = true(np.nan) + false(np.nan)
    assert rates(rows, None)[["found_percent", "false_percent"]].tolist() == [100, 100]
    assert rates(rows, 10)[["found_percent", "false_percent"]].tolist() == [0, 0]


def test_long_false_rows_do_not_outscore_short_true_ones():
    rows = true(10) + false(5) + true(40, 20) + false(50, 20)
    assert [rates(rows, 0, seconds)["found_percent"] for seconds in (2, 20)] == [100, 0]


def test_each_half_is_judged_by_the_threshold_of_the_other():
    rows = true(10, numbers=SONGS[::2]) + false(50, numbers=[10])
    assert rates(rows, 0)[["found_percent", "false_percent"]].tolist() == [50, 5]
    rows = true(10, numbers=SONGS[::2]) + false(50, numbers=[11])
    assert [rates(rows, percent)["found_percent"] for percent in (9, 10)] == [0, 50]


def test_the_interval_has_the_doubt_about_the_threshold():
    line = rates(true(10) + false(50, numbers=[10, 11]), 0)
    assert line[["found_percent", "found_low", "found_high"]].tolist() == [0, 0, 100]


def test_guesses_count_only_at_a_common_threshold_and_rank_under_answers():
    rows = true(6, numbers=SONGS[:10]) + true(4, numbers=SONGS[10:], guess=True)
    assert [rates(rows, percent)["found_percent"] for percent in (None, 0)] == [50, 100]
    assert rates(rows + false(99, guess=True), 0)["found_percent"] == 50


def test_a_weak_false_answer_does_not_hide_strong_guesses():
    assert rates(true(30, guess=True) + false(6), 0)["found_percent"] == 100


@pytest.mark.parametrize("relation", [Relation.SHARED, Relation.UNDECIDED])
def test_a_row_that_is_not_false_sets_no_threshold(relation):
    relations = {frozenset((f"out{number}", "other")): relation for number in SONGS}
    line = rates(true(10) + false(50), 0, relations=relations)
    assert line[["found_percent", "false_percent"]].tolist() == [100, 0]


def test_the_highest_false_rows_say_where_to_listen():
    rows = false(9, 20, [10]) + false(8, 2, [10]) + false(99, 2, [11], guess=True) + true(50)
    answers = pd.DataFrame(rows, columns=["query", "song", "score", "guess"])
    pairs = pair(answers.assign(query_start=1, query_end=2), Truth.of(STRETCHES))
    table = highest(pairs, pd.Series({"out10": "Ten", "out11": "Eleven", "other": "Other"}))
    columns = ["score", "seconds", "playing_title", "playing_start", "playing_end", "song_title"]
    assert table[columns].to_numpy().tolist() == [
        [9, 20, "Ten", 102, 104, "Other"],
        [99, 2, "Eleven", 102, 104, "Other"],
    ]
