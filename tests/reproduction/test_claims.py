"""Verdicts on made-up counts whose truth is known."""

import numpy as np
import pandas as pd
import pytest

from timechroma.orchestration.planning.config import schema_defaults
from timechroma.reproduction.verdicts import music
from timechroma.reproduction.verdicts.claims import claims
from timechroma.reproduction.verdicts.judging import Claim, best_reading, judge
from timechroma.reproduction.verdicts.method_claims import method_claims
from timechroma.reproduction.verdicts.outcomes import Outcomes

SONGS = 200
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
    """Return a row for each song and each combination of the lists."""
    lists = {"song": list(range(SONGS))} | {k: v for k, v in columns.items() if isinstance(v, list)}
    grid = pd.MultiIndex.from_product(lists.values(), names=list(lists)).to_frame(index=False)
    return grid.assign(**{k: v for k, v in columns.items() if k not in lists})


def method(name, per_match, with_scale, per_point, found):
    identified = dict.fromkeys(("found", "tempo", "pitch", "position"), found)
    identified |= dict.fromkeys(("voted", "included", "nearly_included"), 1)
    common = {"method": name, "label": name, "attack": ATTACKS}
    return {
        "song_robustness": table(
            **common,
            matches=100,
            correct_matches=per_match,
            scaled_matches=with_scale,
            original_points=100,
            correct=per_point,
            scaled=0.9 * per_point,
            exactly_scaled=0.4 * per_point,
            limit_correct_matches=0,
            limit_scaled_matches=0,
        ),
        "song_association": table(
            **common, matches=100, correct=100, strict=99, points=100, nearest=99, nearest_strict=99
        ),
        "song_identification": table(
            **common, snippets=1, **identified, **{f"ratio_{k}": v for k, v in identified.items()}
        ),
    }


@pytest.fixture
def tables():
    methods = [
        method("proposed", 90, 80, 30, 1),
        method("audiosift", 95, 40, 10, 0),
        method("shazam", 5, 5, 5, 0),
        method("old_proposed", 100, 100, 100, 1),
        method("proposed_tuned", 0, 0, 0, 0),
        method("audiosift_tuned", 100, 100, 100, 1),
    ]
    study = {"pairs": 10, "maxima": 10, "kept": 7, "kept_closely": 7}
    return {name: pd.concat(counts[name] for counts in methods) for name in methods[0]} | {
        "song_study_stft": table(l=[0.05, 0.1], l_o=0.75, sum=lambda t: 9 - 10 * t["l"], **study),
        "song_study_image": table(m=[36, 72], n=4, f0=80, sum=lambda t: t["m"] / 10, **study),
        "song_stable": pd.concat(
            table(reading=name, allowed=name == "ours", stable=stable, candidates=100)
            for name, stable in (("ours", 93), ("far-fetched", 40))
        ),
        "dictionary_stability": table(
            subset=list(range(8)), varied="songs", clustered="pixels", correlation=0.99
        ),
        "points": pd.DataFrame({"candidates_per_second": [20.2]}),
    }


def judged(tables, is_large_enough=True):
    run = Outcomes(tables, schema_defaults()["verdicts"])
    listed = [*method_claims(run), *claims(run, ["pitch_2"])]
    return judge(listed, is_large_enough=is_large_enough)[0].set_index("key")


def verdicts(tables, is_large_enough=True):
    return judged(tables, is_large_enough)["verdict"]


@pytest.mark.slow
def test_each_kind_of_verdict(tables):
    expected = {
        "best_stft": "not reproduced",
        "best_image": "reproduced",
        "candidates": "inconclusive",
        "dictionary": "reproduced",
        "stable": "not reproduced",
        "tempo": "reproduced",
        "tempo_scales": "reproduced",
        "noise_last": "reproduced",
        "table1": "reproduced",
        "table1_lead": "not reproduced",
        "identified_lead": "reproduced",
        "audiosift_fails": "reproduced",
    }
    assert verdicts(tables)[list(expected)].to_dict() == expected


@pytest.mark.slow
def test_the_last_column_names_the_reading_that_would_change_a_verdict(tables):
    changes = judged(tables)["another_reading"]
    assert changes["tempo"] == "yes: not reproduced without the scale"
    assert changes["tempo_scales"] == "yes: not reproduced with the exact scale"
    assert changes["identified_lead"] == changes["stable"] == "no"


@pytest.mark.slow
def test_noise_is_judged_on_all_levels_and_read_at_the_named_one_too(tables):
    counts = tables["song_robustness"]
    mild = counts[counts["attack"] == "noise_10"].assign(attack="noise_40")
    mild.loc[mild["method"] == "audiosift", "scaled_matches"] = 90
    claim = judged(tables | {"song_robustness": pd.concat([counts, mild])}).loc["noise_first"]
    assert claim["value"] == pytest.approx((40 + 90) / 2 - 80)
    assert claim["another_reading"] == "yes: reproduced without the scale or at 40 dB"


