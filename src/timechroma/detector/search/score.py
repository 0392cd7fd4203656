"""In the score step, a small network says whether an alignment is chance, similar music or a copy.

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
HALFWAY_ODDS = 4  # At these log odds, the score is halfway from the threshold to 1.


class Odds(NamedTuple):
    """Both odds are natural logarithms."""

    # These are the odds of a copy against chance and similar music. The threshold is 0.
    copy: float
    partial: float  # These are the odds of a part alone against the whole sound.

    @property
    def score(self) -> float:
        """The score maps the odds of a copy to the range from 0 to 1."""
        if self.copy < 0:
            return THRESHOLD * math.exp(self.copy / HALFWAY_ODDS)
        return THRESHOLD + (1 - THRESHOLD) * self.copy / (self.copy + HALFWAY_ODDS)


def odds_at(score: float) -> float:
    """Return the odds of a copy that give a score, which is at most the default threshold."""
    return HALFWAY_ODDS * math.log(score / THRESHOLD)


class Classifier(NamedTuple):
    """The classifier is a network with one hidden layer. Its fields are the keys of score.json.

    `measures` holds the names of its inputs, and `limits`, with shape (2, measures), the range that
    it has seen of each. The weights `inner` and `outer` have shapes (measures + 1, units) and
    (units + 1, classes), with the biases last.

    `chance_by_size` has shape (2, sizes). It holds the logarithm of a library's points, and the log
    odds that chance gains at that size. `partial_doubt` is the amount of a part's log odds that
    counts only for the flag `partial`.
    """

    measures: np.ndarray
    limits: np.ndarray
    inner: np.ndarray
    outer: np.ndarray
    chance_by_size: np.ndarray
    partial_doubt: np.ndarray = np.zeros(1)

    @classmethod
    def read(cls, path: Path) -> "Classifier":
        return cls(
            **{name: np.array(array) for name, array in json.loads(path.read_text()).items()}
        )

    def to_json(self) -> dict[str, list]:
        return {name: array.tolist() for name, array in self._asdict().items()}

    def outputs(self, values: np.ndarray) -> np.ndarray:
        """Map measures of shape (alignments, measures) to logits of shape (alignments, classes)."""
        hidden = np.maximum(values.clip(*self.limits) @ self.inner[:-1] + self.inner[-1], 0)
        return hidden @ self.outer[:-1] + self.outer[-1]

    def odds_of(self, outputs: np.ndarray, library_points: float) -> np.ndarray:
        """Map logits of shape (alignments, classes) to the two Odds, with shape (alignments, 2)."""
        chance, similar, whole, partial = outputs.T
        chance = chance + np.interp(math.log(library_points + 1), *self.chance_by_size)
        copy = np.logaddexp(whole, partial - self.partial_doubt) - np.logaddexp(chance, similar)
        return np.c_[copy, partial - whole]

    def odds(self, measures: Measures, library_points: float) -> Odds:
        """Return the odds of one alignment, in a library of so many points."""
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
