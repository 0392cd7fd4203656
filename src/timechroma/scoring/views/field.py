"""The tables of the field, of other performances and of real recordings, for one system.

A query is found if every reference in it has a true row that plays in the right direction.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from timechroma.scoring.pairs import Line, Pairs
from timechroma.scoring.uncertainty import share
from timechroma.scoring.views.listings import EVIDENCE, untrue_rows
from timechroma.scoring.views.ranking import hits

METHOD = {"method": "detector", "label": "Detector"}
HOLE_SECONDS = 0.5  # a longer break between a stretch's rows is a hole
FALSE_COLUMNS = ["method", "trial", "playing", "reported", "score", "seconds"]
FALSE_COLUMNS += [*EVIDENCE, "shares_sample", "related", "partial"]


def tables(pairs: Pairs, songs: pd.DataFrame, heard: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """`songs` and `heard` are as for `untrue_rows`."""
    clips, false = by_query(pairs), untrue_rows(pairs.reported(), songs, heard).assign(**METHOD)
    return {
        "found": _found(clips[clips["group"] == "found"]),
        "parts": _found(clips[clips["group"] == "part"]),
        "stretches": _stretches(pairs.reported()),
        "alarms": pd.DataFrame(_alarms(false, clips)),
        "false": false[FALSE_COLUMNS],
    }


def by_query(pairs: Pairs) -> pd.DataFrame:
    """A line for each query. `first` is whether its best answer is right, with no threshold."""
    stretches, reported = pairs.truth.stretches, pairs.reported()
    main = stretches.sort_values("song", key=lambda song: song == "", kind="stable")
    clips = main.drop_duplicates("query").sort_index().set_index("query")
    lines = reported.lines
    snippets = reported.where(lines["reversed"] == lines["true_reversed"]).snippets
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
        **{name: own.reindex(clips.index, fill_value=0) for name, own in counts.items()},
    )


def performances(pairs: Pairs) -> pd.DataFrame:
    """How many clips get any row."""
    clips = by_query(pairs).eval("named = rows + untrue > 0")
    return pd.DataFrame(
        {"case": case, "clips": len(own), "named": own["named"].sum()}
        | share(own, "named", "clips", "named")
        for case, own in clips.groupby("case", sort=False)
    )


def recordings(pairs: Pairs, originals: int) -> pd.DataFrame:
    """One line: how many recordings get a row of their song, have it first, or get another."""
    clips = by_query(pairs).eval("named = rows > 0")
    about = {"originals": originals, "recordings": len(clips), "wrong": (clips["untrue"] > 0).sum()}
    about["partial"] = (clips["named"] & (clips["partial"] == clips["rows"])).sum()
    rates = share(clips, "named", "clips", "named") | share(clips, "first", "clips", "first")
    return pd.DataFrame([about | rates])


def coverage(rows: pd.DataFrame, true: Line) -> dict[str, float]:
    """In seconds: of the copy, of its song's rows, of the copy in a row, and of rows outside it."""
    spans = rows.loc[rows["song"] == true.song, ["query_start", "query_end"]]
    starts, ends = spans.sort_values("query_start").to_numpy(float, copy=True).T
    ends = np.maximum.accumulate(ends)
    starts[1:] = np.maximum(starts[1:], ends[:-1])
    inside = np.diff(np.clip([starts, ends], true.query_start, true.query_end), axis=0).sum()
    return {
        "copied": true.query_end - true.query_start,
        "reported": (ends - starts).sum(),
        "covered": inside,
        "outside": (ends - starts).sum() - inside,
        "holed": (starts[1:] - ends[:-1] > HOLE_SECONDS).any(),
    }


def _by_case(lines: pd.DataFrame) -> Iterator[tuple[dict, pd.DataFrame]]:
    """`target` is empty. It holds the later columns where programs expect them."""
    for name, own in lines.groupby("case", sort=False):
        yield {"case": name} | METHOD | {"clips": len(own), "target": np.nan}, own


def _found(clips: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        about
        | share(own, "found", "clips", "found")
        | share(own, "first", "clips", "first")
        | share(own, "partial", "rows", "partial")
        for about, own in _by_case(clips)
    )


def _stretches(pairs: Pairs) -> pd.DataFrame:
    rows = pairs.rows
    lines = pd.DataFrame(
        {"case": true.case, "song": true.song, "clips": 1}
        | coverage(rows[rows["query"] == true.query], true)
        for true in pairs.truth.stretches.query("group == 'stretch' and song != ''").itertuples()
    )
    return pd.DataFrame(
        about
        | share(own, "covered", "copied", "covered")
        | share(own, "outside", "reported", "outside")
        | share(own, "holed", "clips", "holed")
        for about, own in _by_case(lines)
    )


def _alarms(untrue: pd.DataFrame, clips: pd.DataFrame) -> Iterator[dict]:
    """Queries with a false row. One whose untrue rows are all shared counts apart."""
    for is_absent, queries in ((True, "Absent songs"), (False, "Songs of the library")):
        asked = clips.index[(clips["group"] == "absent") == is_absent]
        own = untrue[untrue["query"].isin(asked)]
        shared = own.groupby("query")["shares_sample"].all()
        counts = {"false": int((~shared).sum()), "sharing_a_sample": int(shared.sum())}
        counts["unrelated"] = own.loc[~own["related"], "query"].nunique()
        counts["as_whole"] = own.loc[~own["partial"], "query"].nunique()
        yield {"queries": queries} | METHOD | {"clips": len(asked)} | counts
