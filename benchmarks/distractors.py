"""Distractors: songs that fill a library to any size. They are points and peaks, and have no audio.

Each takes the places of a real song, backwards and at a speed and pitch of its own. Each of its
descriptors blends three real ones that are alike, so that no two distractors are near-duplicates.
Analysing 7,000 hours of real mixtures would take 30 core-hours; this takes minutes.
"""

from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path

import faiss
import numpy as np

from timechroma.analysis.patches import unit
from timechroma.common.parallel import ordered_map
from timechroma.common.seeds import generator
from timechroma.detector.extraction.features import ROW_BITS, Features, decode, encode, split
from timechroma.detector.extraction.model import Model
from timechroma.detector.storage.database.store import Store

PREFIX = "distractor "
STEPS = 200  # blends are summed as whole numbers, which is faster
SONGS_AT_ONCE = 500  # in one transaction


class Maker:
    """No query may be cut from the `sources`, or a reversed copy of it would be a true one."""

    def __init__(self, sources: Sequence[Features], model: Model) -> None:
        self.sources = [song for song in sources if len(song.places)]
        self.settings = model.settings
        descriptors = decode(np.concatenate([song.codes for song in self.sources]))
        kinds = faiss.knn(descriptors, model.centroids, 1)[1][:, 0]
        self.by_kind = np.argsort(kinds, kind="stable")
        self.first, self.alike = (
            np.searchsorted(kinds[self.by_kind], kinds),
            np.bincount(kinds)[kinds],
        )
        self.starts = np.cumsum([0, *(len(song.places) for song in self.sources)])
        # Three parts of 1/√3 each spread about their centroid as widely as one real point does.
        parts = (descriptors - model.centroids[kinds]) / 3**0.5
        self.own = np.rint(STEPS * (model.centroids[kinds] + parts)).astype(np.int16)
        self.parts = np.rint(STEPS * parts[self.by_kind]).clip(-127, 127).astype(np.int8)

    def song(self, number: int) -> Features:
        random, source = generator(0, "distractor", number), number % len(self.sources)
        real, own = self.sources[source], slice(*self.starts[source : source + 2])
        blend = self.own[own].copy()
        for _ in range(2):
            partners = self.first[own] + (random.random(len(blend)) * self.alike[own]).astype(int)
            blend += self.parts.take(partners, axis=0)
        speed, shift = 1.25 ** random.uniform(-1, 1), int(random.integers(-36, 37))
        last = round(real.seconds / self.settings.frame_seconds) + 1

        def placed(places: np.ndarray) -> np.ndarray:
            frames, rows = split(places[::-1])
            rows = np.abs(rows + shift)  # what would leave the image is mirrored back
            rows = np.minimum(rows, 2 * (self.settings.pitches - 1) - rows)
            return (((last - frames) / speed).astype(np.intp) << ROW_BITS | rows).astype(np.uint32)

        places, codes = placed(real.places), encode(unit(blend[::-1].astype(np.float32)))
        order, peaks = np.argsort(places, kind="stable"), np.sort(placed(real.peaks))
        levels = real.levels[::-1][order]
        return Features(places[order], codes[order], levels, real.seconds / speed, peaks)


def fill(library: Path, maker: Maker, hours: float, threads: int) -> None:
    """Add distractors up to so many hours. The next command brings the index up to date."""
    with closing(Store(library)) as store:
        entries = store.entries()
        missing = 3600 * hours - sum(entry.seconds for entry in entries)
        number = sum(entry.path.startswith(PREFIX) for entry in entries)
        while missing > 0:
            with store.transaction():
                for song in ordered_map(maker.song, range(number, number + SONGS_AT_ONCE), threads):
                    store.put(f"{PREFIX}{number}", b"%d" % number, song)
                    number, missing = number + 1, missing - song.seconds
                    if missing <= 0:
                        break


def likeness(maker: Maker, queries: Sequence[Features], model: Model) -> Iterator[tuple]:
    """Rows of a measure, its value for the real sources, and for as many distractors."""
    made = [maker.song(number) for number in range(len(maker.sources))]
    asked = decode(np.concatenate([song.codes for song in queries]))
    asked = asked[:: max(1, len(asked) // 2000)].copy()
    probed = faiss.knn(asked, model.centroids, 1)[1][:, 0]
    measures = []
    for songs in (maker.sources, made):
        points = decode(np.concatenate([song.codes for song in songs]))
        sample = points[::4].copy()
        sizes = np.bincount(
            faiss.knn(sample, model.centroids, 1)[1][:, 0], None, len(model.centroids)
        )
        cosines = faiss.knn(asked, points, 1, metric=faiss.METRIC_INNER_PRODUCT)[0][:, 0]
        measures.append(
            {
                "Spread of the lists' sizes, over their mean": sizes.std() / sizes.mean(),
                "Size of a query's list, over the mean": sizes[probed].mean() / sizes.mean(),
                "Cosine of a query's nearest point: median": np.median(cosines),
                "Cosine of a query's nearest point: 99th percentile": np.quantile(cosines, 0.99),
            }
        )
    return ((name, value, measures[1][name]) for name, value in measures[0].items())
