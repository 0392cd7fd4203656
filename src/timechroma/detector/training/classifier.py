"""Fitting the classifier to labelled alignments, and setting its threshold on unseen songs."""

import warnings

import numpy as np
import pandas as pd
from sklearn.exceptions import ConvergenceWarning
from sklearn.model_selection import GroupKFold
from sklearn.neural_network import MLPClassifier

from timechroma.detector.search.score import CLASSES, Classifier
from timechroma.detector.training.labels import LABELS

TRUE_KINDS = {"whole": "whole", "partial": "partial", "sample": "partial"}  # and their classes
# These are similar music from so much evidence on. With less they are chance, as are unrelated
# songs and the right song where it does not play.
SIMILAR_KINDS, SIMILAR_EVIDENCE = ("related", "performance"), 9
# Added to the log odds. More for similar music names fewer covers, and fewer disturbed copies.
# More for a part makes fewer claims on a shared loop, and takes more whole copies for parts.
ADDED_ODDS = {"chance": 0, "similar": 1.5, "whole": 0, "partial": 0.7}
# Of one kind in one query, the strongest so many are learned from. A solo gives dozens.
MOST_FALSE = 8
NETWORKS, UNITS, FOLDS = 4, 48, 4
FITTING = {"alpha": 0.3, "max_iter": 60, "batch_size": 512, "learning_rate_init": 0.002}
FALSE_QUERIES = 1 / 4000  # that unrelated songs may give a row
TAIL = 25  # the highest of those queries, to which an exponential is fitted
SMALL_LIBRARY_ODDS = 1  # a smaller library gains at most this, because its songs may be alike
LARGEST_POINTS = 1e10


def train(examples: pd.DataFrame, queries: int) -> tuple[Classifier, pd.DataFrame]:
    """The classifier, and each example's labels with the odds that it had while unseen.

    Chance is judged in the largest library, which so many `queries` have searched.
    """
    ranks = examples.groupby(["query", "kind"])["evidence"].rank(ascending=False)
    examples = examples[(ranks <= MOST_FALSE) | examples["kind"].isin(TRUE_KINDS)]
    values, points = examples.drop(columns=LABELS), float(examples["library_points"].max())
    classes, outputs = classes_of(examples), np.zeros((len(examples), len(CLASSES)))
    for seen, unseen in GroupKFold(FOLDS).split(values, groups=examples["group"]):
        fitted = _fit(values.iloc[seen], classes.iloc[seen], NETWORKS // 2)
        outputs[unseen] = fitted.outputs(values.iloc[unseen].to_numpy())
    # The odds of chance that would just stop each example, where similar music does not already.
    unexplained = np.exp(outputs[:, 2:]).sum(axis=1) - np.exp(outputs[:, 1])
    stopping = np.log(np.where(unexplained > 0, unexplained, np.nan)) - outputs[:, 0]
    in_largest = examples[LABELS].assign(copy=stopping)[examples["library_points"] == points]
    level, spread = _chance(in_largest.dropna(), queries)
    # Chance has as many tries as the library has points, so its best odds rise with their log.
    sizes = np.log([points / np.exp(SMALL_LIBRARY_ODDS), points, LARGEST_POINTS])
    growth = np.array([-SMALL_LIBRARY_ODDS, 0, min(spread, 1) * (sizes[2] - sizes[1])])
    by_size = np.array([sizes, level + growth]).round(4)
    classifier = _fit(values, classes, NETWORKS)._replace(chance_by_size=by_size)
    copy, partial = classifier.odds_of(outputs, points).T
    return classifier, examples[LABELS].assign(copy=copy, partial=partial)


def classes_of(examples: pd.DataFrame) -> pd.Series:
    kinds, is_strong = examples["kind"], examples["evidence"] >= np.log(SIMILAR_EVIDENCE)
    false = np.where(kinds.isin(SIMILAR_KINDS) & is_strong, "similar", "chance")
    return kinds.map(TRUE_KINDS).where(kinds.isin(TRUE_KINDS), false).map(CLASSES.index)


def passing(unseen: pd.DataFrame) -> pd.DataFrame:
    """For each kind of example: how many pass the threshold, and how many as a part alone."""
    passes = unseen["copy"] >= 0
    counts = unseen.assign(alignments=1, passed=passes, as_partial=passes & (unseen["partial"] > 0))
    return counts.groupby("kind", as_index=False)[["alignments", "passed", "as_partial"]].sum()


def _chance(odds: pd.DataFrame, queries: int) -> tuple[float, float]:
    """The log odds that unrelated songs pass in FALSE_QUERIES, and the scale of their tail."""
    highest = odds[odds["kind"] == "unrelated"].groupby("query")["copy"].max().nlargest(TAIL + 1)
    if len(highest) <= TAIL:  # too few to fit, as among the songs of one collection
        return float(np.log(1 / FALSE_QUERIES)) / 2, 1
    spread = float((highest.iloc[:-1] - highest.iloc[-1]).mean())
    return highest.iloc[-1] + spread * float(np.log(TAIL / queries / FALSE_QUERIES)), spread


def _fit(values: pd.DataFrame, classes: pd.Series, networks: int) -> Classifier:
    """The mean of several networks, as one with all their units."""
    limits = values.quantile([0.001, 0.999]).to_numpy()
    clipped = np.clip(values.to_numpy(), *limits)
    centre, scale = clipped.mean(axis=0), clipped.std(axis=0) + 1e-6
    standard = ((clipped - centre) / scale).astype(np.float32)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        fitted = [
            MLPClassifier(UNITS, random_state=seed, **FITTING).fit(standard, classes)
            for seed in range(networks)
        ]
    inner = np.hstack([network.coefs_[0] for network in fitted]) / scale[:, None]
    inner_bias = np.hstack([network.intercepts_[0] for network in fitted]) - centre @ inner
    outer = np.vstack([network.coefs_[1] for network in fitted]) / networks
    outer_bias = np.mean([network.intercepts_[1] for network in fitted], axis=0)
    outer_bias += [ADDED_ODDS[name] for name in CLASSES]
    weights = limits, np.vstack([inner, inner_bias]), np.vstack([outer, outer_bias])
    rounded = (own.astype(float).round(6) for own in weights)
    return Classifier(values.columns.to_numpy(str), *rounded, np.zeros((2, 1)))  # type: ignore[call-arg]
