"""What is each of the method's ideas worth, and each of our readings? One changes at a time.

A change is counted song by song on two sides, with our choice and with the alternative.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from timechroma.analysis.image import time_chroma
from timechroma.analysis.patches import unit
from timechroma.analysis.records import to_stored
from timechroma.analysis.settings import CLUSTERED, DCT_ORDERS, PIXEL_KINDS, Settings
from timechroma.attacks.catalogue import ORIGINAL, by_other_engines
from timechroma.attacks.signals import unpack
from timechroma.copies import Copy
from timechroma.paper.dictionary import learn_dictionary
from timechroma.paper.fingerprints import fingerprint
from timechroma.paper.methods import Method
from timechroma.reproduction.discrimination.database import SongDatabase
from timechroma.reproduction.identification.matchers import by_both_matchers
from timechroma.reproduction.readings import snippets
from timechroma.reproduction.readings.changes import IDEA, Change
from timechroma.reproduction.robustness.matches import Tolerances

RANDOM, UNIT = "random patterns", "unit pixels"
READINGS = {
    "Pixel": ("pixel", PIXEL_KINDS),
    "k-means clusters": ("clustered", CLUSTERED),
    "DCT orders": ("dct_orders", DCT_ORDERS),
}


class Fingerprinted(NamedTuple):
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

    def counts(self) -> Iterator[pd.DataFrame]:
        patterns = self._learn(self.settings)
        ours = self._fingerprint(self.settings, patterns, self.signals)
        base = self._counts(ours, self.attacks)
        changed = {}
        for change, settings, changed_patterns in self._changes(patterns):
            fingerprinted = self._fingerprint(settings, changed_patterns, self.attacks)
            changed[change.alternative] = self._counts(fingerprinted, self.attacks)
            yield change.counted(base, changed[change.alternative])
        if UNIT in changed:
            yield Change("The dictionary", UNIT, RANDOM).counted(changed[UNIT], changed[RANDOM])
        for engine, names in by_other_engines(self.attacks).items():
            if names:
                by_r2, by_engine = (self._counts(ours, list(n)) for n in (names, names.values()))
                yield Change("Stretching engine", "Rubber Band R2", engine).counted(
                    by_r2, by_engine
                )
        matched = self._match(ours, self.attacks, self.tolerances)
        for factor in (0.5, 2):
            seconds, octaves = factor * self.tolerances.seconds, factor * self.tolerances.octaves
            both = self.tolerances, replace(self.tolerances, seconds=seconds, octaves=octaves)
            usual, tried = (f"{limits.seconds:g} s, {limits.octaves:g} octave" for limits in both)
            counts = self._match(ours, self.attacks, both[1])
            yield Change("Tolerance of a match", usual, tried).counted(matched, counts)
        alone = self._match(ours._replace(songs={}), self.attacks, self.tolerances)
        yield Change("Matched with", "the whole song", "the excerpt").counted(matched, alone)

    def _changes(self, patterns: np.ndarray) -> Iterator[tuple[Change, Settings, np.ndarray]]:
        ours = self.settings
        noise = np.random.default_rng(self.seed).standard_normal(patterns.shape, np.float32)
        random = unit(noise - noise.mean(axis=1, keepdims=True))
        yield Change("The dictionary", "learned", RANDOM, IDEA), ours, random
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
                usual, tried = (name.replace("_", " ") for name in (getattr(ours, key), value))
                yield Change(reading, usual, tried), changed, self._learn(changed)

    def _learn(self, settings: Settings) -> np.ndarray:
        image = time_chroma(self.signals[ORIGINAL], settings, sample_rate=settings.sample_rate)
        return learn_dictionary(np.array_split(image, len(self.truth)), settings, seed=self.seed)

    def _fingerprint(
        self, settings: Settings, patterns: np.ndarray, attacks: Iterable[str]
    ) -> Fingerprinted:
        def points(samples: np.ndarray) -> np.ndarray:
            return fingerprint(
                time_chroma(samples, settings, sample_rate=settings.sample_rate), patterns, settings
            )

        return Fingerprinted(
            settings,
            {name: points(self.signals[name]) for name in {ORIGINAL, *attacks}},
            {name: points(unpack(signal)) for name, signal in self.songs.items()},
        )

    def _match(
        self, fingerprinted: Fingerprinted, attacks: Sequence[str], tolerances: Tolerances
    ) -> pd.DataFrame:
        chosen = {name: fingerprinted.mashup[name] for name in [ORIGINAL, *attacks]}
        return snippets.match_snippets(
            chosen, self.truth, self.method, fingerprinted.settings, tolerances, fingerprinted.songs
        )

    def _counts(self, fingerprinted: Fingerprinted, attacks: Sequence[str]) -> pd.DataFrame:
        stored = ((name, to_stored(points)) for name, points in fingerprinted.songs.items())
        database, settings = SongDatabase(stored, exact=False), fingerprinted.settings
        search = snippets.search(database, fingerprinted.mashup, attacks, self.truth, settings.rows)
        matched = self._match(fingerprinted, attacks, self.tolerances)
        return pd.concat([matched, by_both_matchers(search, attacks, settings)])
