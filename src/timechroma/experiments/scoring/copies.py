"""Scoring reported copies against the truth, the same way for every method.

A row answers a snippet if it names the snippet's song and they share at least half of the
shorter one. A row that answers no snippet is false. Errors are absolute, and belong to the
answering row that shares the most: seconds of the query, tempo as a factor, pitch in semitones.
"""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from timechroma.copies import Copy
from timechroma.experiments.scoring.uncertainty import share

# The paper's "to two decimals"
TEMPO_TOLERANCE = 0.005
PITCH_TOLERANCE_OCTAVES = 0.01
COMPARED = {
    "tempo_error": "tempo",
    "pitch_error": "pitch_semitones",
    "start_error": "query_start",
    "end_error": "query_end",
}


def score_copies(
    copies: Sequence[Copy], truth: Sequence[Copy], indexed: Collection[str]
) -> tuple[pd.DataFrame, list[Copy]]:
    """One line per snippet of an `indexed` song, and the false rows."""
    lines, answering = [], set()
    for snippet in truth:
        if snippet.song not in indexed:
            continue
        rows = [copy for copy in copies if _answers(copy, snippet)]
        answering.update(rows)
        best = max(rows, key=lambda copy: _shared(copy, snippet), default=None)
        errors = {
            name: abs(getattr(best, field) - getattr(snippet, field)) if best else np.nan
            for name, field in COMPARED.items()
        }
        lines.append((snippet.song, 1, int(bool(rows)), len(rows), *errors.values()))
    table = pd.DataFrame(lines, columns=["song", "snippets", "found", "rows", *COMPARED])
    return table, [copy for copy in copies if copy not in answering]


def identification_row(
    copies: Sequence[Copy], truth: Sequence[Copy], indexed: Collection[str]
) -> dict[str, float]:
    """Rates over all snippets of indexed songs: a missed snippet has no right tempo either."""
    return summarise_identification(count_identified(copies, truth, indexed), len(truth))


def count_identified(
    copies: Sequence[Copy], truth: Sequence[Copy], indexed: Collection[str]
) -> pd.DataFrame:
    """What was right of each snippet. The false rows are shared out evenly among the snippets."""
    scored, false = score_copies(copies, truth, indexed)
    return scored[["song", "snippets", "found"]].assign(
        tempo=(scored["tempo_error"] <= TEMPO_TOLERANCE).astype(int),
        pitch=(scored["pitch_error"] <= 12 * PITCH_TOLERANCE_OCTAVES).astype(int),
        false=len(false) / max(len(scored), 1),
    )


def summarise_identification(scored: pd.DataFrame, snippets_played: int) -> dict[str, float]:
    return {
        **share(scored, "found", "snippets", "song"),
        **share(scored, "tempo", "snippets", "tempo"),
        **share(scored, "pitch", "snippets", "pitch"),
        "snippets": len(scored),
        "absent_snippets": snippets_played - len(scored),
        "false_detections": round(scored["false"].sum()),
    }


def _shared(one: Copy, other: Copy) -> float:
    return min(one.query_end, other.query_end) - max(one.query_start, other.query_start)


def _answers(copy: Copy, snippet: Copy) -> bool:
    shorter = min(copy.query_end - copy.query_start, snippet.query_end - snippet.query_start)
    return copy.song == snippet.song and _shared(copy, snippet) >= shorter / 2
