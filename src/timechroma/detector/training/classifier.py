"""This module fits the classifier to labelled alignments, with a threshold from unseen songs."""

import warnings
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit, log_softmax
from sklearn.exceptions import ConvergenceWarning
from sklearn.model_selection import GroupKFold
from sklearn.neural_network import MLPClassifier

from timechroma.detector.search.score import CLASSES, Classifier
from timechroma.detector.training.labels import FALSE_KINDS, LABELS, TRUE_KINDS
from timechroma.detector.training.threshold import Exposure, false_rates, with_sizes, with_threshold

# These are similar music from this much evidence and mean contrast on. With less they are chance,
# as are unrelated songs. The high threshold that clear look-alikes need then spares the
# faint copies.
SIMILAR_KINDS, SIMILAR_EVIDENCE, SIMILAR_MEAN = ("related", "repeat", "performance"), 9, 1.5
# Productions make shared samples far commoner than real albums do, and a song's repeats are the
# only real look-alikes that we have. Every other kind has the weight 1.
WEIGHTS = {"sample": 0.3, "repeat": 4, "partial": 1.5}
NETWORKS, FOLD_NETWORKS, UNITS, FOLDS = 8, 5, 64, 4
# Most examples are plainly no copy, with log odds below this. The networks see one in this many.
PLAIN_ODDS, PLAIN_EVERY = -4.5, 20
FITTING = {"max_iter": 80, "learning_rate_init": 0.001}
MAX_BATCH, MIN_BATCHES = 512, 20  # A small training takes smaller batches, to get enough steps.
PENALTY = 0.8 / MAX_BATCH  # The weights are penalised by so much for each example of a batch.
SEEN_RANGE = 0.001, 0.999  # A measure is clipped to these quantiles.


class Fold(NamedTuple):
    """A fold holds a classifier, and the indices of the examples whose songs it has not seen."""

    classifier: Classifier
    unseen: np.ndarray


class Trained(NamedTuple):
    """Training gives a classifier, and three tables of how it does on unseen songs."""

    classifier: Classifier
    # This counts the examples of each kind that pass, and those that pass as a part.
    passing: pd.DataFrame
    measures: pd.DataFrame  # This says how much the loss rises if each measure is shuffled.
    false: pd.DataFrame  # This has the false rows in an hour, by threshold.


def train(
    examples: pd.DataFrame, exposure: Exposure, by_size: Mapping[int, pd.DataFrame]
) -> Trained:
    """Fit a classifier to a table that has a row for each alignment.

    `by_size` has the alignments that chance gives in larger libraries, as `with_sizes` takes them.
    """
    known = examples[examples["kind"].isin([*TRUE_KINDS, *FALSE_KINDS])]
    values, classes = known.drop(columns=[*LABELS, "library_points"]), classes_of(known)
    weights = known["kind"].map(WEIGHTS).fillna(1).to_numpy(float)
    folds = [
        Fold(_fit(values.iloc[seen], classes.iloc[seen], weights[seen], FOLD_NETWORKS), unseen)
        for seen, unseen in GroupKFold(FOLDS).split(values, groups=known["group"])
    ]
    outputs, fitted = _unseen_outputs(folds, values), _fit(values, classes, weights, NETWORKS)
    classifier = with_threshold(fitted, known[LABELS], outputs, exposure)
    odds = classifier.odds_of(outputs + classifier.outer[-1] - fitted.outer[-1], 0)
    judged = known, odds[:, 0], exposure.absent_hours
    return Trained(
        with_sizes(classifier, *judged, by_size),
        _passing(known["kind"], odds),
        _importances(folds, values, classes),
        false_rates(*judged),
    )


def classes_of(examples: pd.DataFrame) -> pd.Series:
    """Return each example's class, as an index into CLASSES."""
    kinds = examples["kind"]
    is_clear = (examples["evidence"] >= np.log(SIMILAR_EVIDENCE)) & (
        examples["mean"] >= SIMILAR_MEAN
    )
    false_classes = np.where(kinds.isin(SIMILAR_KINDS) & is_clear, "similar", "chance")
    return kinds.map(TRUE_KINDS).where(kinds.isin(TRUE_KINDS), false_classes).map(CLASSES.index)


