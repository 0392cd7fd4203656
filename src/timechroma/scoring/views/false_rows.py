"""False rows: how many come in an hour, and what a system finds if it may give only so many.

Audio is absent where the truth has a stretch with times and with no reference playing in it.
"""

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy.stats import chi2

from timechroma.scoring.pairs import Pairs, Verdict
from timechroma.scoring.uncertainty import FEWEST_SONGS, share
from timechroma.scoring.views.groups import groups

HOUR = 3600
RATES = (0, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)  # of the curve, for an hour
FALSE_COLUMNS = ["group", "absent_hours", "songs", "false", "shared"]
FALSE_COLUMNS += ["false_per_hour", "false_low", "false_high"]
FOUND_COLUMNS = ["group", "allowed_per_hour", "threshold", "false_per_hour", "snippets"]
FOUND_COLUMNS += ["found_percent", "found_low", "found_high"]


def in_absent_audio(pairs: Pairs, by: str | None = None) -> pd.DataFrame:
    """A line for each group that has absent audio, at the system's own threshold."""
    absent, rows = _absent(pairs.truth.stretches), pairs.reported().untrue
    for verdict in (Verdict.FALSE, Verdict.SHARED):
        counted = rows.loc[rows["outcome"] == verdict, "stretch"].value_counts()
        absent[str(verdict)] = counted.reindex(absent.index, fill_value=0)
    lines = []
    for group, stretches in groups(pairs, by):
        if (own := absent[absent.index.isin(stretches.index)])["hours"].sum():
            about = {"group": group, "absent_hours": own["hours"].sum()}
            about |= {"songs": own["song"].nunique(), **own[["false", "shared"]].sum()}
            lines.append(about | _per_hour(own))
    return pd.DataFrame(lines, columns=FALSE_COLUMNS)


def found_by_rate(
    pairs: Pairs, by: str | None = None, rates: Iterable[float] = RATES
) -> pd.DataFrame:
    """The snippets found at the system's own threshold, and then at each allowed rate."""
    hours, lines = query_hours(pairs), []
    for rate in (np.nan, *(rates if hours else ())):
        kept = pairs.reported() if math.isnan(rate) else at_rate(pairs, rate)
        about = {"allowed_per_hour": rate, "threshold": kept.rows["score"].min()}
        about["false_per_hour"] = len(kept.false) / hours if hours else np.nan
        snippets = kept.snippets.assign(song=lambda table: table["true_song"])
        for group, stretches in groups(pairs, by):
            if len(own := snippets[snippets.index.isin(stretches.index)]):
                found = share(own, "found", "snippets", "found")
                lines.append({"group": group, **about, "snippets": len(own), **found})
    return pd.DataFrame(lines, columns=FOUND_COLUMNS)


def at_rate(pairs: Pairs, per_hour: float) -> Pairs:
    """The rows above the lowest threshold that keeps the false rows of all queries to this rate.

    Rows without scores pass or fail together.
    """
    allowed = math.floor(per_hour * query_hours(pairs))
    highest = pairs.false["score"].fillna(0).nlargest(allowed + 1)
    limit = highest.iloc[-1] if len(highest) > allowed else -np.inf
    return pairs.where(pairs.lines["score"].fillna(0) > limit)


def query_hours(pairs: Pairs) -> float:
    """A query is taken to end with its last stretch."""
    return float(pairs.truth.stretches.groupby("query")["query_end"].max().sum()) / HOUR


def _absent(stretches: pd.DataFrame) -> pd.DataFrame:
    """The absent stretches, each with its `hours`, and as `song` what plays there."""
    is_held = stretches["song"] != ""
    others = stretches[~is_held].dropna(subset=["query_start", "query_end"])
    both = others.reset_index().merge(stretches[is_held], on="query", suffixes=("", "_held"))
    is_apart = both["query_end"] <= both["query_start_held"]
    is_apart |= both["query_start"] >= both["query_end_held"]
    absent = others.drop(both.loc[~is_apart, "index"])
    # Two songs that are laid over each other take the time of one.
    is_first = ~absent.duplicated(["query", "query_start"])
    hours = is_first * (absent["query_end"] - absent["query_start"]) / HOUR
    song = absent["playing"].mask(absent["playing"] == "", absent["query"])
    return pd.DataFrame({"song": song, "hours": hours})


def _per_hour(counts: pd.DataFrame) -> dict[str, float]:
    """Resampling songs finds little doubt in a few rows, so Poisson's interval is the least."""
    rate, low, high = share(counts, "false", "hours", "false", unit="per_hour").values()
    if counts["song"].nunique() >= FEWEST_SONGS:
        false, hours = counts["false"].sum(), counts["hours"].sum()
        low = min(low, chi2.ppf(0.025, 2 * false) / 2 / hours if false else 0)
        high = max(high, chi2.ppf(0.975, 2 * false + 2) / 2 / hours)
    return {"false_per_hour": rate, "false_low": low, "false_high": high}
