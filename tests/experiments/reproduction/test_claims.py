"""Verdicts on made-up counts whose truth is known."""

import numpy as np
import pandas as pd
import pytest

from timechroma.experiments.reproduction.verdicts.claims import claims
from timechroma.experiments.reproduction.verdicts.judging import Claim, judge
from timechroma.experiments.reproduction.verdicts.outcomes import Outcomes
from timechroma.orchestration.config import defaults

SONGS = 40
ATTACKS = ["tempo_0.751", "tempo_1.949", "pitch_2", "pitch_12", "speed_1.331", "noise_10", "eq_40"]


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
        ),
        "song_association": table(**common, matches=100, correct=99, strict=99),
        "song_identification": table(
            **common,
            snippets=1,
            found=found,
            tempo=found,
            pitch=found,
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
    ("attack", "verdict"), [("tempo_1.949", "reproduced"), ("tempo_0.751", "not reproduced")]
)
def test_only_the_named_range_decides(tables, attack, verdict):
    found = tables["song_identification"]
    found.loc[found["attack"] == attack, "found"] = 0
    assert verdicts(tables)["identified"] == verdict


def test_an_interval_that_spans_the_rule_is_inconclusive():
    spread = pd.Series([51, *np.linspace(45, 57, 100)])
    claim = Claim(
        "key", "I", "claim", "most", "rate", {"near": spread, "far": spread + 20}, least=50
    )
    judged, readings = judge([claim], is_large_enough=True)
    assert list(readings["verdict"]) == ["inconclusive", "reproduced"]
    assert list(readings.columns[:6]) == ["claim", "reading", "ours", "low", "high", "verdict"]
    assert judged.loc[0, ["ours", "verdict"]].tolist() == ["51.0 to 71.0%", "inconclusive"]
