"""The paper's claims about its parameters and its feature points (sections III-A and III-B)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from timechroma.reproduction.verdicts.judging import Claim
from timechroma.reproduction.verdicts.outcomes import Outcomes
from timechroma.reproduction.verdicts.readings import Reading, under_each_reading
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
        "candidates",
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
        {name: stable[name] for name in others},
        **run.limits_around(40),
    )


def _best_setting(run: Outcomes, plane: str, chosen: dict) -> Claim:
    paper = tuple(chosen.values())

    def lead(reading: Reading) -> pd.Series:
        counted = ("kept", "maxima") if "by_maxima" in reading else ("sum", "pairs")
        scores = run.of_setting(f"song_study_{plane}", *counted, list(chosen))
        papers_score = scores.pop(paper, UNKNOWN)
        axes = [sorted(set(values)) for values in zip(paper, *scores, strict=True)]
        rivals = [
            score
            for setting, score in scores.items()
            if "nearest_settings" not in reading or _steps_apart(setting, paper, axes) == 1
        ]
        return (papers_score - pd.concat([UNKNOWN, *rivals], axis=1).max(axis=1)) / 100

    values = ", ".join(f"{symbol} = {value:g}" for symbol, value in chosen.items())
    return Claim(
        f"best_{plane}",
        "III-A2",
        f"The paper's {'window' if plane == 'stft' else 'image'} ({values}) scores best",
        "best",
        "its score less the best other's",
        **under_each_reading(lead, "nearest_settings", "by_maxima"),
        minimum=-run.rules["correlation_tie"],
        unit="",
    )


def _steps_apart(setting: tuple, other: tuple, axes: list[list]) -> int:
    places = zip(axes, setting, other, strict=True)
    return sum(abs(axis.index(a) - axis.index(b)) for axis, a, b in places)


def _maxima_kept(run: Outcomes) -> Claim:
    def survival_rate(reading: Reading) -> pd.Series:
        part = "kept_closely" if "one_pixel" in reading else "kept"
        rates = run.of_setting("song_study_image", part, "maxima", list(PAPERS_IMAGE))
        return rates.get(tuple(PAPERS_IMAGE.values()), UNKNOWN)

    return Claim(
        "kept",
        "III-A2",
        "Over 66% of the image's maxima survive the attacks",
        "over 66%",
        "maxima kept",
        **under_each_reading(survival_rate, "one_pixel"),
        minimum=66,
    )


def _dictionary(run: Outcomes) -> Claim:
    table = run.tables["dictionary_stability"].query("varied == 'songs'")

    def correlation(reading: Reading) -> pd.Series:
        """The subsets are resampled here, as songs are elsewhere."""
        clustered = "unit_pixels" if "unit" in reading else table["clustered"].iloc[0]
        summary = "min" if "least_similar" in reading else "mean"
        by_subset = (
            table[table["clustered"] == clustered].groupby("subset")["correlation"].agg(summary)
        )
        subsets = pd.DataFrame(
            {"song": by_subset.index, "attack": "all", "part": by_subset, "whole": 100}
        )
        return resample(subsets, "part", "whole").iloc[:, 0]

    return Claim(
        "dictionary",
        "III-B1",
        "The dictionary hardly depends on the songs",
        "almost identical from 50 songs",
        "mean correlation of paired patterns",
        **under_each_reading(correlation, "least_similar", "unit"),
        minimum=run.rules["identical_correlation"],
        unit="",
    )