@pytest.mark.slow
def test_a_small_run_settles_nothing(tables):
    found = verdicts(tables, is_large_enough=False)
    assert set(found.drop(["candidates", "pitch"])) == {"too few"}


@pytest.mark.slow
def test_old_proposed_and_the_tuned_forms_decide_nothing(tables):
    without = {
        name: table[table["method"].isin(["proposed", "audiosift", "shazam"])]
        if "method" in table
        else table
        for name, table in tables.items()
    }
    assert judged(tables).equals(judged(without))


def test_both_methods_always_get_the_same_matcher(tables):
    """Each matcher serves one of them, so only a mixed comparison would find no lead."""
    found = tables["song_identification"]
    for column in ("ratio_found", "ratio_tempo", "ratio_pitch"):
        found[column] = 1 - found[column]
    run = Outcomes(tables, schema_defaults()["verdicts"])
    (claim,) = (claim for claim in claims(run, []) if claim.key == "identified_lead")
    assert (claim.primary[0], claim.others["with equation 1"][0]) == pytest.approx((100, -100))


def test_a_method_that_matches_nothing_is_not_left_out(tables):
    counts = tables["song_robustness"]
    is_lost = (counts["method"] == "proposed") & (counts["attack"] == "pitch_12")
    counts.loc[is_lost, ["matches", "scaled_matches"]] = 0
    run = Outcomes(tables, schema_defaults()["verdicts"])
    assert run.mean("proposed", "per match, with the scale", "pitch", span="whole")[0] == 40


@pytest.mark.slow
def test_each_game_and_the_album_are_judged_alone(tables):
    packages = ["easy-music"] * 100 + ["hard-songs-a"] * 50 + ["hard-songs-b"] * 47 + ["tiny"] * 3
    tables["songs"] = pd.DataFrame({"song": range(SONGS), "collection": packages})
    tables |= {f"{name}_album": tables[name].copy() for name in music.COUNTS}
    found = tables["song_identification"]
    found.loc[found["song"].between(100, 196), "found"] = 0
    kinds = music.by_music(Outcomes(tables, schema_defaults()["verdicts"]), "Album")
    rates = music.music_table(kinds).query("method == 'proposed' and range == 'beyond'")
    assert rates[["music", "value", "songs"]].to_numpy().tolist() == [
        ["easy", 100, 100],
        ["hard", 0, 97],
        ["tiny", 100, 3],
        ["Album", 100, 200],
    ]
    table = music.music_verdicts(kinds, []).query("key == 'identified'")
    assert list(table["verdict"]) == ["reproduced", "not reproduced", "too few", "reproduced"]
    assert list(table["meets_rule"]) == [True, False, True, True]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("attack", "verdict"), [("tempo_0.751", "reproduced"), ("tempo_1.949", "not reproduced")]
)
def test_the_claim_on_severe_changes_is_judged_beyond_the_named_range(tables, attack, verdict):
    found = tables["song_identification"]
    found.loc[found["attack"] == attack, "found"] = 0
    assert verdicts(tables)["identified"] == verdict


@pytest.mark.slow
def test_audiosift_is_judged_on_tempo_and_on_speed_apart(tables):
    found = tables["song_identification"]
    found.loc[found["attack"].str.startswith("speed"), "found"] = 1
    keys = ["audiosift_fails", "audiosift_fails_speed"]
    assert list(verdicts(tables)[keys]) == ["reproduced", "not reproduced"]


@pytest.mark.slow
def test_table1_is_judged_by_equation_1_alone(tables):
    counts = tables["song_association"]
    counts.loc[counts["method"] == "audiosift", ["nearest", "nearest_strict"]] = 67
    assert list(judged(tables).loc["table1_lead", ["verdict", "another_reading"]]) == [
        "not reproduced",
        "no",
    ]


def test_80_percent_is_not_about_90(tables):
    counts = tables["song_robustness"]
    counts["scaled"] = counts["exactly_scaled"] = 0.8 * counts["correct"]
    assert verdicts(tables)["pitch_scales"] == "not reproduced"


