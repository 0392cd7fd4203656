"""This view gives hit rates and mean average precision, in percent.

No threshold applies, so guesses count. A query's answers are its songs, in the order of their best
scores. Equal scores keep the order in which the system gave them. Only queries in which a reference
plays are counted.
"""

import numpy as np
import pandas as pd

from timechroma.scoring.pairs import Pairs, Verdict
from timechroma.scoring.uncertainty import share
from timechroma.scoring.views.groups import groups
from timechroma.scoring.views.identification import position_error

MAX_SECONDS = 10  # Longer queries count only in the row of all lengths.
DEPTHS = (1, 10)
HOP_SECONDS = 0.5  # Neural fingerprinters usually have this step between vectors.
PLACE_SECONDS = {"exact": HOP_SECONDS / 2, "near": 1.5 * HOP_SECONDS}
MEASURES = [f"{kind}{depth}" for kind in ("top", *PLACE_SECONDS) for depth in DEPTHS] + ["map"]
ENDS = ("percent", "low", "high")
COLUMNS = ["group", "seconds", "queries", *(f"{name}_{end}" for name in MEASURES for end in ENDS)]


def hit_rates(pairs: Pairs, by: str | None = None, longest: float = MAX_SECONDS) -> pd.DataFrame:
    """For each group, return a row for all its queries, and one for each length in `seconds`.

    Lengths are rounded to whole seconds, and go up to `longest`.
    """
    counts, summaries = hits(pairs), []
    for group, stretches in groups(pairs, by):
        in_group = counts[counts.index.isin(stretches["query"])]
        lengths = in_group[in_group["seconds"].between(1, longest)].groupby("seconds")
        for seconds, queries in [(np.nan, in_group), *lengths] if len(in_group) else []:
            summary = {"group": group, "seconds": seconds, "queries": len(queries)}
            for name in MEASURES:
                summary |= share(queries.dropna(subset=name), name, "queries", name)
            summaries.append(summary)
    return pd.DataFrame(summaries, columns=COLUMNS)


def hits(pairs: Pairs) -> pd.DataFrame:
    """Return a row for each query, with each measure from 0 to 1."""
    stretches = pairs.truth.stretches
    true_songs = stretches[stretches["song"] != ""].groupby("query", sort=False)["song"]
    seconds = stretches.groupby("query")["query_end"].max().round()
    counts = true_songs.first().to_frame().assign(seconds=seconds, queries=1)
    right = _right_answers(pairs)
    offsets = position_error(right)
    has_places = offsets.notna().any() or right.empty
    placed = {kind: right[offsets <= tolerance] for kind, tolerance in PLACE_SECONDS.items()}
    for kind, answers in {"top": right, **placed}.items():
        best_rank = answers.groupby("query")["rank"].min().reindex(counts.index)
        for depth in DEPTHS:
            is_scored = kind == "top" or has_places
            counts[f"{kind}{depth}"] = (best_rank <= depth).astype(float) if is_scored else np.nan
    precisions = (right.groupby("query").cumcount() + 1) / right["rank"]
    summed = precisions.groupby(right["query"]).sum().reindex(counts.index, fill_value=0)
    return counts.assign(map=summed / true_songs.nunique())


def _right_answers(pairs: Pairs) -> pd.DataFrame:
    """Return the best true row of each song, with the song's `rank` among its query's answers."""
    table = pairs.table.sort_values("score", ascending=False, kind="stable")
    is_true = (table["outcome"] == Verdict.TRUE) & (table["true_song"] != "")
    table = table.assign(answer=table["song"].mask(is_true, table["true_song"]))
    answers = table.drop_duplicates(["query", "answer"])[["query", "answer"]]
    ranked = answers.assign(rank=answers.groupby("query").cumcount() + 1)
    right = table[is_true].drop_duplicates(["query", "answer"])
    return right.merge(ranked, on=["query", "answer"]).sort_values("rank", kind="stable")
