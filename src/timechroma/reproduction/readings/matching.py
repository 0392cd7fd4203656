"""Other readings of the mash-up's experiments: the direction of matching, and the vote."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from timechroma.analysis.records import from_stored, stored_vectors, to_stored
from timechroma.analysis.settings import Settings
from timechroma.paper.matching import passes_ratio_test
from timechroma.reproduction.discrimination.database import Finder
from timechroma.reproduction.identification.identifying import Searched
from timechroma.reproduction.identification.matchers import by_both_matchers

# Of a larger database, so many evenly spaced points are matched to the query's.
MAX_REVERSED_POINTS = 100_000
FEWER_PAIRS = 2  # A line needs at least two.


def count_reversed(
    songs: Mapping[str, np.ndarray],
    queries: Mapping[str, np.ndarray],
    played: Collection[str],
    settings: Settings,
) -> pd.DataFrame:
    """Count Table I the other way round: each database point seeks a match among the query's.

    `songs` and `queries` hold fingerprints, shape (points,), by song and by attack. A match is
    correct if its song is `played` anywhere in the query, as in the paper.
    """
    names = sorted(songs)
    sizes = [len(songs[name]) for name in names]
    step = max(1, -(-sum(sizes) // MAX_REVERSED_POINTS))
    sampled = [from_stored(to_stored(songs[name][::step]))["vector"] for name in names]
    song_of_point = np.repeat(np.arange(len(names)), [len(vectors) for vectors in sampled])
    vectors, is_played, tables = np.concatenate(sampled), np.isin(names, list(played)), []
    for attack, query in queries.items():
        _, angles = Finder(stored_vectors(query)).nearest_two(vectors)
        matched = song_of_point[passes_ratio_test(angles, settings.angle_ratio)]
        matches = np.bincount(matched, minlength=len(names))
        counts = {"points": np.bincount(song_of_point, minlength=len(names)), "matches": matches}
        tables.append(
            pd.DataFrame(
                {"song": names, "attack": attack, **counts, "correct": matches * is_played}
            )
        )
    return pd.concat(tables)


def count_decisions(
    search: Searched, by_r3: Searched | None, attacks: Sequence[str], settings: Settings
) -> Iterator[pd.DataFrame]:
    """Count song identification with fewer pairs, with the engine R3, and with both.

    The engine's counts stand under the names of the attacks that they replace.
    """
    fewer = replace(settings, fewest_matches=FEWER_PAIRS)
    yield by_both_matchers(search, attacks, fewer).assign(fewer_pairs=True, engine="R2")
    if by_r3:
        names = [key.partition("@")[2] for key in by_r3.neighbours if key.startswith("pairs@")]
        for decisions in (settings, fewer):
            counts = by_both_matchers(by_r3, names, decisions)
            counts["attack"] = counts["attack"].str.replace("_r3", "")
            yield counts.assign(fewer_pairs=decisions is fewer, engine="R3")
