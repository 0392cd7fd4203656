"""Find nearest neighbours in a database of whole songs, and compare them with exact search's."""

from collections.abc import Iterable, Iterator

import faiss
import numpy as np

from timechroma.analysis.patches import unit
from timechroma.analysis.records import from_stored, stored_vectors, to_stored
from timechroma.analysis.settings import Settings
from timechroma.copies import Copy
from timechroma.paper.identification import are_neighbours, locate, pair_up, vote
from timechroma.paper.matching import nearest_two, passes_ratio_test

RECALL_QUERIES = 1000
EXACT_BELOW = 5000
VECTORS_PER_CHUNK = 100_000
# With so few queries at once, their look-up tables stay in the processor's cache.
QUERIES_PER_CHUNK = 2000
TRAINING_POINTS_PER_LIST = 40
LISTS_PROBED = 16
RERANKED = 32


class Finder:
    """A finder searches by angle for the nearest of vectors of shape (points, dimensions).

    Few vectors are searched exactly. Many are searched by inverted lists, and then reranked.
    """

    def __init__(self, vectors: np.ndarray, *, exact: bool = False) -> None:
        self.vectors = vectors
        self.index = None
        if exact or len(vectors) < EXACT_BELOW:
            return
        size = vectors.shape[1] + -vectors.shape[1] % 4
        lists = round(1.5 * np.sqrt(len(vectors)))
        # The rotation spreads the variance, which DCT coefficients hold in their first few.
        self.index = faiss.index_factory(
            vectors.shape[1], f"RR{size},IVF{lists},PQ{size // 2}x4fs,Refine(SQfp16)"
        )
        step = max(1, len(vectors) // (lists * TRAINING_POINTS_PER_LIST))
        self.index.train(unit(vectors[::step].astype(np.float32)))
        for chunk in self._chunks():
            self.index.add(chunk)
        effort = f"nprobe={LISTS_PROBED},k_factor_rf={RERANKED // 2}"
        faiss.ParameterSpace().set_index_parameters(self.index, effort)  # type: ignore[arg-type]

    def nearest_two(self, query: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each query's nearest vector, and the angles to its nearest two.

        The indices have the shape (queries,), and the angles, in radians, (queries, 2).
        """
        if self.index is None or not len(query):
            return self._exactly(query)
        chunks = np.split(query, range(QUERIES_PER_CHUNK, len(query), QUERIES_PER_CHUNK))
        answers = [self.index.search(chunk, 2) for chunk in chunks]
        squared, indices = map(np.concatenate, zip(*answers, strict=True))
        angles = np.arccos(np.clip(1 - squared / 2, -1, 1))
        return np.maximum(indices[:, 0], 0), np.where(indices < 0, np.float32(np.pi), angles)

    def _chunks(self) -> Iterator[np.ndarray]:
        """Yield the vectors with a norm of 1, in chunks of shape (points, dimensions)."""
        for start in range(0, max(len(self.vectors), 1), VECTORS_PER_CHUNK):
            yield unit(self.vectors[start : start + VECTORS_PER_CHUNK].astype(np.float32))

    def _exactly(self, query: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Do `nearest_two` by exact search, with results of the same shapes."""
        nearest, angles = zip(*(nearest_two(chunk, query) for chunk in self._chunks()), strict=True)
        best = np.stack(angles)[..., 0].argmin(axis=0)
        within = np.stack(nearest)[best, np.arange(len(query))]
        return best * VECTORS_PER_CHUNK + within, np.sort(np.hstack(angles))[:, :2]

    def recall(self, query: np.ndarray, settings: Settings) -> dict[str, float]:
        """Return the share of exact search's answers that this search gives too, in percent.

        `query` has shape (queries, dimensions).
        """
        query, ratio = unit(query), settings.angle_ratio
        nearest, angles = self.nearest_two(query)
        true_nearest, true_angles = self._exactly(query)
        # Loops hold identical fingerprints, of which any is right.
        same = (nearest == true_nearest) | (angles[:, 0] <= true_angles[:, 0] + 1e-3)
        close = are_neighbours(true_angles, settings)
        agrees = passes_ratio_test(angles, ratio) == passes_ratio_test(true_angles, ratio)
        return {
            "database_points": len(self.vectors),
            "sampled_queries": len(query),
            "recall_percent": 100 * same.mean(),
            "recall_within_threshold_percent": 100 * same[close].mean() if close.any() else np.nan,
            "ratio_test_agrees_percent": 100 * agrees.mean(),
        }


class SongDatabase:
    """A database holds whole songs' fingerprints, each of shape (points,), by archive name."""

    def __init__(self, songs: Iterable[tuple[str, np.ndarray]], *, exact: bool) -> None:
        by_id = dict(sorted((name.split("@")[0], to_stored(points)) for name, points in songs))
        self.names = list(by_id)
        self.points = np.concatenate(list(by_id.values()))
        self.song_of_point = np.repeat(
            np.arange(len(by_id)), [len(points) for points in by_id.values()]
        )
        del by_id  # It takes gigabytes at the paper's size.
        self.finder = Finder(stored_vectors(self.points), exact=exact)

    def pairs(self, query: np.ndarray, rows: int) -> tuple[np.ndarray, np.ndarray]:
        """Pair each query point with its nearest neighbour.

        The angles to the nearest two are returned too, in radians, with the shape (points, 2).

        The query must be in time order.
        """
        nearest, angles = self.finder.nearest_two(np.ascontiguousarray(query["vector"]))
        return pair_up(query, self.points[nearest], self.song_of_point[nearest], rows), angles

    def identify(self, query: np.ndarray, settings: Settings) -> list[Copy]:
        """Return the copies in a query's fingerprints, shape (points,)."""
        pairs, angles = self.pairs(query, settings.rows)
        pairs = pairs[are_neighbours(angles, settings)]
        return locate(pairs, vote(pairs, settings), self.names, settings)


def search_mashups(
    database: SongDatabase, queries: Iterable[tuple[str, np.ndarray]], settings: Settings
) -> tuple[dict[str, np.ndarray], dict]:
    """Return each attacked mash-up's pairs and angles, and a description of the database.

    Each query has shape (points,). The pairs and angles are those of `SongDatabase.pairs`.
    """
    results, samples = {}, {}
    for name, stored in queries:
        attack, query = name.split("@")[1], np.sort(from_stored(stored), order="time")
        results[f"pairs@{attack}"], results[f"angles@{attack}"] = database.pairs(
            query, settings.rows
        )
        samples[attack] = query["vector"][::50].copy()
    sample = np.concatenate([samples[attack] for attack in sorted(samples)])
    sample = sample[:: max(1, len(sample) // RECALL_QUERIES)]
    scales = database.points["scale"]
    extremes = np.isin(scales, [scales.min(), scales.max()])
    recall = database.finder.recall(sample, settings)
    description = {"songs": database.names, "extreme_scale_percent": 100 * extremes.mean()}
    return results, {**description, "bytes": database.points.nbytes, "recall": recall}
