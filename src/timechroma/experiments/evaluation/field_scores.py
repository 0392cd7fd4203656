"""The evaluation in the field as tables.

A query is found if every song of the library in it has an answering row that plays in the right
direction. A stretch's rows are all those of its song. Intervals come from resampling songs.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from timechroma.copies import Copy
from timechroma.corpus.songs import Song
from timechroma.experiments.evaluation import sharing
from timechroma.experiments.evaluation.field_trials import FOUND_CASES, STRETCH_CASES
from timechroma.experiments.evaluation.trial_scores import Answers, playing_at
from timechroma.experiments.scoring.copies import score_copies
from timechroma.experiments.scoring.uncertainty import share

LABELS = {"detector": "Detector", "clear_search": "Search of release 0.1"}
HOLE_SECONDS = 0.5  # a longer break between a stretch's rows is a hole
FALSE_COLUMNS = ["method", "trial", "playing", "reported", "score", "seconds"]
FALSE_COLUMNS += ["waveform_peak", "control_peak", "shares_sample"]


def tables(
    answers: Mapping[str, Answers],
    truth: Answers,
    indexed: Collection[str],
    songs: Mapping[str, Song],
) -> dict[str, pd.DataFrame]:
    found, stretches, false = [], [], []
    for method, own in answers.items():
        for trial, snippets in truth.items():
            (group, case, _), rows = trial.split("@"), own[trial]
            wanted = [snippet for snippet in snippets if snippet.song in indexed]
            line = {"method": method, "case": case, "song": (wanted or snippets)[0].song}
            if group == "found":
                found.append(line | {"clips": 1, "found": is_found(rows, wanted)})
            elif group == "stretch":
                stretches.append(line | {"clips": 1} | coverage(rows, wanted[0]))
            false += [{"method": method, "trial": trial} | f for f in _false(rows, snippets, songs)]
    false_table = pd.DataFrame(false, columns=FALSE_COLUMNS).astype({"shares_sample": bool})
    return {
        "found": _found(pd.DataFrame(found)),
        "stretches": _stretches(pd.DataFrame(stretches)),
        "alarms": pd.DataFrame(_alarms(false_table, truth)),
        "false": false_table.sort_values(["method", "score"], ascending=False),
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
            yield about_false_row(row, snippets, songs)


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
    for name, case in cases.items():
        for method, own in lines[lines["case"] == name].groupby("method", sort=False):
            about = {"case": name, "method": method, "label": LABELS[method]}
            yield about | {"clips": len(own), "target": case.target}, own


def _found(lines: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        about | share(own, "found", "clips", "found") for about, own in _by_case(lines, FOUND_CASES)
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
        for method, label in LABELS.items():
            own = false[(false["method"] == method) & false["trial"].isin(trials)]
            shared = own.groupby("trial")["shares_sample"].all()
            counts = {"false": int((~shared).sum()), "sharing_a_sample": int(shared.sum())}
            about = {"queries": queries, "method": method, "label": label}
            yield about | {"clips": len(trials)} | counts
