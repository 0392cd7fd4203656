"""The threshold raises the odds of chance and of similar music against those of a copy.

Both amounts are set on the outputs that the examples had while their songs were unseen. Here a
*row* is a song's best alignment in a query, and all odds are natural logarithms.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import isotonic_regression

from timechroma.detector.search.score import Classifier, odds_at
from timechroma.detector.search.settings import THRESHOLD
from timechroma.detector.training.labels import FALSE_KINDS, TRUE_KINDS

FALSE_PER_HOUR = 0.2  # Absent music whose albums are in the library may give so many false rows.
# Rendered pieces stand for covers, soloists and albums on the same instruments. They are far harder
# than real music, and this share of their queries may get a false row.
RENDERED_SHARE = 0.01
# A song's repeats stand for an album that plays one arrangement in several tracks. This share of
# them may pass, which allows for the loops among them that the waveforms have missed.
REPEAT_SHARE = 0.07
SIMILAR_EXTRAS = np.arange(0, 4, 0.25)  # Similar music may be raised by so much more than chance.
STATED_THRESHOLDS = 0.1, 0.15, 0.2, THRESHOLD  # The manual gives the false rows at these scores.
# This is added to the odds that a copy is `partial`. More makes fewer claims on a shared loop, and
# takes more whole copies for parts. It has no say in whether a copy is reported.
PARTIAL_ODDS = 2.6
HIGHEST = 10  # The mean odds of so many of the highest rows say how far chance has risen.
TAIL = 25  # Fewer false rows than this are counted by an exponential that is fitted to so many.


class Exposure(NamedTuple):
    """This says how much could have given a false row."""

    absent_hours: float
    rendered_queries: int


def with_threshold(
    fitted: Classifier, labels: pd.DataFrame, outputs: np.ndarray, exposure: Exposure
) -> Classifier:
    """Return the classifier with the threshold that keeps all limits, and passes most copies.

    `labels` has the LABELS of each example, and `outputs` has shape (examples, classes).
    """
    is_false, is_true = labels["kind"].isin(FALSE_KINDS), labels["kind"].isin(TRUE_KINDS)
    is_repeat = labels["kind"] == "repeat"
    limits = [
        (is_false & (labels["music"] == "absent"), FALSE_PER_HOUR * exposure.absent_hours),
        (is_false & (labels["music"] == "rendered"), RENDERED_SHARE * exposure.rendered_queries),
        (is_repeat, REPEAT_SHARE * labels.loc[is_repeat, "query"].nunique()),
    ]
    trials = []
    for extra in SIMILAR_EXTRAS:
        odds = fitted.odds_of(outputs + np.array([0, extra, 0, 0]), 0)[:, 0]
        rise = max(_level(_rows(labels, odds, chosen), allowed) for chosen, allowed in limits)
        trials.append(((odds[is_true] > rise).sum(), max(rise, 0), extra))
    _, rise, extra = max(trials, key=lambda trial: trial[0])
    outer = fitted.outer.copy()
    outer[-1] += rise, rise + extra, 0, PARTIAL_ODDS
    return fitted._replace(outer=outer.round(6), partial_doubt=np.array([PARTIAL_ODDS]))


def false_rates(labels: pd.DataFrame, odds: np.ndarray, hours: float) -> pd.DataFrame:
    """Return the false rows of the absent music at each stated threshold, counted and expected.

    `odds` has shape (examples,), and holds those of a copy once the threshold is set.
    """
    rows = _rows(labels, odds, labels["kind"].isin(FALSE_KINDS) & (labels["music"] == "absent"))
    limits = [odds_at(threshold) for threshold in STATED_THRESHOLDS]
    return pd.DataFrame(
        {
            "threshold": STATED_THRESHOLDS,
            "absent_hours": hours,
            "false": [(rows >= limit).sum() for limit in limits],
            "expected_per_hour": [_expected(rows, limit) / hours for limit in limits],
        }
    )


def with_sizes(
    classifier: Classifier,
    labels: pd.DataFrame,
    odds: np.ndarray,
    hours: float,
    by_size: Mapping[int, pd.DataFrame],
) -> Classifier:
    """Raise the odds of chance in larger libraries, so that unrelated songs keep to the limit.

    Distractors fit by chance less well than real songs do, so only the growth of their odds is
    taken, and is added to the real songs' level. `by_size` has their alignments by their number
    of points. The other arguments are as for `false_rates`, with the labels' `library_points`.
    """
    highest = {}
    for points, table in sorted(by_size.items()):
        outputs = classifier.outputs(table[classifier.measures].to_numpy(float))
        if len(rows := _rows(table, classifier.odds_of(outputs, 0)[:, 0], table["song"].notna())):
            highest[np.log(points)] = rows[:HIGHEST].mean()
    sizes, rises = [np.log(labels["library_points"].max())], [0.0]
    if highest:
        is_unrelated = (labels["kind"] == "unrelated") & (labels["music"] == "absent")
        level = _level(_rows(labels, odds, is_unrelated), FALSE_PER_HOUR * hours)
        level -= np.interp(sizes[0], list(highest), list(highest.values()))
        larger = [size for size in highest if size > sizes[0]]
        # Chance cannot fall as songs are added, so sizes at which it seems to are pooled.
        fitted = isotonic_regression([level + highest[size] for size in larger]).x if larger else []
        sizes, rises = [*sizes, *larger], [*rises, *np.maximum(fitted, 0)]
    return classifier._replace(chance_by_size=np.round([sizes, rises], 4))


def _rows(labels: pd.DataFrame, odds: np.ndarray, is_chosen: pd.Series) -> np.ndarray:
    """Return the odds of the chosen examples' rows, highest first, with shape (rows,)."""
    best = labels.assign(odds=odds)[is_chosen].groupby(["query", "song"])["odds"].max()
    return np.sort(best.to_numpy())[::-1]


def _tail(rows: np.ndarray) -> tuple[int, float, float]:
    """Return how many of the highest rows are fitted, the odds under them, and their spread."""
    count = min(TAIL, len(rows) - 1)
    return count, rows[count], max(float(np.mean(rows[:count] - rows[count])), 1e-6)


def _level(rows: np.ndarray, allowed: float) -> float:
    """Return the odds that only so many of the rows are expected to pass."""
    if len(rows) <= max(allowed, 1) or not allowed:
        return -np.inf
    count, floor, spread = _tail(rows)
    return float(
        rows[int(allowed)] if allowed >= count else floor + spread * np.log(count / allowed)
    )


def _expected(rows: np.ndarray, odds: float) -> float:
    """Return how many of the rows are expected to pass these odds. This undoes `_level`."""
    if len(rows) < 2 or odds <= (tail := _tail(rows))[1]:
        return float((rows >= odds).sum())
    count, floor, spread = tail
    return float(count * np.exp((floor - odds) / spread))
