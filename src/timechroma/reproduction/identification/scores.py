"""The tables of the mash-up: Table I and song identification, scored against the truth.

Tables whose names begin with song_ hold the counts of each song, for paired comparisons.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from timechroma.analysis.settings import Settings
from timechroma.attacks.catalogue import describe
from timechroma.paper.matching import passes_ratio_test
from timechroma.paper.methods import Method
from timechroma.reproduction.discrimination.association import (
    count_associations,
    published,
)
from timechroma.reproduction.identification.identifying import Searched
from timechroma.reproduction.identification.matchers import (
    by_both_matchers,
    ratio_counts,
)
from timechroma.scoring.uncertainty import share
from timechroma.scoring.views.identification import summarise_identification

Tables = dict[str, pd.DataFrame]


def score_database(method: Method, about: Mapping, learned: Mapping[str, np.ndarray]) -> Tables:
    """`about` comes from `database.search_mashups`, and `learned` from `learning.learn`."""
    points = about["recall"]["database_points"]
    candidates, seconds = learned["candidates"].sum(), learned["seconds"].sum()
    is_papers = "dictionary" in method.needs and not method.choices
    density = {
        "candidates_per_second": candidates / seconds,
        "points_per_second": points / seconds,
        "stable_percent": 100 * points / candidates if is_papers else np.nan,
        "extreme_scale_percent": about["extreme_scale_percent"],
    }
    return {"points": pd.DataFrame([density]), "search_recall": pd.DataFrame([about["recall"]])}


def score_mashups(
    method: str, search: Searched, attacks: Mapping[str, list[str]], settings: Settings
) -> Tables:
    associated = {name: _associations(search, name, settings) for name in attacks["table1"]}
    found = by_both_matchers(search, attacks["identification"], settings)
    table1 = [
        {"attack": attack, **published(attack, method), **_association_row(counts)}
        for attack, counts in associated.items()
    ]
    return {
        "table1": pd.DataFrame(table1),
        "identification": _identification_table(found, search),
        "identification_by_ratio": _identification_table(ratio_counts(found), search),
        "intervals": pd.DataFrame(_spans(search, attacks["intervals"], settings)),
        "song_association": pd.concat(associated.values()),
        "song_identification": found,
    }


def _identification_table(counts: pd.DataFrame, search: Searched) -> pd.DataFrame:
    return pd.DataFrame(
        describe(str(attack)) | summarise_identification(own, len(search.unattacked))
        for attack, own in counts.groupby("attack", sort=False)
    )


def _association_row(counts: pd.DataFrame) -> dict[str, float]:
    return {
        **share(counts, "correct", "matches", "correct"),
        **share(counts, "strict", "matches", "strict"),
        **share(counts, "matches", "points", "matched"),
        **counts[["points", "matches"]].sum().to_dict(),
        **share(counts, "nearest", "points", "nearest"),
        **share(counts, "nearest_strict", "points", "nearest_strict"),
        "songs": counts["song"].nunique(),
    }


def _associations(search: Searched, attack: str, settings: Settings) -> pd.DataFrame:
    pairs = search.neighbours[f"pairs@{attack}"]
    matched = passes_ratio_test(search.neighbours[f"angles@{attack}"], settings.angle_ratio)
    times, truth = np.ascontiguousarray(pairs["query_time"]), search.truth(attack)
    return count_associations(times, pairs["song"], matched, truth, search.names).assign(
        attack=attack
    )


def _spans(search: Searched, attacks: Sequence[str], settings: Settings) -> Iterator[dict]:
    for attack in attacks:
        voted, copies = search.decide(attack, settings)
        spans = [("true", c.song, c.query_start, c.query_end) for c in search.truth(attack)]
        spans += [("voted", search.names[song], start, end) for song, start, end in voted]
        spans += [("refined", c.song, c.query_start, c.query_end) for c in copies]
        for stage, song, start, end in spans:
            place = {"attack": attack, "stage": stage, "song": song, "start": start, "end": end}
            yield place | {"indexed": song in search.names}
