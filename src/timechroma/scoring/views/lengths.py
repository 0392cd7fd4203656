"""This view compares systems on clips of one length at a time. All rates are percentages.

Each query holds one song. A clip of a reference is *found* if it has a true row, and a clip of an
absent song is *false* if it has a false one. Most scores grow with a query's length, so each length
has its own common threshold. That is set on one half of the songs and applied to the other, both
ways round, and it is set anew in each resampling of the songs. Rows are ranked by their score, or
with every answer above every guess, whichever lets the system find more.
"""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from timechroma.scoring.pairs import Pairs
from timechroma.scoring.uncertainty import MIN_SONGS, RESAMPLES, interval
from timechroma.scoring.views.groups import ALL

# The common thresholds allow a false row in these percentages of the absent clips.
COMMON_PERCENT = 2
ALLOWED_PERCENTS = (1, COMMON_PERCENT, 5)
NO_ROW = -1  # This is the strength of a row that is not there.


def found_by_length(pairs: Pairs, allowed: Iterable[float] = ALLOWED_PERCENTS) -> pd.DataFrame:
    """Count the found and the false clips of each case and length, and of all together.

    `allowed_percent` is NaN at the system's own threshold, and `seconds` for all lengths.
    """
    table, scores = pairs.table, pairs.table["score"].fillna(0)
    # A threshold may look at more than the score, so answers may also rank above all guesses.
    rankings = [
        _clips(pairs, table.groupby(by).ngroup()) for by in ([~table["guess"], scores], scores)
    ]
    clips, weights, summaries = rankings[0], _weights(rankings[0]), []
    for percent in (np.nan, *allowed):
        if np.isnan(percent):
            answers = _clips(pairs.reported(), pd.Series(0, table.index))
            passing = weights * (answers["strength"].to_numpy() > NO_ROW)
        else:
            passing = max(
                (_passing(ranked, weights, percent) for ranked in rankings),
                key=lambda passed: passed[0] @ ~clips["is_absent"],
            )
        for group, seconds, is_member in _cells(clips):
            summary = {"allowed_percent": percent, "group": group, "seconds": seconds}
            for name, count, is_absent in (("found", "clips", False), ("false", "absent", True)):
                chosen = (is_member & (clips["is_absent"] == is_absent)).to_numpy()
                rate = _rate(
                    passing[:, chosen], weights[:, chosen], clips["song"][chosen].nunique()
                )
                columns = (f"{name}_{end}" for end in ("percent", "low", "high"))
                summary |= {count: chosen.sum(), **dict(zip(columns, rate, strict=True))}
            summaries.append(summary)
    return pd.DataFrame(summaries)


def _clips(pairs: Pairs, strength: pd.Series) -> pd.DataFrame:
    """Return each clip with the `strength` of its best true row, or false one if it is absent."""
    true, false = (
        strength[rows.index].groupby(rows["query"]).max() for rows in (pairs.true, pairs.false)
    )
    stretches = pairs.truth.stretches.set_index("query")
    is_absent = stretches["song"] == ""
    best = false.reindex(stretches.index).where(is_absent, true.reindex(stretches.index))
    clips = pd.DataFrame(
        {
            "song": stretches["playing"],
            "case": stretches["case"],
            "seconds": stretches["query_end"].round(),
            "is_absent": is_absent,
            "strength": best.fillna(NO_ROW),
        }
    )
    clips["half"] = clips.groupby("is_absent")["song"].rank(method="dense") % 2
    return clips


def _weights(clips: pd.DataFrame) -> np.ndarray:
    """Return how often each clip counts, shape (1 + RESAMPLES, clips).

    Row 0 has the songs as they are. The others resample the songs of each half and role.
    """
    random, weights = np.random.default_rng(0), np.ones((1 + RESAMPLES, len(clips)))
    for members in clips.groupby(["is_absent", "half"]).indices.values():
        numbers, songs = pd.factorize(clips["song"].iloc[members], sort=True)
        draws = random.multinomial(len(songs), np.ones(len(songs)) / len(songs), RESAMPLES)
        weights[1:, members] = draws[:, numbers]
    return weights


def _passing(clips: pd.DataFrame, weights: np.ndarray, percent: float) -> np.ndarray:
    """Return the weights of the clips whose strength exceeds their limit, and 0 for the others.

    A limit is the lowest that at most `percent` of the other half's absent clips of that length
    exceed. Where there are no such clips, nothing passes.
    """
    limits, strengths = np.full(weights.shape, np.inf), clips["strength"].to_numpy()
    for (seconds, half), absent in clips[clips["is_absent"]].groupby(["seconds", "half"]):
        falling = clips.index.get_indexer(absent.sort_values("strength", ascending=False).index)
        counts = weights[:, falling].cumsum(axis=1)
        first_refused = (100 * counts > percent * counts[:, -1:]).argmax(axis=1)
        is_judged = ((clips["seconds"] == seconds) & (clips["half"] != half)).to_numpy()
        limits[:, is_judged] = strengths[falling][first_refused, np.newaxis]
    return weights * (strengths > limits)


def _cells(clips: pd.DataFrame) -> Iterator[tuple[str, float, pd.Series]]:
    """Yield each case and length, and which clips belong to both."""
    for case in (ALL, *clips["case"].unique()):
        is_of_case = (clips["case"] == case) | (case == ALL)
        yield case, np.nan, is_of_case
        for seconds in sorted(clips["seconds"].unique()):
            yield case, seconds, is_of_case & (clips["seconds"] == seconds)


def _rate(passing: np.ndarray, weights: np.ndarray, songs: int) -> tuple[float, float, float]:
    """Return the percentage of the weights that passes, and the ends of its interval."""
    rates = 100 * pd.Series(passing.sum(axis=1)) / pd.Series(weights.sum(axis=1))
    return interval(rates, songs) if songs >= MIN_SONGS else (rates[0], np.nan, np.nan)
