"""What is each of our open readings of the paper worth? One changes at a time."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from timechroma.analysis.image import time_chroma
from timechroma.analysis.settings import PIXEL_KINDS, Settings
from timechroma.attacks.catalogue import ORIGINAL, by_other_engines
from timechroma.copies import Copy
from timechroma.experiments.reproduction import testbed
from timechroma.experiments.reproduction.identifying import Searched
from timechroma.experiments.reproduction.robustness import Tolerances
from timechroma.experiments.scoring.uncertainty import interval, mean_rate
from timechroma.paper.dictionary import learn_dictionary
from timechroma.paper.fingerprints import fingerprint
from timechroma.paper.methods import Method

Counts = list[pd.DataFrame]
MEASURES = {
    "precision_percent": ("correct_matches", "matches"),
    "true_positive_percent": ("correct", "original_points"),
    "identification_percent": ("found", "snippets"),
    "false_percent": ("false", "snippets"),
}
# reading: (its setting, how a value is written, the other values)
DECISIONS: dict[str, tuple[str, str, Sequence[float]]] = {
    "Neighbour rule": ("neighbour_radians", "within {:g} rad", (0.2, 0.35, 0.45)),
    "Tolerance of the stretch": ("stretch_tolerance", "{:g}", (0.05, 0.2)),
    "Tolerance of the offset": ("offset_tolerance_seconds", "{:g} s", (0.25, 1)),
    "Fewest matches": ("fewest_matches", "{:g}", (3, 8)),
}
STABLE_SHARES = (0.01, 0.75, 0.95)


def compare(
    reading: str, ours: str, alternative: str, before: Counts, after: Counts
) -> Iterator[dict]:
    """A line for each measure that the counts hold, with the paired difference."""
    for own, other in zip(before, after, strict=False):
        for measure, (part, whole) in MEASURES.items():
            if part in own:
                base, changed = (mean_rate(counts, part, whole) for counts in (own, other))
                difference, low, high = interval(changed - base)
                yield {
                    **{"reading": reading, "ours": ours, "alternative": alternative},
                    **{"measure": measure, "songs": own["song"].nunique(), "base": base[0]},
                    **{"value": changed[0], "difference": difference, "low": low, "high": high},
                }


def ablate_decisions(
    search: Searched, attacks: Sequence[str], settings: Settings
) -> Iterator[dict]:
    """The readings of song identification, on the run's own mash-up and database."""

    def counts(**changes: Any) -> Counts:
        return [search.counts([a for a in attacks if a != ORIGINAL], replace(settings, **changes))]

    base = counts()
    for reading, (key, text, values) in DECISIONS.items():
        ours = text.format(getattr(settings, key))
        if key == "neighbour_radians":
            by_ratio = counts(neighbour_radians=4, neighbour_ratio=settings.angle_ratio)
            yield from compare(reading, ours, "equation 1", base, by_ratio)
        for value in values:
            yield from compare(reading, ours, text.format(value), base, counts(**{key: value}))


@dataclass
class Ablation:
    """The readings that change the fingerprints or their scoring, on a mash-up of its own."""

    method: Method
    signals: Mapping[str, np.ndarray]
    truth: Sequence[Copy]
    attacks: Sequence[str]
    settings: Settings
    tolerances: Tolerances
    seed: int

    def lines(self, songs: Iterable[tuple[str, np.ndarray]]) -> Iterator[dict]:
        """`songs` gives the samples of the whole songs that the mash-up plays."""
        settings, points = self.settings, self._points(self.settings, self._patterns, self.signals)
        base = self._counts(points, self.attacks)
        for pixel in (kind for kind in PIXEL_KINDS if kind != settings.pixel):
            changed = replace(settings, pixel=pixel)
            other = self._points(changed, self._learn(changed), self.attacks)
            yield from compare(
                "Pixel", settings.pixel, pixel, base, self._counts(other, self.attacks)
            )
        for share in STABLE_SHARES:
            other = self._points(
                replace(settings, stable_share=share), self._patterns, self.attacks
            )
            ours, text = f"over {settings.stable_share:.0%}", f"over {share:.0%}"
            yield from compare("Stable share", ours, text, base, self._counts(other, self.attacks))
        for engine, names in by_other_engines(self.attacks).items():
            if names:
                own, other_engine = (self._counts(points, list(n)) for n in (names, names.values()))
                yield from compare("Stretching engine", "Rubber Band R2", engine, own, other_engine)
        for factor in (0.5, 2):
            tolerances = Tolerances(
                factor * self.tolerances.seconds, factor * self.tolerances.octaves
            )
            ours, text = (
                f"{t.seconds:g} s, {t.octaves:g} octave" for t in (self.tolerances, tolerances)
            )
            yield from compare(
                "Tolerance of a match",
                ours,
                text,
                base,
                [self._match(points, self.attacks, tolerances)],
            )
        whole = {
            name: self._fingerprint(samples, settings, self._patterns) for name, samples in songs
        }
        matched = self._match(points, self.attacks, self.tolerances, whole)
        yield from compare(
            "An excerpt is matched with", "its original", "its whole song", base, [matched]
        )

    @cached_property
    def _patterns(self) -> np.ndarray:
        return self._learn(self.settings)

    def _learn(self, settings: Settings) -> np.ndarray:
        image = time_chroma(self.signals[ORIGINAL], settings)
        return learn_dictionary(np.array_split(image, len(self.truth)), settings, seed=self.seed)

    def _fingerprint(
        self, samples: np.ndarray, settings: Settings, patterns: np.ndarray
    ) -> np.ndarray:
        return fingerprint(time_chroma(samples, settings), patterns, settings)

    def _points(
        self, settings: Settings, patterns: np.ndarray, attacks: Iterable[str]
    ) -> testbed.Points:
        return {
            name: self._fingerprint(self.signals[name], settings, patterns)
            for name in {ORIGINAL, *attacks}
        }

    def _match(
        self,
        points: testbed.Points,
        attacks: Sequence[str],
        tolerances: Tolerances,
        whole: testbed.Points | None = None,
    ) -> pd.DataFrame:
        chosen = {name: points[name] for name in [ORIGINAL, *attacks]}
        return testbed.match_snippets(
            chosen, self.truth, self.method, self.settings, tolerances, whole
        )

    def _counts(self, points: testbed.Points, attacks: Sequence[str]) -> Counts:
        database = testbed.snippet_database(points[ORIGINAL], self.truth)
        found = testbed.search(database, points, attacks, self.truth, self.settings.rows)
        return [self._match(points, attacks, self.tolerances), found.counts(attacks, self.settings)]
