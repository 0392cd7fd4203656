"""The paper's claims about its parameters and its feature points (sections III-A and III-B)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from timechroma.reproduction.verdicts.judging import Claim
from timechroma.reproduction.verdicts.outcomes import Outcomes
from timechroma.scoring.uncertainty import resample

UNKNOWN = pd.Series([np.nan])
PAPERS_WINDOW = {"l": 0.1, "l_o": 0.75}
PAPERS_IMAGE = {"m": 72, "n": 4, "f0": 80}


def method_claims(run: Outcomes) -> Iterator[Claim]:
    yield _best_setting(run, "stft", PAPERS_WINDOW)
    yield _best_setting(run, "image", PAPERS_IMAGE)
    yield _maxima_kept(run)
    yield _dictionary(run)
    yield Claim(
        "candidates",
        "III-B1",
        "There are about 20 candidates a second",
        "about 20",
        "candidates, with a radius that we chose to give 20",
        pd.Series([run.tables["points"]["candidates_per_second"].iloc[0], np.nan]),
        {},
        **run.limits_around(20, is_percent=False),
        unit=" a second",
        is_calibrated=True,
    )
    allowed = run.tables["song_stable"].query("allowed")
    stable = resample(allowed, "stable", "candidates", by="reading")
    primary, *others = allowed["reading"].unique()
    yield Claim(
        "stable",
        "III-B1",
        "About 40% of the image's maxima are stable enough to keep",
        "about 40%",
        "stable candidates",
        stable[primary],
        {name[0].lower() + name[1:]: stable[name] for name in others},
        **run.limits_around(40),
    )


def _best_setting(run: Outcomes, plane: str, chosen: dict) -> Claim:
    scores = run.of_setting(f"song_study_{plane}", "sum", "pairs", list(chosen))
    paper = tuple(chosen.values())
    papers_score = scores.pop(paper, UNKNOWN)
    axes = [sorted(set(values)) for values in zip(paper, *scores, strict=True)]

    def steps_away(setting: tuple) -> int:
        places = zip(axes, setting, paper, strict=True)
        return sum(abs(axis.index(a) - axis.index(b)) for axis, a, b in places)

    def lead(rivals: list[tuple]) -> pd.Series:
        best = pd.concat([UNKNOWN, *(scores[setting] for setting in rivals)], axis=1).max(axis=1)
        return (papers_score - best) / 100

    values = ", ".join(f"{symbol} = {value:g}" for symbol, value in chosen.items())
    return Claim(
        f"best_{plane}",
        "III-A2",
        f"The paper's {'window' if plane == 'stft' else 'image'} ({values}) scores best",
        "best",
        "its correlation score less the best other",
        lead(list(scores)),
        {"among the nearest settings": lead([s for s in scores if steps_away(s) == 1])},
        minimum=-run.rules["correlation_tie"],
        unit="",
    )


def _maxima_kept(run: Outcomes) -> Claim:
    def survival_rate(part: str) -> pd.Series:
        rates = run.of_setting("song_study_image", part, "maxima", list(PAPERS_IMAGE))
        return rates.get(tuple(PAPERS_IMAGE.values()), UNKNOWN)

    return Claim(
        "kept",
        "III-A2",
        "Over 66% of the image's maxima survive the attacks",
        "over 66%",
        "maxima kept",
        survival_rate("kept"),
        {"to one pixel": survival_rate("kept_closely")},
        minimum=66,
    )


def _dictionary(run: Outcomes) -> Claim:
    table = run.tables["dictionary_stability"].query("varied == 'songs'")

    def correlation(clustered: str, summary: str) -> pd.Series:
        """The subsets are resampled here, as songs are elsewhere."""
        by_subset = (
            table[table["clustered"] == clustered].groupby("subset")["correlation"].agg(summary)
        )
        subsets = pd.DataFrame(
            {"song": by_subset.index, "attack": "all", "part": by_subset, "whole": 100}
        )
        return resample(subsets, "part", "whole").iloc[:, 0]

    ours = table["clustered"].iloc[0]
    return Claim(
        "dictionary",
        "III-B1",
        "The dictionary hardly depends on the songs",
        "almost identical from 50 songs",
        "mean correlation of paired patterns",
        correlation(ours, "mean"),
        {
            "by the least similar pattern": correlation(ours, "min"),
            "with unit patches": correlation("unit_pixels", "mean"),
        },
        minimum=run.rules["identical_correlation"],
        unit="",
    )
