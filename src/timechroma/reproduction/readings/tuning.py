"""Tune a method's free choices for one measure. Every method gets the same search and budget.

Robustness is the mean of the correct matches per match and per point. Identification is the mean
of the song, tempo and pitch rates, less the false rows per snippet.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np
import pandas as pd

from timechroma.analysis.image import energy_image
from timechroma.analysis.records import to_stored
from timechroma.analysis.settings import Settings
from timechroma.attacks.catalogue import ORIGINAL, describe
from timechroma.attacks.signals import unpack
from timechroma.copies import Copy
from timechroma.reproduction.discrimination.database import SongDatabase
from timechroma.reproduction.identification.identifying import Searched
from timechroma.reproduction.readings import snippets
from timechroma.reproduction.robustness.matches import Tolerances
from timechroma.reproduction.stages.extraction import Extractor

Choice = dict[str, float]
Trial = dict  # A trial holds its choices, its score, and whether it is `allowed`.

# The paper leaves these numbers of song identification open.
DECISIONS: dict[str, Sequence[float]] = {
    "neighbour_radians": (0.3, 0.2, 0.25, 0.35, 0.4, 0.5, 3.15),
    "neighbour_ratio": (1, 0.9, 0.8, 0.7, 0.6),
    "fewest_matches": (5, 4, 3, 2, 8),
    "stretch_tolerance": (0.1, 0.05, 0.2, 0.4),
    "offset_tolerance_seconds": (0.5, 0.25, 1, 2, 4, 8),
}
DECISION_TRIALS = 80
THRESHOLDS = tuple(round(0.025 * step, 3) for step in range(1, 21))
# While fingerprints are tuned, each trial is scored by the best of these radians and ratios.
NEIGHBOUR_RULES = ((0.2, 1), (0.3, 1), (0.45, 1), (3.15, 0.8), (3.15, 0.6))


def best(trials: Iterable[Trial]) -> Trial:
    """Return the earliest of the best trials. One that is not allowed loses to any that is."""
    return max(trials, key=lambda trial: (trial["allowed"], trial["score"]))


def coordinate_search(
    choices: Mapping[str, Sequence[float]],
    evaluate: Callable[[Choice], dict],
    budget: int,
    first: Sequence[Choice] = ({},),
) -> list[Trial]:
    """Try `first`, then each value of one key at a time about the best trial so far."""
    trials: list[Trial] = []

    def attempt(chosen: Choice) -> None:
        if len(trials) < budget and all(chosen != trial["choices"] for trial in trials):
            trials.append({"choices": chosen, "allowed": True, **evaluate(chosen)})

    for changes in first:
        attempt({key: values[0] for key, values in choices.items()} | changes)
    done = 0
    while done < (done := len(trials)):
        for key, values in choices.items():
            for value in values:
                attempt(best(trials)["choices"] | {key: value})
    return trials


@dataclass
class Tuner:
    """A tuner tunes one method on `signals`, the tuning songs' mash-up under each attack."""

    extractor: Extractor
    signals: Mapping[str, np.ndarray]
    truth: Sequence[Copy]
    settings: Settings

    def fingerprints(
        self, measure: str, budget: int, density: Sequence[float], tolerances: Tolerances
    ) -> list[Trial]:
        """Try the method's free choices. Trials outside `density` are not allowed."""

        def evaluate(choices: Choice) -> dict:
            points = self._points(choices)
            rate = len(points[ORIGINAL]) / self.truth[-1].query_end
            if not density[0] <= rate <= density[1]:
                beyond = abs(math.log(max(rate, 1e-3) / math.sqrt(math.prod(density))))
                return {"score": -beyond, "allowed": False, "points_per_second": rate}
            if measure == "robustness":
                return {"score": self._robustness(points, tolerances), "points_per_second": rate}
            search = self._search(snippets.snippet_database(points[ORIGINAL], self.truth), points)
            rules = ({"neighbour_radians": a, "neighbour_ratio": r} for a, r in NEIGHBOUR_RULES)
            score = max(self._identification(search, rule) for rule in rules)
            return {"score": score, "points_per_second": rate}

        return coordinate_search(self.extractor.method.choices, evaluate, budget)

    def decisions(self, choices: Choice, songs: Iterable[tuple[str, np.ndarray]]) -> list[Trial]:
        """Try the DECISIONS. They need a whole database, because chance grows with its size.

        `songs` gives each song's name and its 16-bit audio, shape (samples,).
        """
        chosen = replace(self.extractor, choices=choices)
        stored = ((name, to_stored(chosen(unpack(signal)))) for name, signal in songs)
        search = self._search(SongDatabase(stored, exact=False), self._points(choices))
        keys = ("neighbour_radians", "neighbour_ratio")
        grid = [
            dict(zip(keys, pair, strict=True))
            for pair in product(*map(DECISIONS.__getitem__, keys))
        ]
        return coordinate_search(
            DECISIONS,
            lambda rule: {"score": self._identification(search, rule)},
            DECISION_TRIALS,
            grid,
        )

    def threshold(self, stored: Iterable[tuple[str, np.ndarray]]) -> list[Trial]:
        """Try values of the one number that section IV asks for and does not give.

        `stored` gives each song's name and its fingerprints, shape (points,).
        """
        search = self._search(SongDatabase(stored, exact=False), self._points({}))
        return coordinate_search(
            {"neighbour_radians": THRESHOLDS},
            lambda rule: {"score": self._identification(search, rule)},
            len(THRESHOLDS),
        )

    @cached_property
    def _images(self) -> dict[str, np.ndarray]:
        """Each attack maps to its image of energies, shape (frames, rows)."""
        return {
            name: energy_image(samples, self.settings) for name, samples in self.signals.items()
        }

    @cached_property
    def _scaling_attacks(self) -> list[str]:
        return [name for name in self.signals if describe(name)["kind"] not in (ORIGINAL, "noise")]

    def _points(self, choices: Choice) -> dict[str, np.ndarray]:
        """Return each attack's fingerprints, shape (points,), under these choices."""
        chosen = replace(self.extractor, choices=choices)
        return {name: chosen(samples, self._images[name]) for name, samples in self.signals.items()}

    def _robustness(self, points: snippets.Points, tolerances: Tolerances) -> float:
        counts = snippets.match_snippets(
            points, self.truth, self.extractor.method, self.settings, tolerances
        )
        sums = counts.groupby("attack").sum(numeric_only=True)
        per_match = sums["correct_matches"] / sums["matches"].clip(lower=1)
        return float(50 * (per_match + sums["correct"] / sums["original_points"]).mean())

    def _search(self, database: SongDatabase, points: snippets.Points) -> Searched:
        return snippets.search(
            database, points, self._scaling_attacks, self.truth, self.settings.rows
        )

    def _identification(self, search: Searched, rule: Mapping) -> float:
        counts = search.counts(self._scaling_attacks, replace(self.settings, **rule))
        return float(
            100 * (counts[["found", "tempo", "pitch"]].mean(axis=1) - counts["false"]).mean()
        )


def summarise(trials: Mapping[tuple[str, str], list[Trial]]) -> tuple[dict, pd.DataFrame]:
    """Return the best choices by method and measure, and a table of every trial."""
    chosen: dict[str, dict] = {}
    rows = []
    for (method, measure), method_trials in trials.items():
        chosen.setdefault(method, {})[measure] = best(method_trials)["choices"]
        rows += [
            {
                "method": method,
                "measure": measure,
                "choices": " ".join(f"{key}={value:g}" for key, value in trial["choices"].items()),
                "score": trial["score"] if trial["allowed"] else np.nan,
                "points_per_second": trial.get("points_per_second"),
                "chosen": trial is best(method_trials),
            }
            for trial in method_trials
        ]
    return chosen, pd.DataFrame(rows)
