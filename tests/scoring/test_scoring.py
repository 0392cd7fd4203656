"""Test each metric on a perfect, an empty and a wrong answer."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from timechroma import Copy, Settings, make_fingerprints
from timechroma.attacks.catalogue import Attack
from timechroma.reproduction.discrimination.association import count_associations
from timechroma.reproduction.robustness.matches import Tolerances, count_matches
from timechroma.scoring.tables import write_table
from timechroma.scoring.uncertainty import interval, lead_interval, mean_rate, share
from timechroma.scoring.views.identification import (
    count_identified,
    summarise_identification,
)

TRUTH = [Copy(song, 10 * i, 10 * i + 10, 5, 17, 1.2, 2, 1) for i, song in enumerate("abx")]


@pytest.mark.parametrize(
    ("copies", "expected"),
    [
        (TRUTH[:2], (100, 100, 100, 0)),
        ([], (0, 0, 0, 0)),
        ([replace(TRUTH[0], song="b"), replace(TRUTH[2], song="a")], (0, 0, 0, 2)),
        ([replace(TRUTH[0], tempo=1.21), replace(TRUTH[1], pitch_semitones=2.2)], (100, 50, 50, 0)),
    ],
)
def test_identification(copies, expected):
    row = summarise_identification(count_identified(copies, TRUTH, "ab"), len(TRUTH))
    assert (
        tuple(
            row[k] for k in ("song_percent", "tempo_percent", "pitch_percent", "false_detections")
        )
        == expected
    )


@pytest.mark.parametrize(
    ("partners", "scale", "correct", "scaled"),
    [([0, 1], 1, 2, 2), ([0, 1], 2, 2, 0), ([1, 0], 1, 0, 0), ([], 1, 0, 0)],
)
def test_robustness(partners, scale, correct, scaled):
    vector = np.ones((2, 1))
    before = make_fingerprints(time=[2, 8], row=[10, 280], scale=2, vector=vector)
    after = make_fingerprints(time=[1, 4], row=[82, 64], scale=scale, vector=vector)
    pairs = np.arange(len(partners)), np.array(partners, int)
    counts = count_matches(before, after, pairs, Attack.parse("speed_2"), Settings(), Tolerances())
    assert (counts["correct"], counts["scaled"], counts["original_points"]) == (correct, scaled, 2)


@pytest.mark.parametrize(
    ("songs", "matched", "expected"),
    [
        ([0, 1], True, [2, 2, 2]),
        ([1, 0], True, [2, 2, 0]),
        ([2, 2], True, [2, 0, 0]),
        ([0, 1], False, [0, 0, 0]),
    ],
)
def test_association(songs, matched, expected):
    counts = count_associations(
        np.array([5, 15]), np.array(songs), np.full(2, matched), TRUTH, "abc"
    )
    assert list(counts[["matches", "correct", "strict"]].sum()) == expected


def test_the_interval_is_about_the_binomial_one():
    counts = pd.DataFrame({"song": range(400), "part": [0, 1] * 200, "whole": 1})
    assert list(share(counts, "part", "whole", "x").values()) == pytest.approx(
        [50, 45.1, 54.9], abs=0.6
    )


def test_a_paired_difference_shows_what_the_spread_of_songs_hides():
    part = np.random.default_rng(0).integers(10, 90, 50)
    counts = pd.DataFrame({"song": range(50), "attack": "a", "part": part, "whole": 100})
    baseline = mean_rate(counts, "part", "whole")
    better = mean_rate(counts.assign(part=part + 2)[::-1], "part", "whole")
    value, low, high = interval(baseline)
    assert value == pytest.approx(part.mean()) and high - low > 10
    assert interval(better - baseline) == pytest.approx((2, 2, 2))


@pytest.mark.parametrize("seed", range(40))
def test_an_interval_is_possible_and_has_width_or_the_songs_are_too_few(seed):
    random, songs = np.random.default_rng(seed), seed % 10 + 3
    # Half the time all songs agree, where resampling alone would give a single value.
    parts = random.integers(0, 6, (2, songs if seed % 4 < 2 else 1)) * np.ones(songs)
    first, second = (
        pd.DataFrame({"song": range(songs), "attack": "a", "part": part, "whole": 5})
        for part in parts
    )
    rates = [mean_rate(counts, "part", "whole") for counts in (first, second)]
    for minimum, (value, low, high) in (
        (0, share(first, "part", "whole", "x").values()),
        (0, interval(rates[0], songs)),
        (-100, lead_interval(rates[0] - rates[1], songs)),
    ):
        if songs < 8:
            assert np.isnan([low, high]).all() and minimum <= value <= 100
        else:
            assert minimum <= low <= value <= high <= 100 and high - low > 1


def test_each_attack_counts_the_same_in_a_mean():
    counts = pd.DataFrame({"song": 0, "attack": ["a", "b"], "part": [1, 0], "whole": [1, 99]})
    assert interval(mean_rate(counts, "part", "whole"))[0] == 50


def test_a_title_is_no_formula(tmp_path):
    write_table(tmp_path / "t.csv", pd.DataFrame({"title": ["=1+1"], "value": [-1]}))
    assert (tmp_path / "t.csv").read_text() == "title,value\n'=1+1,-1\n"
