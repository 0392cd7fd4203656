"""Hit rates and mean average precision, in percent. No threshold applies, so guesses count.

A query's answers are its songs, in the order of their best scores. Equal scores keep the order in
which the system gave them. Only queries in which a reference plays are counted.
"""

import numpy as np
import pandas as pd

from timechroma.scoring.pairs import Pairs, Verdict
from timechroma.scoring.uncertainty import share
from timechroma.scoring.views.groups import groups
from timechroma.scoring.views.identification import position_error

LONGEST_SECONDS = 10  # longer queries count only in the line of all lengths
DEPTHS = (1, 10)
HOP_SECONDS = 0.5  # the field's usual step between vectors
PLACE_SECONDS = {"exact": HOP_SECONDS / 2, "near": 1.5 * HOP_SECONDS}
MEASURES = [f"{kind}{depth}" for kind in ("top", *PLACE_SECONDS) for depth in DEPTHS] + ["map"]
ENDS = ("percent", "low", "high")
COLUMNS = ["group", "seconds", "queries", *(f"{name}_{end}" for name in MEASURES for end in ENDS)]


def hit_rates(pairs: Pairs, by: str | None = None) -> pd.DataFrame:
    """For each group, a line for all its queries, and one for each length in whole `seconds`."""
    counts, lines = hits(pairs), []
    for group, stretches in groups(pairs, by):
        own = counts[counts.index.isin(stretches["query"])]
        lengths = own[own["seconds"].between(1, LONGEST_SECONDS)].groupby("seconds")
        for seconds, queries in [(np.nan, own), *lengths] if len(own) else []:
            line = {"group": group, "seconds": seconds, "queries": len(queries)}
            for name in MEASURES:
                line |= share(queries.dropna(subset=name), name, "queries", name)
            lines.append(line)
    return pd.DataFrame(lines, columns=COLUMNS)


def hits(pairs: Pairs) -> pd.DataFrame:
    """A line for each query, with each measure from 0 to 1."""
    stretches = pairs.truth.stretches
    held = stretches[stretches["song"] != ""].groupby("query", sort=False)["song"]
    seconds = stretches.groupby("query")["query_end"].max().round()
    counts = held.first().to_frame().assign(seconds=seconds, queries=1)
    right = _right_answers(pairs)
    offsets = position_error(right)
    has_places = offsets.notna().any() or right.empty
    placed = {kind: right[offsets <= most] for kind, most in PLACE_SECONDS.items()}
    for kind, answers in {"top": right, **placed}.items():
        first = answers.groupby("query")["rank"].min().reindex(counts.index)
        for depth in DEPTHS:
            is_scored = kind == "top" or has_places
            counts[f"{kind}{depth}"] = (first <= depth).astype(float) if is_scored else np.nan
    precisions = (right.groupby("query").cumcount() + 1) / right["rank"]
    summed = precisions.groupby(right["query"]).sum().reindex(counts.index, fill_value=0)
    return counts.assign(map=summed / held.nunique())


def _right_answers(pairs: Pairs) -> pd.DataFrame:
    """The best true row of each song, with the song's `rank` among its query's answers."""
    lines = pairs.lines.sort_values("score", ascending=False, kind="stable")
    is_true = (lines["outcome"] == Verdict.TRUE) & (lines["true_song"] != "")
    lines = lines.assign(answer=lines["song"].mask(is_true, lines["true_song"]))
    answers = lines.drop_duplicates(["query", "answer"])[["query", "answer"]]
    ranked = answers.assign(rank=answers.groupby("query").cumcount() + 1)
    right = lines[is_true].drop_duplicates(["query", "answer"])
    return right.merge(ranked, on=["query", "answer"]).sort_values("rank", kind="stable")
