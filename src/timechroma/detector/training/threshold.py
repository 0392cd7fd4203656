"""The threshold: how much the odds of similar music and of chance are raised against a copy's.

Both are set on the outputs that the examples had while their songs were unseen.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from timechroma.detector.search.score import CLASSES, Classifier

# The queries in which an example of each false class may pass. They are mostly look-alikes from one
# album, and far harder than what users search.
FALSE_SHARES = {"similar": 1 / 500, "chance": 1 / 1000}
# Added to the log odds that a row says `partial`. More makes fewer claims on a shared loop, and
# takes more whole copies for parts. It has no say in whether there is a row.
PARTIAL_ODDS = 1.2
TAIL = 25  # the highest of those queries, to which an exponential is fitted
# A library of this share of the size gains so much. It is little, because its songs may be alike.
SMALL_SHARE, SMALL_LIBRARY_ODDS = 0.01, 1
LARGEST_POINTS = 1e10


class Tail(NamedTuple):
    level: float  # the log odds that only the allowed share of the queries passes
    spread: float  # by which they must rise for e times fewer


def with_threshold(
    fitted: Classifier, labels: pd.DataFrame, outputs: np.ndarray, queries: int
) -> Classifier:
    """`labels` has each example's `query`, `library_points` and `class`, and `outputs` has shape
    (examples, classes). So many `queries` have searched the largest library."""
    points = float(labels["library_points"].max())
    chance, similar, whole, partial = outputs.T
    copy = np.exp(whole) + np.exp(partial)

    def tail(name: str, raised: np.ndarray, other: np.ndarray) -> Tail:
        """Of the odds that would just stop each example, if the other class does not already."""
        left = copy - np.exp(other)
        stopping = labels.assign(odds=np.log(np.where(left > 0, left, np.nan)) - raised)
        is_own = (labels["library_points"] == points) & (labels["class"] == CLASSES.index(name))
        highest = stopping[is_own].dropna().groupby("query")["odds"].max()
        return _tail(highest, queries, FALSE_SHARES[name])

    of_similar = tail("similar", similar, chance)
    of_chance = tail("chance", chance, similar + of_similar.level)
    outer = fitted.outer.copy()
    outer[-1] += 0, of_similar.level, 0, PARTIAL_ODDS
    return fitted._replace(
        outer=outer.round(6),
        chance_by_size=_by_size(of_chance, points),
        partial_doubt=np.array([PARTIAL_ODDS]),
    )


def _tail(odds: pd.Series, queries: int, share: float) -> Tail:
    highest = odds.nlargest(TAIL + 1)
    if len(highest) <= TAIL:  # too few to fit, as among the songs of one collection
        return Tail(float(np.log(1 / share)) / 2, 1)
    spread = float((highest.iloc[:-1] - highest.iloc[-1]).mean())
    level = highest.iloc[-1] + spread * float(np.log(TAIL / queries / share))
    return Tail(max(level, 0), spread)  # easy examples must not lower it below even odds


def _by_size(chance: Tail, points: float) -> np.ndarray:
    """Chance has as many tries as the library has points, so its best odds rise with their log."""
    sizes = np.log([SMALL_SHARE * points, points, LARGEST_POINTS])
    growth = np.array([-SMALL_LIBRARY_ODDS, 0, min(chance.spread, 1) * (sizes[2] - sizes[1])])
    return np.array([sizes, chance.level + growth]).round(4)