@pytest.mark.slow
def test_methods_are_compared_on_the_songs_that_all_have(tables):
    counts = tables["song_robustness"]
    counts.loc[counts["song"] >= 10, "correct"] = 0
    counts = counts[(counts["song"] < 10) | (counts["method"] == "proposed")]
    run = Outcomes(tables | {"song_robustness": counts}, schema_defaults()["verdicts"])
    where = "measure == 'per point' and kind == 'scaling' and range == 'named'"
    paired, table = (t.query(where).set_index("method") for t in (run.paired(), run.summary()))
    assert list(paired.loc["audiosift", ["difference", "songs"]]) == pytest.approx([-20, 10])
    assert list(table.loc["proposed", ["value", "songs"]]) == pytest.approx([1.5, SONGS])


@pytest.mark.slow
def test_a_rate_of_100_percent_still_has_an_interval(tables):
    summary = Outcomes(tables, schema_defaults()["verdicts"]).summary()
    lows = summary.query("method == 'proposed' and measure == 'song'")["low"]
    assert lows.to_numpy() == pytest.approx(98.11, abs=0.01)  # Wilson's, for 200 of 200


def test_an_interval_that_spans_the_rule_is_inconclusive():
    spread = pd.Series([51, *np.linspace(45, 57, 100)])
    claim = Claim(
        "key", "I", "claim", "most", "rate", spread, {"per point": spread + 20}, minimum=50
    )
    lines, readings = judge([claim], is_large_enough=True)
    assert list(readings["verdict"]) == ["inconclusive", "reproduced"]
    assert list(readings.columns[:6]) == ["claim", "reading", "ours", "low", "high", "verdict"]
    assert lines.loc[0, ["ours", "verdict"]].tolist() == ["51.0%", "inconclusive"]


@pytest.mark.slow
def test_two_changes_together_bring_back_what_neither_does_alone(tables):
    """The method finds the songs only with equation 1 and two pairs."""
    identified = tables["song_identification"]
    columns = ["found", "tempo", "pitch"]
    identified[[*columns, *(f"ratio_{name}" for name in columns)]] = 0
    fewer = identified.assign(**{f"ratio_{name}": 1 for name in columns})
    tables["song_decisions"] = fewer.assign(fewer_pairs=True, engine="R2")
    claim = judged(tables).loc["identified"]
    assert claim["verdict"] == "not reproduced"
    assert claim["why"] == (
        "It comes back with equation 1 and two pairs (100.0%), and holds in 2 of 8 readings."
    )
    del tables["song_decisions"]
    assert judged(tables).loc["identified", "why"] == "None of 4 readings brings it back."


def test_the_engine_r3_replaces_the_changes_of_tempo_and_leaves_those_of_speed(tables):
    identified = tables["song_identification"]
    is_tempo = identified["attack"].str.startswith("tempo")
    tables["song_decisions"] = identified[is_tempo].assign(fewer_pairs=False, engine="R3")
    identified.loc[is_tempo, "found"] = 0
    identified.loc[~is_tempo & (identified["song"] < SONGS / 2), "found"] = 0
    run = Outcomes(tables, schema_defaults()["verdicts"])
    (claim,) = (claim for claim in claims(run, []) if claim.key == "identified")
    assert (claim.primary[0], claim.others["with the engine R3"][0]) == (25, 75)


@pytest.mark.slow
def test_the_plain_audiosift_is_primary_and_the_one_with_gain_control_a_reading(tables):
    without = dict(tables)
    for name, counts in method("audiosift_plain", 95, 10, 10, 0).items():
        tables[name] = pd.concat([tables[name], counts])
    reverse = tables["song_association"].copy()
    reverse.loc[reverse["method"] == "audiosift_plain", "correct"] = 60
    verdicts = judged(tables | {"song_reverse": reverse})
    assert verdicts.loc["tempo", "value"] == pytest.approx(80 - 10)
    assert (
        verdicts.loc["audiosift_fails", "value"] == judged(without).loc["audiosift_fails", "value"]
    )
    assert verdicts.loc["table1_lead", "why"] == (
        "It comes back in reverse (40.0 points), and holds in 1 of 4 readings."
    )


def test_the_best_reading_must_serve_all_claims_at_once():
    holds = {
        "a": {
            "the primary reading": 0,
            "per point": 1,
            "in reverse": 0,
            "in reverse, per point": 1,
        },
        "b": {"the primary reading": 0, "in reverse": 1},
        "c": {"the primary reading": 1, "per point": 0},
        "d": {"the primary reading": 1, "per point": 0, "at 40 dB": 1, "per point, at 40 dB": 0},
    }
    readings = pd.DataFrame(
        {"key": key, "reading": name, "verdict": "reproduced" if holding else "not reproduced"}
        for key, by_name in holds.items()
        for name, holding in by_name.items()
    )
    best = best_reading(readings)
    assert set(best["best_reading"]) == {"in reverse"}
    assert list(best.loc[best["verdict"] == "reproduced", "key"]) == ["b", "c", "d"]