def _unseen_outputs(folds: list[Fold], values: pd.DataFrame) -> np.ndarray:
    """Return each example's logits from the fold that left it out, shape (examples, classes)."""
    outputs = np.zeros((len(values), len(CLASSES)))
    for classifier, unseen in folds:
        outputs[unseen] = classifier.outputs(values.iloc[unseen].to_numpy())
    return outputs


def _passing(kinds: pd.Series, odds: np.ndarray) -> pd.DataFrame:
    """Count the examples of each kind that pass. `odds` has shape (examples, 2)."""
    copy, partial = odds.T
    counts = {"alignments": 1, "passed": copy >= 0, "as_partial": (copy >= 0) & (partial > 0)}
    return kinds.to_frame().assign(**counts).groupby("kind", as_index=False).sum()


def _importances(folds: list[Fold], values: pd.DataFrame, classes: pd.Series) -> pd.DataFrame:
    """Rank the measures by how much the loss on unseen songs rises when one is shuffled."""

    def loss(table: pd.DataFrame) -> float:
        likelihoods = log_softmax(_unseen_outputs(folds, table), axis=1)
        return -likelihoods[np.arange(len(table)), classes].mean()

    base_loss, random = loss(values), np.random.default_rng(0)
    rises = {
        name: 100 * (loss(values.assign(**{name: random.permutation(column)})) / base_loss - 1)
        for name, column in values.items()
    }
    ranked = pd.Series(rises).sort_values(ascending=False).round(1)
    return ranked.rename_axis("measure").reset_index(name="loss_rise_percent")


def _fit(
    values: pd.DataFrame, classes: pd.Series, weights: np.ndarray, networks: int
) -> Classifier:
    """Fit several networks, and return their mean as one network with all their units.

    They learn from the hard examples, which a first network picks. `weights` has shape (examples,).
    """
    limits = values.quantile(list(SEEN_RANGE)).to_numpy()
    clipped = np.clip(values.to_numpy(), *limits)
    centre, scale = clipped.mean(axis=0), clipped.std(axis=0) + 1e-6
    standard = ((clipped - centre) / scale).astype(np.float32)
    is_hard = _is_hard(_network(standard, classes, weights, 0), standard, classes)
    hard = standard[is_hard], classes[is_hard], weights[is_hard]
    fitted = [_network(*hard, seed) for seed in range(networks)]
    inner = np.hstack([network.coefs_[0] for network in fitted]) / scale[:, None]
    inner_bias = np.hstack([network.intercepts_[0] for network in fitted]) - centre @ inner
    outer = np.vstack([network.coefs_[1] for network in fitted]) / len(fitted)
    outer_bias = np.mean([network.intercepts_[1] for network in fitted], axis=0)
    arrays = limits, np.vstack([inner, inner_bias]), np.vstack([outer, outer_bias])
    rounded = (array.astype(float).round(6) for array in arrays)
    return Classifier(values.columns.to_numpy(str), *rounded, np.zeros((2, 1)))  # type: ignore[call-arg]


def _network(
    standard: np.ndarray, classes: pd.Series, weights: np.ndarray, seed: int
) -> MLPClassifier:
    """Fit a network to standardised measures of shape (examples, measures)."""
    # A small training may lack a class, and a network has outputs only for those that it has seen.
    missing = np.setdiff1d(range(len(CLASSES)), classes)
    standard = np.pad(standard, ((0, len(missing)), (0, 0)))
    batch = min(MAX_BATCH, len(standard) // MIN_BATCHES + 1)
    network = MLPClassifier(
        UNITS, random_state=seed, batch_size=batch, alpha=PENALTY * batch, **FITTING
    )
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        return network.fit(standard, [*classes, *missing], np.r_[weights, np.ones(len(missing))])


def _is_hard(network: MLPClassifier, standard: np.ndarray, classes: pd.Series) -> np.ndarray:
    """Mark the copies, whatever the network might take for one, and a few of the rest.

    `standard` has shape (examples, measures), and the mask has shape (examples,).
    """
    copies = [CLASSES.index(name) for name in set(TRUE_KINDS.values())]
    is_doubtful = network.predict_proba(standard)[:, copies].sum(axis=1) > expit(PLAIN_ODDS)
    is_sampled = np.arange(len(classes)) % PLAIN_EVERY == 0
    return classes.isin(copies).to_numpy() | is_doubtful | is_sampled
