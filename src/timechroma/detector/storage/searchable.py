"""What the search needs of some songs, wherever they are kept."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from timechroma.detector.extraction.features import Features
from timechroma.detector.extraction.model import Model

LookUp = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]  # as `index.neighbours`


class Searchable(NamedTuple):
    model: Model
    look_up: LookUp
    names: Mapping[int, str]  # by a song's id
    load: Callable[[int], Features | None]  # None for a song that has been removed since
