"""Verdicts on made-up counts whose truth is known."""

import numpy as np
import pandas as pd
import pytest

from timechroma.experiments.reproduction.verdicts.claims import claims
from timechroma.experiments.reproduction.verdicts.judging import Claim, judge
from timechroma.experiments.reproduction.verdicts.outcomes import Outcomes
from timechroma.orchestration.config import defaults

SONGS = 40
ATTACKS = [
    "tempo_0.751",
    "tempo_1.949",
    "pitch_2",
    "pitch_12",
    "speed_1.331",
    "speed_2",
    "noise_10",
    "eq_40",
]


def table(**columns):
    """A line for each song and each combination of the lists."""
    lists = {"song": list(range(SONGS))} | {k: v for k, v in columns.items() if isinstance(v, list)}
    grid = pd.MultiIndex.from_product(lists.values(), names=list(lists)).to_frame(index=False)
    return grid.assign(**{k: v for k, v in columns.items() if k not in lists})


def method(name, per_match, per_point, found):
    common = {"method": name, "label": name, "attack": ATTACKS}
    return {
        "song_robustness": table(
            **common,
            matches=100,
            correct_matches=per_match,
            scaled_matches=per_match,
            original_points=100,
            correct=per_point,
            scaled=0.9 * per_point,
            exactly_scaled=0.4 * per_point,
            limit_correct_matches=0,
            limit_scaled_matches=0,
        ),
        "song_association": table(
            **common, matches=100, correct=99, strict=99, points=100, nearest=99, nearest_strict=99
        ),
        "song_identification": table(
            **common,
            snippets=1,
            found=found,
            tempo=found,
            pitch=found,
            position=found,
            voted=1,
            included=1,
            nearly_included=1,
        ),
    }


@pytest.fixture
def tables():
    methods = [
        method("proposed", 90, 30, 1),
        method("audiosift", 95, 10, 0),
        method("shazam", 5, 5, 0),
        method("old_proposed", 100, 100, 1),
    ]
    study = {"pairs": 10, "maxima": 10, "kept": 7, "kept_closely": 7}
    return {name: pd.concat(own[name] for own in methods) for name in methods[0]} | {
        "song_study_stft": table(l=[0.05, 0.1], l_o=0.75, sum=lambda t: 9 - 10 * t["l"], **study),
        "song_study_image": table(m=[36, 72], n=4, f0=80, sum=lambda t: t["m"] / 10, **study),
        "song_stable": pd.concat(
            table(reading=name, allowed=name == "ours", stable=stable, candidates=100)
            for name, stable in (("ours", 93), ("far-fetched", 40))
        ),
        "dictionary_stability": table(subset=[0, 1], varied="songs", correlation=0.99),
        "points": pd.DataFrame({"candidates_per_second": [20.2]}),
    }


def verdicts(tables, is_large_enough=True):
    listed = claims(Outcomes(tables, defaults()["verdicts"]), ["pitch_2"])
    return judge(listed, is_large_enough=is_large_enough)[0].set_index("key")["verdict"]


def test_each_kind_of_verdict(tables):
    expected = {
        "best_stft": "not reproduced",
        "best_image": "reproduced",
        "candidates": "calibrated",
        "stable": "not reproduced",
        "tempo": "depends on the reading",
        "tempo_scales": "depends on the reading",
        "noise_last": "reproduced",
        "table1": "reproduced",
        "table1_lead": "not reproduced",
        "identified_lead": "reproduced",
        "audiosift_fails": "reproduced",
    }
    assert verdicts(tables)[list(expected)].to_dict() == expected


def test_a_small_run_settles_nothing(tables):
    assert set(verdicts(tables, is_large_enough=False)) == {"inconclusive", "calibrated"}


def test_old_proposed_decides_nothing(tables):
    without = {
        name: own[own["method"] != "old_proposed"] if "method" in own else own
        for name, own in tables.items()
    }
    assert verdicts(tables).equals(verdicts(without))


@pytest.mark.parametrize(
    ("attack", "verdict"), [("tempo_0.751", "reproduced"), ("tempo_1.949", "not reproduced")]
)
def test_the_claim_on_severe_changes_is_judged_beyond_the_named_range(tables, attack, verdict):
    found = tables["song_identification"]
    found.loc[found["attack"] == attack, "found"] = 0
    assert verdicts(tables)["identified"] == verdict


def test_audiosift_is_judged_on_tempo_and_on_speed_apart(tables):
    found = tables["song_identification"]
    found.loc[found["attack"].str.startswith("speed"), "found"] = 1
    keys = ["audiosift_fails", "audiosift_fails_speed"]
    assert list(verdicts(tables)[keys]) == ["reproduced", "not reproduced"]


def test_table1_is_also_read_without_the_ratio_test(tables):
    counts = tables["song_association"]
    counts.loc[counts["method"] == "audiosift", ["nearest", "nearest_strict"]] = 67
    assert verdicts(tables)["table1_lead"] == "depends on the reading"


def test_80_percent_is_not_about_90(tables):
    counts = tables["song_robustness"]
    counts["scaled"] = counts["exactly_scaled"] = 0.8 * counts["correct"]
    assert verdicts(tables)["pitch_scales"] == "not reproduced"


def test_methods_are_compared_on_the_songs_that_all_have(tables):
    counts = tables["song_robustness"]
    counts.loc[counts["song"] >= 10, "correct"] = 0
    counts = counts[(counts["song"] < 10) | (counts["method"] == "proposed")]
    run = Outcomes(tables | {"song_robustness": counts}, defaults()["verdicts"])
    where = "measure == 'per point' and kind == 'scaling' and range == 'named'"
    paired, own = (t.query(where).set_index("method") for t in (run.paired(), run.summary()))
    assert list(paired.loc["audiosift", ["difference", "songs"]]) == pytest.approx([-20, 10])
    assert list(own.loc["proposed", ["value", "songs"]]) == pytest.approx([7.5, SONGS])


def test_a_rate_of_100_percent_still_has_an_interval(tables):
    summary = Outcomes(tables, defaults()["verdicts"]).summary()
    lows = summary.query("method == 'proposed' and measure == 'song'")["low"]
    assert lows.to_numpy() == pytest.approx(91.24, abs=0.01)  # Wilson's, for 40 of 40


def test_an_interval_that_spans_the_rule_is_inconclusive():
    spread = pd.Series([51, *np.linspace(45, 57, 100)])
    claim = Claim(
        "key", "I", "claim", "most", "rate", {"near": spread, "far": spread + 20}, least=50
    )
    judged, readings = judge([claim], is_large_enough=True)
    assert list(readings["verdict"]) == ["inconclusive", "reproduced"]
    assert list(readings.columns[:6]) == ["claim", "reading", "ours", "low", "high", "verdict"]
    assert judged.loc[0, ["ours", "verdict"]].tolist() == ["51.0 to 71.0%", "inconclusive"]
