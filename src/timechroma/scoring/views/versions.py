"""Whether an airing names the version that played, among those that share its sound."""

import pandas as pd

from timechroma.copies import CHOSEN, POSSIBLE
from timechroma.scoring.pairs import Pairs, Verdict
from timechroma.scoring.uncertainty import share

EXCERPT, WHOLE, EVERY = "Excerpt", "Whole airings", "Every kind"


def named_versions(pairs: Pairs) -> pd.DataFrame:
    """A line for each way of airing and each kind of version, and lines that pool them.

    An airing is `right` if its own version is chosen, and no other song. It is `misleading` if
    another is chosen, and its own is not even possible. It is `sure` if one is chosen, and none is
    listed beside it. Partial rows are no plays, so they do not count.
    """
    airings = _airings(pairs.reported())
    whole = airings[airings["airing"] != EXCERPT].assign(airing=WHOLE)
    airings = pd.concat([airings, whole])
    airings = pd.concat([airings, airings.assign(kind=EVERY)])
    return pd.DataFrame(
        {"airing": airing, "kind": kind, "airings": len(own)}
        | share(own, "right", "airings", "right")
        | share(own, "misleading", "airings", "misleading")
        | share(own, "sure", "airings", "sure")
        | share(own, "sure_and_right", "sure", "right_if_sure")
        for (airing, kind), own in airings.groupby(["airing", "kind"])
    )


def _airings(pairs: Pairs) -> pd.DataFrame:
    stretches, rows = pairs.truth.stretches, pairs.rows[~pairs.rows["partial"]]
    is_true = rows["outcome"] == Verdict.TRUE

    def has(choice: str, is_kept: pd.Series | bool = True) -> pd.Series:
        return stretches["query"].isin(rows.loc[(rows["choice"] == choice) & is_kept, "query"])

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
    about = {"airing": stretches["group"], "kind": stretches["case"], "song": songs, "airings": 1}
    return pd.DataFrame(about | {name: own.astype(int) for name, own in counts.items()})
