"""Nearest neighbours in a database of whole songs, and how they compare with exact search."""

from collections.abc import Iterable

import faiss
import numpy as np

from timechroma.identification import pair_up
from timechroma.matching import nearest_two, passes_ratio_test
from timechroma.patches import unit

EXACT_BELOW = 20_000
TRAINING_POINTS_PER_LIST = 40
LISTS_PROBED = 16
RERANKED = 32


class Database:
    """Unit vectors, searched exactly when few; else by inverted lists with exact reranking."""

    def __init__(self, vectors: np.ndarray, *, exact: bool = False) -> None:
        self.vectors = vectors
        self.index = None
        if exact or len(vectors) < EXACT_BELOW:
            return
        size = vectors.shape[1] + -vectors.shape[1] % 4
        lists = round(1.5 * np.sqrt(len(vectors)))
        # The rotation spreads the variance, which DCT coefficients hold in their first few.
        self.index = faiss.index_factory(
            vectors.shape[1], f"RR{size},IVF{lists},PQ{size // 2}x4fs,RFlat"
        )
        step = max(1, len(vectors) // (lists * TRAINING_POINTS_PER_LIST))
        self.index.train(vectors[::step])
        self.index.add(vectors)
        effort = f"nprobe={LISTS_PROBED},k_factor_rf={RERANKED // 2}"
        faiss.ParameterSpace().set_index_parameters(self.index, effort)  # type: ignore[arg-type]

    def nearest_two(self, query: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """As `matching.nearest_two`."""
        if self.index is None or not len(query):
            return nearest_two(self.vectors, query)
        squared, found = self.index.search(query, 2)
        angles = np.arccos(np.clip(1 - squared / 2, -1, 1))
        return np.maximum(found[:, 0], 0), np.where(found < 0, np.float32(np.pi), angles)

    def recall(self, query: np.ndarray, *, ratio: float, radians: float) -> dict[str, float]:
        """The share of exact search's answers that this search gives too, in percent."""
        query = unit(query)
        nearest, angles = self.nearest_two(query)
        true_nearest, true_angles = nearest_two(self.vectors, query)
        # Loops hold identical fingerprints, of which any is right.
        same = (nearest == true_nearest) | (angles[:, 0] <= true_angles[:, 0] + 1e-3)
        close = true_angles[:, 0] < radians
        agrees = passes_ratio_test(angles, ratio) == passes_ratio_test(true_angles, ratio)
        return {
            "database_points": len(self.vectors),
            "sampled_queries": len(query),
            "recall_percent": 100 * same.mean(),
            "recall_within_threshold_percent": 100 * same[close].mean() if close.any() else np.nan,
            "ratio_test_agrees_percent": 100 * agrees.mean(),
        }


class SongDatabase:
    """The stored fingerprints of whole songs, given under their archives' names."""

    def __init__(self, songs: Iterable[tuple[str, np.ndarray]], *, exact: bool) -> None:
        by_id = dict(sorted((name.split("@")[0], points) for name, points in songs))
        self.names = list(by_id)
        self.points = np.concatenate(list(by_id.values()))
        self.owner = np.repeat(np.arange(len(by_id)), [len(points) for points in by_id.values()])
        del by_id  # gigabytes at the paper's size
        self.search = Database(unit(self.points["vector"].astype(np.float32)), exact=exact)

    def pairs(self, query: np.ndarray, rows: int) -> tuple[np.ndarray, np.ndarray]:
        """Each query point paired with its nearest, and the angles to its nearest two.

        The query must be in time order.
        """
        nearest, angles = self.search.nearest_two(np.ascontiguousarray(query["vector"]))
        return pair_up(query, self.points[nearest], self.owner[nearest], rows), angles
