"""These summaries stay finite, however few values they get. All arrays have shape (values,)."""

import math

import numpy as np

TINY = 1e-6


def weighted_mean(values: np.ndarray, weights: np.ndarray) -> float:
    return float(weights @ values / (weights.sum() + TINY))


def over_scatter(values: np.ndarray) -> float:
    """Return how far a sum departs from 0, in its own standard errors and on a compressed scale.

    It grows with the number of values that agree, and a single large one cannot raise it.
    """
    return math.asinh(values.sum() / (values @ values + TINY) ** 0.5 / 2)


def correlation(one: np.ndarray, other: np.ndarray) -> float:
    one, other = one - one.mean(), other - other.mean()
    return float(one @ other / ((one @ one) * (other @ other) + TINY) ** 0.5)
