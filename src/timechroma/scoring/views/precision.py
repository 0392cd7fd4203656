"""Precision, recall and F1 in percent, as other benchmarks count them.

By *track*, each pair of a query and a song counts once. By *seconds*, each second of a query counts
once for each song, however many lines cover it. Counts are summed before they are divided.
Shared rows count neither way. Intervals are 95%, from resampling the songs.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from timechroma.scoring.pairs import Pairs, Verdict
from timechroma.scoring.uncertainty import share
from timechroma.scoring.views.groups import groups

Spans = list[tuple[float, float]]
Tracks = Mapping[tuple[str, str], Spans]  # by query and song
CURVE_STEPS = 20
RATES = [f"{name}{end}" for name in ("precision", "recall", "f1") for end in ("", "_low", "_high")]
COLUMNS = ["level", "group", "threshold", *RATES, "true", "false", "missed"]


def score(pairs: Pairs, *, by: str | None = None, curve: bool = False) -> pd.DataFrame:
    """A line for each level: of all the truth, of each value of its column `by`, at each threshold.

    A false answer counts in every group that has a line in its query.
    """
    truth, rows = pairs.truth.stretches, (pairs if curve else pairs.reported()).rows
    # A true row may name another file of the same recording.
    song = rows["song"].mask(rows["outcome"] == Verdict.TRUE, rows["true_song"])
    answers = rows.assign(song=song)[(rows["outcome"] != Verdict.SHARED) & (song != "")]
    lines, everything = [], _tracks(truth)
    levels = ["track"] + ["seconds"] * (_has_times(truth) and _has_times(answers))
    for number, (group, own) in enumerate(groups(pairs, by)):
        asked = answers[answers["query"].isin(own["query"])] if number else answers
        true = _tracks(own)
        for threshold in _thresholds(asked) if curve else [np.nan]:
            found = _tracks(asked if np.isnan(threshold) else asked[asked["score"] >= threshold])
            for level in levels:
                counts = pd.DataFrame(
                    _counts(level, true, found, everything),
                    columns=["song", "true", "false", "missed"],
                )
                lines.append([level, group, threshold, *_rates(counts)])
    return pd.DataFrame(lines, columns=COLUMNS)


def _counts(level: str, true: Tracks, found: Tracks, everything: Tracks) -> Iterator[tuple]:
    """An answer that is true of another group is left out of this one."""
    for pair in sorted({*true, *found}):
        own, said = true.get(pair, []), found.get(pair, [])
        if level == "track":
            false = pair not in everything
            yield pair[1], int(bool(own and said)), int(false), int(bool(own and not said))
        else:
            whole = everything.get(pair, [])
            missed = _length(own + said) - _length(said)
            yield pair[1], _length(own) - missed, _length(whole + said) - _length(whole), missed


def _rates(counts: pd.DataFrame) -> list[float]:
    true, false, missed = (counts[name].astype(float) for name in ("true", "false", "missed"))
    wholes = (true + false, true + missed, true + (false + missed) / 2)
    shares = (share(counts.assign(whole=whole), "true", "whole", "rate") for whole in wholes)
    return [
        *(value for own in shares for value in own.values()),
        true.sum(),
        false.sum(),
        missed.sum(),
    ]


def _tracks(rows: pd.DataFrame) -> Tracks:
    tracks: dict[tuple[str, str], Spans] = {}
    columns = rows.reindex(columns=["query", "song", "query_start", "query_end"])
    for query, song, start, end in columns.itertuples(index=False):
        if song:
            tracks.setdefault((query, song), []).append((start, end))
    return tracks


def _length(spans: Spans) -> float:
    """Of their union."""
    total, reached = 0.0, -np.inf
    for start, end in sorted(spans):
        total += max(0, end - max(start, reached))
        reached = max(reached, end)
    return total


def _has_times(rows: pd.DataFrame) -> bool:
    times = rows[rows["song"] != ""].reindex(columns=["query_start", "query_end"])
    return bool(times.notna().to_numpy().all())


def _thresholds(answers: pd.DataFrame) -> Sequence[float]:
    scores = answers["score"].dropna()
    if not len(scores):
        return [np.nan]
    return list(np.unique(scores.quantile(np.linspace(0, 1, CURVE_STEPS), interpolation="lower")))
