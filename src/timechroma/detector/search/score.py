"""Score: one small network says whether an alignment is chance, similar music, or a copy.

Similar music is another performance, or a track with the same instruments. A copy is of the whole
sound or of a part. `./run train` makes its weights, score.json.
"""

import json
import math
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from timechroma.detector.search.measures.of_alignment import Measures
from timechroma.detector.search.settings import THRESHOLD
from timechroma.errors import TimechromaError

CLASSES = ("chance", "similar", "whole", "partial")
HALFWAY_ODDS = 4  # log odds at which the score is halfway from the threshold to 1


class Odds(NamedTuple):
    """As logarithms."""

    copy: float  # of a copy, against chance and similar music; 0 is the threshold
    partial: float  # of a part alone, against the whole

    @property
    def score(self) -> float:
        if self.copy < 0:
            return THRESHOLD * math.exp(self.copy / HALFWAY_ODDS)
        return THRESHOLD + (1 - THRESHOLD) * self.copy / (self.copy + HALFWAY_ODDS)


class Classifier(NamedTuple):
    measures: np.ndarray  # their names
    limits: np.ndarray  # (2, measures): the range that it has seen
    inner: np.ndarray  # (measures + 1, units), with the biases last
    outer: np.ndarray  # (units + 1, classes)
    chance_by_size: np.ndarray  # (2, sizes): log points of a library, and what chance gains there
    partial_doubt: np.ndarray = np.zeros(1)  # of a part's log odds, so much is for the flag alone

    @classmethod
    def read(cls, path: Path) -> "Classifier":
        return cls(**{name: np.array(own) for name, own in json.loads(path.read_text()).items()})

    def to_json(self) -> dict[str, list]:
        return {name: own.tolist() for name, own in self._asdict().items()}

    def outputs(self, values: np.ndarray) -> np.ndarray:
        """Shape (alignments, classes), from shape (alignments, measures)."""
        hidden = np.maximum(values.clip(*self.limits) @ self.inner[:-1] + self.inner[-1], 0)
        return hidden @ self.outer[:-1] + self.outer[-1]

    def odds_of(self, outputs: np.ndarray, library_points: float) -> np.ndarray:
        """Shape (alignments, 2): the two Odds."""
        chance, similar, whole, partial = outputs.T
        chance = chance + np.interp(math.log(library_points + 1), *self.chance_by_size)
        copy = np.logaddexp(whole, partial - self.partial_doubt) - np.logaddexp(chance, similar)
        return np.c_[copy, partial - whole]

    def odds(self, measures: Measures, library_points: float) -> Odds:
        names = self.measures.tolist()
        if missing := [name for name in names if name not in measures]:
            raise TimechromaError(
                f"score.json asks for measures that no longer exist ({', '.join(missing)}); "
                "run ./run train again"
            )
        values = np.array([[measures[name] for name in names]], float)
        return Odds(*self.odds_of(self.outputs(values), library_points)[0].tolist())


@cache
def default_classifier() -> Classifier:
    return Classifier.read(Path(__file__).with_suffix(".json"))
