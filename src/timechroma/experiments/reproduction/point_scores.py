"""The tables of one point: all three experiments scored against the truth."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from timechroma.analysis.settings import Settings
from timechroma.attacks.catalogue import Attack, describe
from timechroma.attacks.mashups import after_attack
from timechroma.copies import Copy
from timechroma.experiments.reproduction import summaries
from timechroma.experiments.reproduction.association import count_associations, published
from timechroma.experiments.scoring.copies import identification_row
from timechroma.paper.identification import locate, vote
from timechroma.paper.matching import passes_ratio_test

Rows = dict[str, list[dict]]


class Searched(NamedTuple):
    """A method's search of the mash-ups, as `database.search_mashups` gives it."""

    neighbours: Mapping[str, np.ndarray]
    about: dict
    radians: float | None


def score_point(
    labels: Mapping[str, str],
    clips: Mapping[str, pd.DataFrame],
    searched: Mapping[str, Searched],
    learned: Mapping[str, np.ndarray],
    truth: Sequence[Copy],
    attacks: Mapping[str, list[str]],
    settings: Settings,
) -> dict[str, pd.DataFrame]:
    tables: Rows = defaultdict(list)

    def add(table: str, method: str, row: dict) -> None:
        tables[table].append({"method": method, "label": labels[method], **row})

    for method in labels:
        for attack, counts in clips[method].groupby("attack", sort=False):
            add("robustness", method, describe(attack) | summaries.robustness_row(counts))
    for method, search in searched.items():
        for table, rows in _score_mashup(method, search, truth, attacks, settings).items():
            for row in rows:
                add(table, method, row)
        add("search_recall", method, search.about["recall"])
        points = search.about["recall"]["database_points"]
        stable = 100 * points / learned["candidates"] if method == "proposed" else None
        density = {
            "candidates_per_second": learned["candidates"] / learned["seconds"],
            "points_per_second": points / learned["seconds"],
            "stable_percent": stable,
            "extreme_scale_percent": search.about["extreme_scale_percent"],
        }
        add("points", method, density)
    return {name: pd.DataFrame(rows) for name, rows in tables.items()}


def _score_mashup(
    method: str,
    search: Searched,
    unattacked: Sequence[Copy],
    attacks: Mapping[str, list[str]],
    settings: Settings,
) -> Rows:
    found, names = search.neighbours, search.about["songs"]
    radians = search.radians or settings.neighbour_radians
    rows: Rows = defaultdict(list)
    for attack in dict.fromkeys(
        attacks["table1"] + attacks["identification"] + attacks["intervals"]
    ):
        truth = after_attack(unattacked, Attack.parse(attack))
        pairs, angles = found[f"pairs@{attack}"], found[f"angles@{attack}"]
        close = pairs[angles[:, 0] < radians]
        voted = vote(close, settings)
        copies = locate(close, voted, names, settings)
        if attack in attacks["table1"]:
            matched = passes_ratio_test(angles, settings.angle_ratio)
            counts = count_associations(pairs["query_time"], pairs["song"], matched, truth, names)
            scores = summaries.association_row(counts)
            rows["table1"].append({"attack": attack, **published(attack, method), **scores})
        if attack in attacks["identification"]:
            scores = identification_row(copies, truth, names)
            rows["identification"].append({**describe(attack), **scores})
        if attack in attacks["intervals"]:
            spans = [("true", c.song, c.query_start, c.query_end) for c in truth]
            spans += [("voted", names[song], start, end) for song, start, end in voted]
            spans += [("refined", c.song, c.query_start, c.query_end) for c in copies]
            rows["intervals"] += [
                {"attack": attack, "stage": stage, "song": song, "start": start, "end": end}
                | {"indexed": song in names}
                for stage, song, start, end in spans
            ]
    return rows
