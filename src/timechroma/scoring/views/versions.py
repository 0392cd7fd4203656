"""This view asks if an airing names the version that played, among those that share its sound."""

import pandas as pd

from timechroma.copies import CHOSEN, POSSIBLE
from timechroma.scoring.pairs import Pairs, Verdict
from timechroma.scoring.uncertainty import share

EXCERPT, WHOLE, EVERY = "Excerpt", "Whole airings", "Every kind"


def named_versions(pairs: Pairs) -> pd.DataFrame:
    """Return a row for each way of airing and each kind of version, and rows that pool them.

    An airing is `right` if its own version is chosen, and no other song. It is `misleading` if
    another is chosen, and its own is not even possible. It is `sure` if one is chosen, and none is
    listed beside it. Partial rows are no plays, so they do not count.
    """
    airings = _airings(pairs.reported())
    whole = airings[airings["airing"] != EXCERPT].assign(airing=WHOLE)
    airings = pd.concat([airings, whole])
    airings = pd.concat([airings, airings.assign(kind=EVERY)])
    return pd.DataFrame(
        {"airing": airing, "kind": kind, "airings": len(group)}
        | share(group, "right", "airings", "right")
        | share(group, "misleading", "airings", "misleading")
        | share(group, "sure", "airings", "sure")
        | share(group, "sure_and_right", "sure", "right_if_sure")
        for (airing, kind), group in airings.groupby(["airing", "kind"])
    )


def _airings(pairs: Pairs) -> pd.DataFrame:
    """Return a row for each airing, with 0 or 1 for each outcome of `named_versions`."""
    stretches, rows = pairs.truth.stretches, pairs.rows[~pairs.rows["partial"]]
    is_true = rows["outcome"] == Verdict.TRUE

    def has(choice: str, mask: pd.Series | bool = True) -> pd.Series:
        return stretches["query"].isin(rows.loc[(rows["choice"] == choice) & mask, "query"])

    is_wrong = has(CHOSEN, ~is_true)
    is_right, is_sure = has(CHOSEN, is_true) & ~is_wrong, has(CHOSEN) & ~has(POSSIBLE)
    counts = {
        "right": is_right,
        "misleading": is_wrong & ~has(POSSIBLE, is_true),
        "sure": is_sure,
        "sure_and_right": is_sure & is_right,
    }
    # Versions of one song succeed or fail together, so they are resampled together.
    songs = stretches["name"].str.rpartition("@")[2]
    labels = {"airing": stretches["group"], "kind": stretches["case"], "song": songs, "airings": 1}
    return pd.DataFrame(labels | {name: flags.astype(int) for name, flags in counts.items()})
