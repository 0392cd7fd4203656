"""These views give one system's tables for the field, other performances and real recordings.

A query is found if every reference in it has a true row that plays in the right direction.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from timechroma.scoring.pairs import Pairs, Record, Verdict
from timechroma.scoring.uncertainty import share
from timechroma.scoring.views.listings import EVIDENCE, untrue_rows
from timechroma.scoring.views.ranking import hits

METHOD = {"method": "detector", "label": "Detector"}
HOLE_SECONDS = 0.5  # A longer break between a stretch's rows is a hole.
FALSE_COLUMNS = ["method", "trial", "playing", "reported", "score", "seconds"]
FALSE_COLUMNS += [*EVIDENCE, "shares_sample", "related", "partial", "outcome"]


def tables(pairs: Pairs, songs: pd.DataFrame, comparisons: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Return the field's tables by name. `songs` and `comparisons` are as for `untrue_rows`."""
    clips = by_query(pairs)
    false = untrue_rows(pairs.reported(), songs, comparisons).assign(**METHOD)
    return {
        "found": _found(clips[clips["group"] == "found"]),
        "parts": _found(clips[clips["group"] == "part"]),
        "stretches": _stretches(pairs.reported()),
        "alarms": pd.DataFrame(_alarms(false, clips)),
        "false": false[FALSE_COLUMNS],
    }


def by_query(pairs: Pairs) -> pd.DataFrame:
    """Return a row for each query. `first` says if its best answer is right, with no threshold."""
    stretches, reported = pairs.truth.stretches, pairs.reported()
    references_first = stretches.sort_values("song", key=lambda song: song == "", kind="stable")
    clips = references_first.drop_duplicates("query").sort_index().set_index("query")
    table = reported.table
    snippets = reported.where(table["reversed"] == table["true_reversed"]).snippets
    true = reported.true.drop_duplicates("row").groupby("query")
    counts = {
        "found": snippets.groupby("query")["found"].min(),
        "first": hits(pairs)["top1"],
        "rows": true.size(),
        "partial": true["partial"].sum(),
        "untrue": reported.untrue.groupby("query").size(),
    }
    return clips[["group", "case"]].assign(
        song=clips["playing"],
        clips=1,
        **{name: count.reindex(clips.index, fill_value=0) for name, count in counts.items()},
    )


def performances(pairs: Pairs) -> pd.DataFrame:
    """Count, for each case, the clips that get any row."""
    clips = by_query(pairs).eval("named = rows + untrue > 0")
    return pd.DataFrame(
        {"case": case, "clips": len(case_clips), "named": case_clips["named"].sum()}
        | share(case_clips, "named", "clips", "named")
        for case, case_clips in clips.groupby("case", sort=False)
    )


def recordings(pairs: Pairs, originals: int) -> pd.DataFrame:
    """Count, in one row, the recordings that get their song, get it first, or get another."""
    clips = by_query(pairs).eval("named = rows > 0")
    counts = {
        "originals": originals,
        "recordings": len(clips),
        "wrong": (clips["untrue"] > 0).sum(),
    }
    counts["partial"] = (clips["named"] & (clips["partial"] == clips["rows"])).sum()
    rates = share(clips, "named", "clips", "named") | share(clips, "first", "clips", "first")
    return pd.DataFrame([counts | rates])


def coverage(rows: pd.DataFrame, stretch: Record) -> dict[str, float]:
    """Measure how well the rows of a stretch's song cover that stretch.

    The result has the seconds of the stretch (`copied`), of the rows (`reported`), of the stretch
    within a row (`covered`) and of rows `outside` it. `holed` says if the rows leave a hole.
    """
    spans = rows.loc[rows["song"] == stretch.song, ["query_start", "query_end"]]
    starts, ends = spans.sort_values("query_start").to_numpy(float, copy=True).T
    ends = np.maximum.accumulate(ends)
    starts[1:] = np.maximum(starts[1:], ends[:-1])
    inside = np.diff(np.clip([starts, ends], stretch.query_start, stretch.query_end), axis=0).sum()
    return {
        "copied": stretch.query_end - stretch.query_start,
        "reported": (ends - starts).sum(),
        "covered": inside,
        "outside": (ends - starts).sum() - inside,
        "holed": (starts[1:] - ends[:-1] > HOLE_SECONDS).any(),
    }


def _by_case(clips: pd.DataFrame) -> Iterator[tuple[dict, pd.DataFrame]]:
    """Yield each case's leading columns, and its clips.

    The column `target` is empty. It keeps the later columns where programs expect them.
    """
    for name, case_clips in clips.groupby("case", sort=False):
        yield {"case": name} | METHOD | {"clips": len(case_clips), "target": np.nan}, case_clips


def _found(clips: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        labels
        | share(case_clips, "found", "clips", "found")
        | share(case_clips, "first", "clips", "first")
        | share(case_clips, "partial", "rows", "partial")
        for labels, case_clips in _by_case(clips)
    )


def _stretches(pairs: Pairs) -> pd.DataFrame:
    rows = pairs.rows
    clips = pd.DataFrame(
        {"case": stretch.case, "song": stretch.song, "clips": 1}
        | coverage(rows[rows["query"] == stretch.query], stretch)
        for stretch in pairs.truth.stretches.query("group == 'stretch' and song != ''").itertuples()
    )
    return pd.DataFrame(
        labels
        | share(case_clips, "covered", "copied", "covered")
        | share(case_clips, "outside", "reported", "outside")
        | share(case_clips, "holed", "clips", "holed")
        for labels, case_clips in _by_case(clips)
    )


def _alarms(untrue: pd.DataFrame, clips: pd.DataFrame) -> Iterator[dict]:
    """Count each query that has an untrue row once: as false, or else undecided, or else shared."""
    for is_absent, queries in ((True, "Absent songs"), (False, "Songs of the library")):
        names = clips.index[(clips["group"] == "absent") == is_absent]
        rows = untrue[untrue["query"].isin(names)]
        false, undecided, shared = (
            set(rows.loc[rows["outcome"] == verdict, "query"])
            for verdict in (Verdict.FALSE, Verdict.UNDECIDED, Verdict.SHARED)
        )
        counts = {"false": len(false), "sharing_a_sample": len(shared - false - undecided)}
        counts["unrelated"] = rows.loc[~rows["related"], "query"].nunique()
        counts["as_whole"] = rows.loc[~rows["partial"], "query"].nunique()
        counts["undecided"] = len(undecided - false)
        yield {"queries": queries} | METHOD | {"clips": len(names)} | counts
