"""The evaluation in the field as tables.

A query is found if every song of the library in it has an answering row that plays in the right
direction. A stretch's rows are all those of its song. Tracks of one game are related.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from timechroma.copies import Copy
from timechroma.corpus.songs import Song
from timechroma.experiments.scoring.uncertainty import share
from timechroma.experiments.scoring.views.identification import score_copies
from timechroma.experiments.scoring.views.lab import Answers, playing_at
from timechroma.experiments.sets import relations as sharing
from timechroma.experiments.sets.field import FOUND_CASES, PART_CASES, STRETCH_CASES

METHOD = {"method": "detector", "label": "Detector"}
HOLE_SECONDS = 0.5  # a longer break between a stretch's rows is a hole
FALSE_COLUMNS = ["method", "trial", "playing", "reported", "score", "seconds"]
FALSE_COLUMNS += ["waveform_peak", "control_peak", "shares_sample", "related", "partial"]


def tables(
    answers: Answers,
    first: Answers,
    truth: Answers,
    indexed: Collection[str],
    songs: Mapping[str, Song],
) -> dict[str, pd.DataFrame]:
    """`first` has each query's best answer, with no threshold."""
    found, stretches, false = [], [], []
    for trial, snippets in truth.items():
        (group, case, _), rows = trial.split("@"), answers[trial]
        wanted = [snippet for snippet in snippets if snippet.song in indexed]
        line = {"case": case, "song": (wanted or snippets)[0].song, "clips": 1}
        if group in ("found", "part"):
            names = {snippet.song for snippet in wanted}
            right = [row for row in rows if row.song in names]
            found.append(
                line
                | {
                    "found": is_found(rows, wanted),
                    "first": any(r.song in names for r in first[trial]),
                }
                | {"rows": len(right), "partial": sum(row.partial for row in right)}
            )
        elif group == "stretch":
            stretches.append(line | coverage(rows, wanted[0]))
        false += [METHOD | {"trial": trial} | f for f in _false(rows, snippets, songs)]
    false_table = pd.DataFrame(false, columns=FALSE_COLUMNS)
    false_table = false_table.astype({"shares_sample": bool, "related": bool})
    return {
        "found": _found(pd.DataFrame(found), FOUND_CASES),
        "parts": _found(pd.DataFrame(found), PART_CASES),
        "stretches": _stretches(pd.DataFrame(stretches)),
        "alarms": pd.DataFrame(_alarms(false_table, truth)),
        "false": false_table.sort_values("score", ascending=False),
    }


def is_found(rows: Sequence[Copy], wanted: Sequence[Copy]) -> bool:
    right_way = [row for row in rows if row.reversed == wanted[0].reversed]
    return bool(score_copies(right_way, wanted, {s.song for s in wanted})[0]["found"].all())


def coverage(rows: Sequence[Copy], true: Copy) -> dict[str, float]:
    """In seconds: of the copy, of its rows, of the copy in a row, and of rows outside it."""
    spans = sorted((row.query_start, row.query_end) for row in rows if row.song == true.song)
    starts, ends = np.array(spans).reshape(-1, 2).T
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


def _false(
    rows: Sequence[Copy], snippets: Sequence[Copy], songs: Mapping[str, Song]
) -> Iterator[dict]:
    for row in rows:
        if all(row.song != snippet.song for snippet in snippets):
            game = songs[row.song].collection
            related = any(songs[snippet.song].collection == game for snippet in snippets)
            yield about_false_row(row, snippets, songs) | {
                "related": related,
                "partial": row.partial,
            }


def about_false_row(row: Copy, snippets: Sequence[Copy], songs: Mapping[str, Song]) -> dict:
    """What played instead, and whether the two share a sample."""
    nearest = playing_at(row, snippets)
    lines = [
        {"playing": songs[true.song].title, "reported": songs[row.song].title}
        | {"score": row.score, "seconds": row.query_end - row.query_start}
        | sharing.evidence(songs[true.song], true, songs[row.song], row)
        for true in snippets
        if true.query_start == nearest.query_start
    ]
    return max(lines, key=lambda line: line["waveform_peak"])


def _by_case(lines: pd.DataFrame, cases: Mapping) -> Iterator[tuple[dict, pd.DataFrame]]:
    """`target` is empty. It holds the later columns where programs expect them."""
    for name in cases:
        if len(own := lines[lines["case"] == name]):
            yield {"case": name} | METHOD | {"clips": len(own), "target": np.nan}, own


def _found(lines: pd.DataFrame, cases: Mapping) -> pd.DataFrame:
    return pd.DataFrame(
        about
        | share(own, "found", "clips", "found")
        | share(own, "first", "clips", "first")
        | share(own, "partial", "rows", "partial")
        for about, own in _by_case(lines, cases)
    )


def _stretches(lines: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        about
        | share(own, "covered", "copied", "covered")
        | share(own, "outside", "reported", "outside")
        | share(own, "holed", "clips", "holed")
        for about, own in _by_case(lines, STRETCH_CASES)
    )


def _alarms(false: pd.DataFrame, truth: Answers) -> Iterator[dict]:
    """Queries with a false row. One counts apart if all its false rows share a sample."""
    for is_absent, queries in ((True, "Absent songs"), (False, "Songs of the library")):
        trials = [trial for trial in truth if trial.startswith("absent") == is_absent]
        own = false[false["trial"].isin(trials)]
        shared = own.groupby("trial")["shares_sample"].all()
        counts = {"false": int((~shared).sum()), "sharing_a_sample": int(shared.sum())}
        counts["unrelated"] = own.loc[~own["related"], "trial"].nunique()
        counts["as_whole"] = own.loc[~own["partial"].astype(bool), "trial"].nunique()
        yield {"queries": queries} | METHOD | {"clips": len(trials)} | counts
