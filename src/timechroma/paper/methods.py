"""Define the interface that the paper's method and every baseline share."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from timechroma.analysis.settings import FingerprintSettings
from timechroma.paper import matching

WHOLE = (-math.inf, math.inf)


@dataclass(frozen=True)
class Recording:
    """What a method is given. The arrays that its `needs` do not name are empty.

    Only the points within `span`, in seconds, are used, so a method may skip the others.
    """

    settings: FingerprintSettings
    samples: np.ndarray
    image: np.ndarray
    dictionary: np.ndarray
    span: tuple[float, float] = WHOLE


Extractor = Callable[..., np.ndarray]  # It takes a Recording, and any choices as keywords.


@dataclass(frozen=True)
class Method:
    """A method is a registered way to make fingerprints. `method` describes the fields."""

    extract: Extractor
    label: str
    needs: tuple[str, ...] = ("image",)
    match: Callable[..., tuple[np.ndarray, np.ndarray]] = matching.match
    searchable: bool = True
    neighbour_radians: float | None = None
    neighbour_ratio: float | None = None
    choices: Mapping[str, Sequence[float]] = field(default_factory=dict)
    reading: Mapping[str, Any] = field(default_factory=dict)


ON_MAGNITUDES = {"pixel": "magnitude"}  # The baselines were built and tuned on these pixels.
METHODS: dict[str, Method] = {}


def method(**options: Any) -> Callable[[Extractor], Extractor]:
    """Register `extract(recording)` under its name. The options are the fields of Method."""

    def register(extract: Extractor) -> Extractor:
        METHODS[extract.__name__] = Method(extract, **options)
        return extract

    return register
