"""What is each of the method's ideas worth, and each of our readings? One changes at a time."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from timechroma.analysis.image import time_chroma
from timechroma.analysis.patches import unit
from timechroma.analysis.records import to_stored
from timechroma.analysis.settings import CLUSTERED, DCT_ORDERS, PIXEL_KINDS, Settings
from timechroma.attacks.catalogue import ORIGINAL, by_other_engines
from timechroma.attacks.signals import unpack
from timechroma.copies import Copy
from timechroma.experiments.reproduction.identification.database import SongDatabase
from timechroma.experiments.reproduction.identification.identifying import Searched
from timechroma.experiments.reproduction.readings import snippets
from timechroma.experiments.reproduction.robustness.matches import Tolerances
from timechroma.experiments.scoring.uncertainty import interval, mean_rate
from timechroma.paper.dictionary import learn_dictionary
from timechroma.paper.fingerprints import fingerprint
from timechroma.paper.methods import Method

Counts = list[pd.DataFrame]
MEASURES = {
    "precision_percent": ("correct_matches", "matches"),
    "true_positive_percent": ("correct", "original_points"),
    "scale_percent": ("scaled", "correct"),
    "identification_percent": ("found", "snippets"),
    "false_percent": ("false", "snippets"),
}
# reading: (its setting, how a value is written, the values tried)
DECISIONS: dict[str, tuple[str, str, Sequence[float]]] = {
    "Neighbour rule": ("neighbour_radians", "within {:g} rad", (0.2, 0.3, 0.4, 0.5)),
    "Tolerance of the stretch": ("stretch_tolerance", "{:g}", (0.05, 0.2)),
    "Tolerance of the offset": ("offset_tolerance_seconds", "{:g} s", (0.25, 1)),
    "Fewest matches": ("fewest_matches", "{:g}", (3, 8)),
}
READINGS = {
    "Pixel": ("pixel", PIXEL_KINDS),
    "k-means clusters": ("clustered", CLUSTERED),
    "DCT orders": ("dct_orders", DCT_ORDERS),
}
IDEA, READING = "idea", "reading"


class Change(NamedTuple):
    reading: str
    ours: str
    alternative: str
    group: str = READING


def compare(change: Change, before: Counts, after: Counts) -> Iterator[dict]:
    """A line for each measure that the counts hold, with the paired difference."""
    for own, other in zip(before, after, strict=False):
        for measure, (part, whole) in MEASURES.items():
            if part in own:
                base, changed = (mean_rate(counts, part, whole) for counts in (own, other))
                difference, low, high = interval(changed - base)
                yield {
                    **dict(zip(Change._fields[:3], change, strict=False)),
                    **{"measure": measure, "songs": own["song"].nunique(), "base": base[0]},
                    **{"value": changed[0], "difference": difference, "low": low, "high": high},
                    "group": change.group,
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
            yield from compare(Change(reading, ours, "equation 1"), base, by_ratio)
        for value in (value for value in values if value != getattr(settings, key)):
            yield from compare(
                Change(reading, ours, text.format(value)), base, counts(**{key: value})
            )


class Variant(NamedTuple):
    """The fingerprints of the mash-up under each attack, and of each whole song."""

    settings: Settings
    mashup: snippets.Points
    songs: snippets.Points


@dataclass
class Ablation:
    """The changes to the fingerprints or their scoring, on a mash-up of its own.

    `songs` holds the signals of the whole songs that it plays, which are also the database.
    """

    method: Method
    signals: Mapping[str, np.ndarray]
    songs: Mapping[str, np.ndarray]
    truth: Sequence[Copy]
    attacks: Sequence[str]
    settings: Settings
    tolerances: Tolerances
    seed: int

    def lines(self) -> Iterator[dict]:
        patterns = self._learn(self.settings)
        ours = self._variant(self.settings, patterns, self.signals)
        base = self._counts(ours, self.attacks)
        for change, settings, own_patterns in self._changes(patterns):
            variant = self._variant(settings, own_patterns, self.attacks)
            yield from compare(change, base, self._counts(variant, self.attacks))
        for engine, names in by_other_engines(self.attacks).items():
            if names:
                own, other = (self._counts(ours, list(n)) for n in (names, names.values()))
                yield from compare(
                    Change("Stretching engine", "Rubber Band R2", engine), own, other
                )
        for factor in (0.5, 2):
            seconds, octaves = factor * self.tolerances.seconds, factor * self.tolerances.octaves
            both = self.tolerances, replace(self.tolerances, seconds=seconds, octaves=octaves)
            usual, tried = (f"{own.seconds:g} s, {own.octaves:g} octave" for own in both)
            counts = self._match(ours, self.attacks, both[1])
            yield from compare(Change("Tolerance of a match", usual, tried), base, [counts])
        alone = self._match(ours._replace(songs={}), self.attacks, self.tolerances)
        yield from compare(Change("Matched with", "the whole song", "the excerpt"), base, [alone])

    def _changes(self, patterns: np.ndarray) -> Iterator[tuple[Change, Settings, np.ndarray]]:
        ours = self.settings
        noise = np.random.default_rng(self.seed).standard_normal(patterns.shape, np.float32)
        random = unit(noise - noise.mean(axis=1, keepdims=True))
        yield Change("The dictionary", "learned", "random patterns", IDEA), ours, random
        every = replace(ours, stable_share=1e-6)
        yield Change("Feature points", "stable ones", "every candidate", IDEA), every, patterns
        width = ours.pattern_seconds
        fixed = replace(ours, scales=1, shortest_scale_seconds=width, longest_scale_seconds=width)
        yield Change("A patch's width", "its best", f"always {width:g} s", IDEA), fixed, patterns
        unfolded = -(-ours.pitches // ours.pitches_per_octave)
        for text, octaves in {"one octave": 1, "no folding": unfolded}.items():
            changed = replace(ours, octaves=octaves)
            change = Change("The image", f"{ours.octaves} octaves", text, IDEA)
            yield change, changed, self._learn(changed)
        for reading, (key, values) in READINGS.items():
            for value in (value for value in values if value != getattr(ours, key)):
                changed = replace(ours, **{key: value})  # type: ignore[arg-type]
                usual, tried = (own.replace("_", " ") for own in (getattr(ours, key), value))
                yield Change(reading, usual, tried), changed, self._learn(changed)

    def _learn(self, settings: Settings) -> np.ndarray:
        image = time_chroma(self.signals[ORIGINAL], settings)
        return learn_dictionary(np.array_split(image, len(self.truth)), settings, seed=self.seed)

    def _variant(self, settings: Settings, patterns: np.ndarray, attacks: Iterable[str]) -> Variant:
        def points(samples: np.ndarray) -> np.ndarray:
            return fingerprint(time_chroma(samples, settings), patterns, settings)

        return Variant(
            settings,
            {name: points(self.signals[name]) for name in {ORIGINAL, *attacks}},
            {name: points(unpack(signal)) for name, signal in self.songs.items()},
        )

    def _match(
        self, variant: Variant, attacks: Sequence[str], tolerances: Tolerances
    ) -> pd.DataFrame:
        chosen = {name: variant.mashup[name] for name in [ORIGINAL, *attacks]}
        return snippets.match_snippets(
            chosen, self.truth, self.method, variant.settings, tolerances, variant.songs
        )

    def _counts(self, variant: Variant, attacks: Sequence[str]) -> Counts:
        stored = ((name, to_stored(points)) for name, points in variant.songs.items())
        database, settings = SongDatabase(stored, exact=False), variant.settings
        found = snippets.search(database, variant.mashup, attacks, self.truth, settings.rows)
        return [self._match(variant, attacks, self.tolerances), found.counts(attacks, settings)]
