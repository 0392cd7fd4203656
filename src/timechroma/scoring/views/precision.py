"""This view gives precision, recall and F1 in percent, as other benchmarks count them.

By *track*, each pair of a query and a song counts once. By *seconds*, each second of a query counts
once for each song, however many rows cover it. Counts are summed before they are divided.
Shared rows count neither way. Intervals are 95%, from resampling the songs.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from timechroma.scoring.pairs import Pairs, Verdict
from timechroma.scoring.uncertainty import share
from timechroma.scoring.views.groups import groups

Spans = list[tuple[float, float]]
Tracks = Mapping[tuple[str, str], Spans]  # The key is a query and a song.
CURVE_STEPS = 20
RATES = [f"{name}{end}" for name in ("precision", "recall", "f1") for end in ("", "_low", "_high")]
COLUMNS = ["level", "group", "threshold", *RATES, "true", "false", "missed"]


def score(pairs: Pairs, *, by: str | None = None, curve: bool = False) -> pd.DataFrame:
    """Return a row for each level, group and threshold.

    The groups are the whole truth and each value of its column `by`. Thresholds are swept only with
    `curve`. A false answer counts in every group that has a stretch in its query.
    """
    truth, rows = pairs.truth.stretches, (pairs if curve else pairs.reported()).rows
    # A true row may name another file of the same recording.
    song = rows["song"].mask(rows["outcome"] == Verdict.TRUE, rows["true_song"])
    is_counted = rows["outcome"].isin([Verdict.TRUE, Verdict.FALSE]) & (song != "")
    answers = rows.assign(song=song)[is_counted]
    summaries, all_true = [], _tracks(truth)
    levels = ["track", "seconds"] if _has_times(truth) and _has_times(answers) else ["track"]
    for number, (group, stretches) in enumerate(groups(pairs, by)):
        group_answers = answers[answers["query"].isin(stretches["query"])] if number else answers
        true = _tracks(stretches)
        for threshold in _thresholds(group_answers) if curve else [np.nan]:
            passing = group_answers
            if not np.isnan(threshold):
                passing = group_answers[group_answers["score"] >= threshold]
            answered = _tracks(passing)
            for level in levels:
                counts = pd.DataFrame(
                    _counts(level, true, answered, all_true),
                    columns=["song", "true", "false", "missed"],
                )
                summaries.append([level, group, threshold, *_rates(counts)])
    return pd.DataFrame(summaries, columns=COLUMNS)


def _counts(level: str, true: Tracks, answered: Tracks, all_true: Tracks) -> Iterator[tuple]:
    """Yield the song and the true, false and missed amounts of each pair of a query and a song.

    An answer that is true of another group is left out of this one.
    """
    for pair in sorted({*true, *answered}):
        played, claimed = true.get(pair, []), answered.get(pair, [])
        if level == "track":
            is_found, is_missed = bool(played and claimed), bool(played and not claimed)
            yield pair[1], int(is_found), int(pair not in all_true), int(is_missed)
        else:
            all_played = all_true.get(pair, [])
            missed = _length(played + claimed) - _length(claimed)
            false = _length(all_played + claimed) - _length(all_played)
            yield pair[1], _length(played) - missed, false, missed


def _rates(counts: pd.DataFrame) -> list[float]:
    """Return the values of RATES, and then the true, false and missed totals."""
    true, false, missed = (counts[name].astype(float) for name in ("true", "false", "missed"))
    wholes = (true + false, true + missed, true + (false + missed) / 2)
    shares = (share(counts.assign(whole=whole), "true", "whole", "rate") for whole in wholes)
    return [
        *(value for rate in shares for value in rate.values()),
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
    """Return the length of the spans' union, in seconds."""
    total, reached = 0.0, -np.inf
    for start, end in sorted(spans):
        total += max(0, end - max(start, reached))
        reached = max(reached, end)
    return total


def _has_times(rows: pd.DataFrame) -> bool:
    times = rows[rows["song"] != ""].reindex(columns=["query_start", "query_end"])
    return bool(times.notna().to_numpy().all())


def _thresholds(answers: pd.DataFrame) -> Sequence[float]:
    """Return up to CURVE_STEPS quantiles of the scores, or only NaN if there are no scores."""
    scores = answers["score"].dropna()
    if not len(scores):
        return [np.nan]
    return list(np.unique(scores.quantile(np.linspace(0, 1, CURVE_STEPS), interpolation="lower")))
