"""The threshold raises the odds of similar music and of chance against those of a copy.

Both amounts are set on the outputs that the examples had while their songs were unseen.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from timechroma.detector.search.score import CLASSES, Classifier

# An example of each false class may pass in this share of the queries. These are mostly look-alikes
# from one album, and far harder than what users search.
FALSE_SHARES = {"similar": 1 / 500, "chance": 1 / 1000}
# This is added to the log odds that a copy is `partial`. More makes fewer claims on a shared loop,
# and takes more whole copies for parts. It has no say in whether a copy is reported.
PARTIAL_ODDS = 1.2
TAIL = 25  # An exponential is fitted to this many queries with the highest false odds.
# A library of this share of the size gains this much. It is little, because its songs may be alike.
SMALL_SHARE, SMALL_LIBRARY_ODDS = 0.01, 1
LARGEST_POINTS = 1e10


class Tail(NamedTuple):
    """A Tail describes the highest log odds that a false class reaches."""

    level: float  # Only the allowed share of the queries passes these log odds.
    spread: float  # If the level rises by this much, e times fewer queries pass.


def with_threshold(
    fitted: Classifier, labels: pd.DataFrame, outputs: np.ndarray, queries: int
) -> Classifier:
    """Return the classifier with its threshold set.

    `labels` has each example's `query`, `library_points` and `class`, and `outputs` has shape
    (examples, classes). So many `queries` have searched the largest library.
    """
    points = float(labels["library_points"].max())
    chance, similar, whole, partial = outputs.T
    copy = np.exp(whole) + np.exp(partial)

    def tail(name: str, raised: np.ndarray, other: np.ndarray) -> Tail:
        """Fit the odds that would just stop each example that the other class lets pass.

        `raised` and `other` are log odds, shape (examples,).
        """
        surplus = copy - np.exp(other)
        stopping = labels.assign(odds=np.log(np.where(surplus > 0, surplus, np.nan)) - raised)
        is_of_class = (labels["library_points"] == points) & (
            labels["class"] == CLASSES.index(name)
        )
        highest = stopping[is_of_class].dropna().groupby("query")["odds"].max()
        return _tail(highest, queries, FALSE_SHARES[name])

    similar_tail = tail("similar", similar, chance)
    chance_tail = tail("chance", chance, similar + similar_tail.level)
    outer = fitted.outer.copy()
    outer[-1] += 0, similar_tail.level, 0, PARTIAL_ODDS
    return fitted._replace(
        outer=outer.round(6),
        chance_by_size=_by_size(chance_tail, points),
        partial_doubt=np.array([PARTIAL_ODDS]),
    )


def _tail(odds: pd.Series, queries: int, share: float) -> Tail:
    """Fit an exponential to the highest odds, and find the level that `share` of queries pass."""
    highest = odds.nlargest(TAIL + 1)
    if len(highest) <= TAIL:  # There are too few to fit, as among the songs of one collection.
        return Tail(float(np.log(1 / share)) / 2, 1)
    spread = float((highest.iloc[:-1] - highest.iloc[-1]).mean())
    level = highest.iloc[-1] + spread * float(np.log(TAIL / queries / share))
    return Tail(max(level, 0), spread)  # Easy examples must not lower the level below even odds.


def _by_size(chance: Tail, points: float) -> np.ndarray:
    """Return the classifier's `chance_by_size`, with shape (2, 3).

    Chance has as many tries as the library has points, so its best odds rise with their logarithm.
    """
    sizes = np.log([SMALL_SHARE * points, points, LARGEST_POINTS])
    growth = np.array([-SMALL_LIBRARY_ODDS, 0, min(chance.spread, 1) * (sizes[2] - sizes[1])])
    return np.array([sizes, chance.level + growth]).round(4)
