"""The tables of one point: all three experiments scored against the truth.

Tables whose names begin with song_ hold the counts of each song, for paired comparisons.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from timechroma.analysis.settings import Settings
from timechroma.attacks.catalogue import describe
from timechroma.experiments.reproduction import summaries
from timechroma.experiments.reproduction.association import count_associations, published
from timechroma.experiments.reproduction.identifying import Searched
from timechroma.experiments.scoring.copies import summarise_identification
from timechroma.paper.matching import passes_ratio_test

Tables = dict[str, pd.DataFrame]


def score_clips(counts: pd.DataFrame) -> Tables:
    rows = [
        describe(attack) | summaries.robustness_row(own)
        for attack, own in counts.groupby("attack", sort=False)
    ]
    return {"robustness": pd.DataFrame(rows), "song_robustness": counts}


def score_database(method: str, about: Mapping, learned: Mapping[str, np.ndarray]) -> Tables:
    """`about` comes from `database.search_mashups`, and `learned` from `learning.learn`."""
    points = about["recall"]["database_points"]
    density = {
        "candidates_per_second": learned["candidates"] / learned["seconds"],
        "points_per_second": points / learned["seconds"],
        "stable_percent": 100 * points / learned["candidates"] if method == "proposed" else np.nan,
        "extreme_scale_percent": about["extreme_scale_percent"],
    }
    return {"points": pd.DataFrame([density]), "search_recall": pd.DataFrame([about["recall"]])}


def score_mashups(
    method: str, search: Searched, attacks: Mapping[str, list[str]], settings: Settings
) -> Tables:
    associated = {name: _associations(search, name, settings) for name in attacks["table1"]}
    found = search.counts(dict.fromkeys(attacks["identification"] + attacks["intervals"]), settings)
    table1 = [
        {"attack": attack, **published(attack, method), **summaries.association_row(counts)}
        for attack, counts in associated.items()
    ]
    identification = [
        describe(attack)
        | summarise_identification(found[found["attack"] == attack], len(search.unattacked))
        for attack in attacks["identification"]
    ]
    return {
        "table1": pd.DataFrame(table1),
        "identification": pd.DataFrame(identification),
        "intervals": pd.DataFrame(_spans(search, attacks["intervals"], settings)),
        "song_association": pd.concat(associated.values()),
        "song_identification": found,
    }


def labelled(tables: Tables, method: str, label: str) -> Tables:
    """The tables with two columns in front that name the method."""
    return {
        name: table.assign(method=method, label=label)[["method", "label", *table.columns]]
        for name, table in tables.items()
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
