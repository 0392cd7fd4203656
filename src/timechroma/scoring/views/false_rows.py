"""This view counts false rows in an hour, and what a system finds if it may give only so many.

Audio is absent where the truth has a stretch with times and with no reference playing in it.
"""

import math
from collections import defaultdict
from collections.abc import Iterable

import numpy as np
import pandas as pd
import scipy

from timechroma.common.intervals import Span, overlapping
from timechroma.scoring.pairs import Pairs, Verdict
from timechroma.scoring.uncertainty import MIN_SONGS, share
from timechroma.scoring.views.groups import groups

HOUR = 3600
UNTRUE = [str(verdict) for verdict in Verdict if verdict is not Verdict.TRUE]
SPAN_COLUMNS = ["query", "query_start", "query_end"]
# The curve is measured at these numbers of false rows in an hour.
RATES = (0, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)
FALSE_COLUMNS = ["group", "absent_hours", "songs", "false", "shared"]
FALSE_COLUMNS += ["false_per_hour", "false_low", "false_high", "undecided"]
FOUND_COLUMNS = ["group", "allowed_per_hour", "threshold", "false_per_hour", "snippets"]
FOUND_COLUMNS += ["found_percent", "found_low", "found_high"]


def in_absent_audio(pairs: Pairs, by: str | None = None) -> pd.DataFrame:
    """Count the rows in each group's absent audio by verdict, at the system's threshold."""
    absent, rows = _absent(pairs.truth.stretches), pairs.reported().untrue
    for verdict in UNTRUE:
        counted = rows.loc[rows["outcome"] == verdict, "stretch"].value_counts()
        absent[verdict] = counted.reindex(absent.index, fill_value=0)
    summaries = []
    for group, stretches in groups(pairs, by):
        if (in_group := absent[absent.index.isin(stretches.index)])["hours"].sum():
            summary = {"group": group, "absent_hours": in_group["hours"].sum()}
            summary |= {"songs": in_group["song"].nunique(), **in_group[UNTRUE].sum()}
            summaries.append(summary | _per_hour(in_group))
    return pd.DataFrame(summaries, columns=FALSE_COLUMNS)


def found_by_rate(
    pairs: Pairs, by: str | None = None, rates: Iterable[float] = RATES
) -> pd.DataFrame:
    """Count the snippets found at the system's own threshold, and then at each allowed rate."""
    hours, summaries = query_hours(pairs), []
    for rate in (np.nan, *(rates if hours else ())):
        passing = pairs.reported() if math.isnan(rate) else at_rate(pairs, rate)
        setting = {"allowed_per_hour": rate, "threshold": passing.rows["score"].min()}
        setting["false_per_hour"] = len(passing.false) / hours if hours else np.nan
        snippets = passing.snippets.assign(song=lambda table: table["true_song"])
        for group, stretches in groups(pairs, by):
            if len(in_group := snippets[snippets.index.isin(stretches.index)]):
                found_rate = share(in_group, "found", "snippets", "found")
                summaries.append(
                    {"group": group, **setting, "snippets": len(in_group), **found_rate}
                )
    return pd.DataFrame(summaries, columns=FOUND_COLUMNS)


def highest(pairs: Pairs, titles: pd.Series, count: int = 20) -> pd.DataFrame:
    """List the strongest false row of each pair of songs, with the times in both, best first.

    `titles` has each song's title by its id. Answers come before guesses.
    """
    rows = pairs.false.sort_values(["guess", "score"], ascending=[True, False], kind="stable")
    rows = rows.drop_duplicates(["playing", "song"]).head(count)
    playing_times = {
        f"playing_{end}": rows["true_song_start"]
        + rows["true_tempo"] * (rows[f"query_{end}"] - rows["true_query_start"])
        for end in ("start", "end")
    }
    return rows[["query", "case", "score", "guess"]].assign(
        seconds=(rows["true_query_end"] - rows["true_query_start"]).round(),
        playing_title=rows["playing"].map(titles),
        **playing_times,
        song_title=rows["song"].map(titles),
        song_start=rows["song_start"],
        song_end=rows["song_end"],
    )


def at_rate(pairs: Pairs, per_hour: float) -> Pairs:
    """Keep the rows above the lowest threshold that holds all queries' false rows to this rate.

    Rows without scores pass or fail together.
    """
    allowed = math.floor(per_hour * query_hours(pairs))
    highest = pairs.false["score"].fillna(0).nlargest(allowed + 1)
    limit = highest.iloc[-1] if len(highest) > allowed else -np.inf
    return pairs.where(pairs.table["score"].fillna(0) > limit)


def query_hours(pairs: Pairs) -> float:
    """Return the length of all queries in hours. A query is taken to end with its last stretch."""
    return float(pairs.truth.stretches.groupby("query")["query_end"].max().sum()) / HOUR


def _absent(stretches: pd.DataFrame) -> pd.DataFrame:
    """Return the absent stretches, each with its `hours`, and with what plays there as `song`."""
    is_indexed = stretches["song"] != ""
    unindexed = stretches[~is_indexed].dropna(subset=["query_start", "query_end"])
    indexed_spans = defaultdict(list)
    for query, start, end in stretches.loc[is_indexed, SPAN_COLUMNS].to_numpy().tolist():
        # A reference that lacks a time may play anywhere on that side.
        span = -math.inf if math.isnan(start) else start, math.inf if math.isnan(end) else end
        indexed_spans[query].append(span)
    unindexed_spans = defaultdict[str, dict[int, Span]](dict)
    for label, query, start, end in unindexed[SPAN_COLUMNS].itertuples():
        unindexed_spans[query][label] = start, end
    crossed = set()
    for query, by_label in unindexed_spans.items():
        labels, spans, others = list(by_label), list(by_label.values()), indexed_spans[query]
        for index, other in overlapping(spans, others):
            if spans[index][0] < others[other][1] and others[other][0] < spans[index][1]:
                crossed.add(labels[index])
    absent = unindexed.drop(list(crossed))
    # Two songs that are laid over each other take the time of one.
    is_first = ~absent.duplicated(["query", "query_start"])
    hours = is_first * (absent["query_end"] - absent["query_start"]) / HOUR
    song = absent["playing"].mask(absent["playing"] == "", absent["query"])
    return pd.DataFrame({"song": song, "hours": hours})


def _per_hour(counts: pd.DataFrame) -> dict[str, float]:
    """Return the false rows in an hour, with an interval at least as wide as Poisson's.

    Resampling songs alone finds too little doubt in a few rows.
    """
    rate, low, high = share(counts, "false", "hours", "false", unit="per_hour").values()
    if counts["song"].nunique() >= MIN_SONGS:
        false, hours = counts["false"].sum(), counts["hours"].sum()
        low = min(low, scipy.stats.chi2.ppf(0.025, 2 * false) / 2 / hours if false else 0)
        high = max(high, scipy.stats.chi2.ppf(0.975, 2 * false + 2) / 2 / hours)
    return {"false_per_hour": rate, "false_low": low, "false_high": high}
