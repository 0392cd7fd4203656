"""Each checkable claim of the paper, held against a run's tables by a stated rule."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

Tables = Mapping[str, pd.DataFrame]
BASELINES = {"audiosift": "AudioSIFT", "shazam": "Shazam", "old_proposed": "Old-proposed"}
SCALING = ("tempo", "pitch", "speed")


class Claim(NamedTuple):
    claim: str
    published: str
    ours: str
    rule: str
    verdict: str


def judge(tables: Tables) -> pd.DataFrame:
    """A claim whose method or setting is not in the run is "not tested"."""
    sections = (_parameters, _points, _robustness, _association, _identification)
    return pd.DataFrame([claim for section in sections for claim in section(tables)])


def _claim(claim: str, published: str, rule: str, holds: bool, ours: str, *values: float) -> Claim:
    if np.isnan(values).any():
        return Claim(claim, published, "", rule, "not tested")
    verdict = "holds" if holds else "does not hold"
    return Claim(claim, published, ours.format(*values), rule, verdict)


def _about(claim: str, published: float, ours: float, unit: str) -> Claim:
    near = abs(ours - published) <= 0.15 * published
    rule = "within 15% of the published value"
    return _claim(claim, f"about {published:g}{unit}", rule, near, "{:.1f}" + unit, ours)


def _at_least(claim: str, published: str, floor: float, ours: float) -> Claim:
    return _claim(claim, published, f"at least {floor:g}%", ours >= floor, "{:.2f}%", ours)


def _ahead(claim: str, ours: float, other: float, margin: float, published: str) -> Claim:
    rule = f"mean higher by more than {margin:g} points" if margin else "mean higher"
    return _claim(
        claim, published, rule, ours > other + margin, "{:.1f}% against {:.1f}%", ours, other
    )


def _mean(table: pd.DataFrame, method: str, column: str, *kinds: str) -> float:
    chosen = table[(table["method"] == method) & (table["kind"].isin(kinds) if kinds else True)]
    return float(chosen[column].mean())


def _parameters(tables: Tables) -> Iterator[Claim]:
    for table, chosen in (
        ("study_stft", {"l": 0.1, "l_o": 0.75}),
        ("study_image", {"m": 72, "n": 4, "f0": 80}),
    ):
        study = tables[table]
        own = study[(study[list(chosen)] == pd.Series(chosen)).all(axis=1)].mean()
        best = study.loc[study["correlation_score"].idxmax()]
        winner = ", ".join(f"{symbol} = {best[symbol]:g}" for symbol in chosen)
        yield _claim(
            f"The paper's {', '.join(chosen)} give the best correlation score",
            ", ".join(f"{symbol} = {value:g}" for symbol, value in chosen.items()),
            "its 95% interval reaches the best mean of the grid",
            own["correlation_high"] >= best["correlation_score"],
            "{:.3f}; best {:.3f} at " + winner,
            own["correlation_score"],
            best["correlation_score"],
        )
    yield _at_least("Maxima kept at the paper's settings", "over 66%", 66, own["kept_percent"])


def _points(tables: Tables) -> Iterator[Claim]:
    points = tables["points"].set_index("method").reindex(["proposed"]).iloc[0]
    yield _about("Candidate points a second", 20, points["candidates_per_second"], "")
    yield _about("Candidates that are stable", 40, points["stable_percent"], "%")
    stability = tables["dictionary_stability"]
    mean = stability["correlation"].mean()
    yield _claim(
        "The dictionary hardly depends on the songs",
        "almost identical from 50 songs",
        "mean correlation of paired patterns at least 0.95",
        mean >= 0.95,
        "{:.3f} from {:.0f} songs",
        mean,
        stability["songs"].iloc[0],
    )


def _robustness(tables: Tables) -> Iterator[Claim]:
    table = tables["robustness"]

    def rate(method: str, kind: str) -> float:
        return _mean(table, method, "true_positive_percent", kind)

    for kind in SCALING:
        for method, label in BASELINES.items():
            if (kind, method) != ("pitch", "old_proposed"):  # there the paper calls both high
                claim = f"More points survive {kind} changes than {label}'s"
                yield _ahead(claim, rate("proposed", kind), rate(method, kind), 0, "higher")
    pitch = table[(table["method"] == "proposed") & (table["kind"] == "pitch")]
    low, high = pitch["true_positive_percent"].min(), pitch["true_positive_percent"].max()
    yield _claim(
        "The true positive rate hardly depends on the pitch shift",
        "almost independent",
        "lowest rate at least 75% of the highest",
        low >= 0.75 * high,
        "{:.1f}% to {:.1f}%",
        low,
        high,
    )
    yield _about("Correct scales under pitch shift", 90, pitch["correct_scale_percent"].mean(), "%")
    scaled = _mean(table, "proposed", "correct_scale_percent", "tempo")
    yield _at_least("Correct scales under tempo change", "the majority", 50, scaled)
    noise = {method: rate(method, "noise") for method in ("proposed", *BASELINES)}
    order = sorted(noise, key=lambda method: -noise[method])
    ours = ", ".join(f"{label} {{:.1f}}%" for label in ("proposed", *BASELINES.values()))
    for claim, published, holds in (
        ("In noise, AudioSIFT is first", "first", order[0] == "audiosift"),
        ("In noise, the proposed method is second", "second", order[1] == "proposed"),
        ("In noise, Shazam is last", "last", order[-1] == "shazam"),
    ):
        rule = "order of the mean true positive rates"
        yield _claim(claim, published, rule, holds, ours, *noise.values())


def _association(tables: Tables) -> Iterator[Claim]:
    table = tables["table1"].dropna(subset="published_percent")
    own = table[table["method"] == "proposed"]
    is_eq = own["attack"] == "eq_40"
    worst = own.loc[~is_eq, "correct_percent"].min()
    yield _at_least("Table I: worst song association without EQ", "over 98%", 98, worst)
    under_eq = own.loc[is_eq, "correct_percent"].min()
    yield _at_least("Table I: song association under EQ", "92.55%", 92.5, under_eq)
    ours, sift = (_mean(table, method, "correct_percent") for method in ("proposed", "audiosift"))
    yield _ahead("Table I: far ahead of AudioSIFT", ours, sift, 10, "98.4% against 70.9%")


def _identification(tables: Tables) -> Iterator[Claim]:
    table = tables["identification"]
    for what in ("song", "tempo", "pitch"):
        ours, sift = (
            _mean(table, method, f"{what}_percent", *SCALING)
            for method in ("proposed", "audiosift")
        )
        yield _at_least(f"Mean {what} identification rate", "correct even when severe", 90, ours)
        claim = f"Well ahead of AudioSIFT in {what} identification"
        yield _ahead(claim, ours, sift, 10, "significantly higher")
    sift = _mean(table, "audiosift", "song_percent", "tempo", "speed")
    claim = "AudioSIFT fails to identify songs under tempo and speed changes"
    yield _claim(claim, "ineffective", "mean below 50%", sift < 50, "{:.1f}%", sift)
