"""Score many variants of a method on a small attacked mash-up, which is held in memory."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from timechroma.analysis.records import to_stored
from timechroma.analysis.settings import Settings
from timechroma.attacks.catalogue import ORIGINAL, Attack
from timechroma.copies import Copy
from timechroma.paper.methods import Method
from timechroma.reproduction.discrimination.database import SongDatabase
from timechroma.reproduction.identification.identifying import Searched
from timechroma.reproduction.robustness.matches import Tolerances, count_matches

# This maps each attack to a mash-up's fingerprints, shape (points,).
Points = Mapping[str, np.ndarray]


def between(points: np.ndarray, start: float, end: float) -> np.ndarray:
    """Return those of the fingerprints, shape (points,), from `start` up to `end` seconds."""
    return points[(points["time"] >= start) & (points["time"] < end)]


def match_snippets(
    points: Points,
    truth: Sequence[Copy],
    method: Method,
    settings: Settings,
    tolerances: Tolerances,
    whole_songs: Mapping[str, np.ndarray] | None = None,
) -> pd.DataFrame:
    """Return the robustness counts of each snippet and attack.

    An attacked snippet is matched with its original, or with its whole song if those are given.
    Each of `whole_songs` is an array of fingerprints, shape (points,).
    """
    rows = []
    for snippet in truth:
        start, end = snippet.query_start, snippet.query_end
        original = between(points[ORIGINAL], start, end)
        if whole_songs:
            original = whole_songs[snippet.song].copy()
            original["time"] += start - snippet.song_start
        played = {"original_points": len(between(original, start, end))}
        for name in (name for name in points if name != ORIGINAL):
            attack = Attack.parse(name)
            attacked = between(points[name], start / attack.tempo, end / attack.tempo)
            pairs = method.match(original, attacked, ratio=settings.angle_ratio)
            counts = count_matches(original, attacked, pairs, attack, settings, tolerances)
            rows.append({"song": snippet.song, "attack": name, **counts, **played})
    return pd.DataFrame(rows)


def snippet_database(original: np.ndarray, truth: Sequence[Copy]) -> SongDatabase:
    """Return a database that holds, of each song, only what the mash-up plays.

    `original` holds the unattacked mash-up's fingerprints, shape (points,).
    """
    songs: dict[str, list[np.ndarray]] = {snippet.song: [] for snippet in truth}
    for snippet in truth:
        points = between(original, snippet.query_start, snippet.query_end)
        points["time"] += snippet.song_start - snippet.query_start
        songs[snippet.song].append(to_stored(points))
    return SongDatabase(
        ((name, np.concatenate(points)) for name, points in songs.items()), exact=False
    )


def search(
    database: SongDatabase, points: Points, attacks: Iterable[str], truth: Sequence[Copy], rows: int
) -> Searched:
    neighbours = {}
    for attack in attacks:
        query = points[attack][np.argsort(points[attack]["time"], kind="stable")]
        neighbours[f"pairs@{attack}"], neighbours[f"angles@{attack}"] = database.pairs(query, rows)
    return Searched(neighbours, database.names, truth)
