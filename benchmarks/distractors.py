"""Distractors are songs that fill a library to any size. They have points and peaks, but no audio.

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
STEPS = 200  # Blends are summed as whole numbers of these steps, which is faster.
SONGS_AT_ONCE = 500  # One transaction stores this many songs.


class DistractorMaker:
    """The maker builds distractors from the features of real songs.

    No query may be cut from the `sources`, or a reversed copy of it would be a true one.
    """

    def __init__(self, sources: Sequence[Features], model: Model) -> None:
        self.sources = [song for song in sources if len(song.places)]
        self.settings = model.settings
        descriptors = decode(np.concatenate([song.codes for song in self.sources]))
        lists = faiss.knn(descriptors, model.centroids, 1)[1][:, 0]
        self.by_list = np.argsort(lists, kind="stable")
        self.list_starts = np.searchsorted(lists[self.by_list], lists)
        self.list_sizes = np.bincount(lists)[lists]
        self.starts = np.cumsum([0, *(len(song.places) for song in self.sources)])
        # Three parts of 1/√3 each spread about their centroid as widely as one real point does.
        parts = (descriptors - model.centroids[lists]) / 3**0.5
        self.bases = np.rint(STEPS * (model.centroids[lists] + parts)).astype(np.int16)
        self.parts = np.rint(STEPS * parts[self.by_list]).clip(-127, 127).astype(np.int8)

    def song(self, number: int) -> Features:
        """Make the distractor with this number, which is the same every time."""
        random, source = generator(0, "distractor", number), number % len(self.sources)
        real, points = self.sources[source], slice(*self.starts[source : source + 2])
        blend = self.bases[points].copy()
        for _ in range(2):
            draws = (random.random(len(blend)) * self.list_sizes[points]).astype(int)
            partners = self.list_starts[points] + draws
            blend += self.parts.take(partners, axis=0)
        speed, shift = 1.25 ** random.uniform(-1, 1), int(random.integers(-36, 37))
        last = round(real.seconds / self.settings.frame_seconds) + 1

        def placed(places: np.ndarray) -> np.ndarray:
            """Reverse, stretch and shift a song's stored places, shape (places,)."""
            frames, rows = split(places[::-1])
            rows = np.abs(rows + shift)  # What would leave the image is mirrored back.
            rows = np.minimum(rows, 2 * (self.settings.pitches - 1) - rows)
            return (((last - frames) / speed).astype(np.intp) << ROW_BITS | rows).astype(np.uint32)

        places, codes = placed(real.places), encode(unit(blend[::-1].astype(np.float32)))
        order, peaks = np.argsort(places, kind="stable"), np.sort(placed(real.peaks))
        levels = real.levels[::-1][order]
        return Features(places[order], codes[order], levels, real.seconds / speed, peaks)


def fill(library: Path, maker: DistractorMaker, hours: float, threads: int) -> None:
    """Add distractors up to so many hours. The next command brings the index up to date."""
    with closing(Store(library)) as store:
        entries = store.entries()
        missing_seconds = 3600 * hours - sum(entry.seconds for entry in entries)
        number = sum(entry.path.startswith(PREFIX) for entry in entries)
        while missing_seconds > 0:
            with store.transaction():
                for song in ordered_map(maker.song, range(number, number + SONGS_AT_ONCE), threads):
                    store.put(f"{PREFIX}{number}", b"%d" % number, song)
                    number, missing_seconds = number + 1, missing_seconds - song.seconds
                    if missing_seconds <= 0:
                        break


def likeness(maker: DistractorMaker, queries: Sequence[Features], model: Model) -> Iterator[tuple]:
    """Return table rows of a measure, its value for the sources, and for as many distractors."""
    distractors = [maker.song(number) for number in range(len(maker.sources))]
    query_points = decode(np.concatenate([song.codes for song in queries]))
    query_points = query_points[:: max(1, len(query_points) // 2000)].copy()
    probed = faiss.knn(query_points, model.centroids, 1)[1][:, 0]
    measures = []
    for songs in (maker.sources, distractors):
        points = decode(np.concatenate([song.codes for song in songs]))
        sample = points[::4].copy()
        sizes = np.bincount(
            faiss.knn(sample, model.centroids, 1)[1][:, 0], None, len(model.centroids)
        )
        cosines = faiss.knn(query_points, points, 1, metric=faiss.METRIC_INNER_PRODUCT)[0][:, 0]
        measures.append(
            {
                "Spread of the lists' sizes, over their mean": sizes.std() / sizes.mean(),
                "Size of a query's list, over the mean": sizes[probed].mean() / sizes.mean(),
                "Cosine of a query's nearest point: median": np.median(cosines),
                "Cosine of a query's nearest point: 99th percentile": np.quantile(cosines, 0.99),
            }
        )
    return ((name, value, measures[1][name]) for name, value in measures[0].items())
