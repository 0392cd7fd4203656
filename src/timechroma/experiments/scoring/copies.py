"""Scoring reported copies against the truth, the same way for every method and system.

A row answers a snippet if it names the snippet's song and they share at least half of the
shorter one. A row that answers no snippet is false. Errors are absolute, and belong to the
answering row that shares the most: seconds of the query, tempo as a factor, pitch in semitones.
What a row leaves out is NaN. Without times, it answers every snippet of its song.
"""

import math
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from timechroma.copies import Copy
from timechroma.experiments.scoring.uncertainty import share

# The paper's "to two decimals"
TEMPO_TOLERANCE = 0.005
PITCH_TOLERANCE_OCTAVES = 0.01
POSITION_TOLERANCE_SECONDS = 1.0
COMPARED = {
    "tempo_error": "tempo",
    "pitch_error": "pitch_semitones",
    "start_error": "query_start",
    "end_error": "query_end",
}
Answered = list[tuple[Copy, list[Copy]]]  # each snippet, and its rows with the best first


def pair_with_truth(
    copies: Sequence[Copy], truth: Sequence[Copy], indexed: Collection[str]
) -> tuple[Answered, list[Copy]]:
    """The snippets of `indexed` songs with their rows, and the false rows."""
    answered: Answered = []
    for snippet in truth:
        if snippet.song in indexed:
            rows = [copy for copy in copies if _answers(copy, snippet)]
            answered.append((snippet, sorted(rows, key=lambda copy: -_shared(copy, snippet))))
    answering = {id(copy) for _, rows in answered for copy in rows}
    return answered, [copy for copy in copies if id(copy) not in answering]


def score_copies(
    copies: Sequence[Copy], truth: Sequence[Copy], indexed: Collection[str]
) -> tuple[pd.DataFrame, list[Copy]]:
    """One line per snippet of an `indexed` song, and the false rows."""
    (answered, false), lines = pair_with_truth(copies, truth, indexed), []
    for snippet, rows in answered:
        errors = [
            abs(getattr(rows[0], field) - getattr(snippet, field)) if rows else np.nan
            for field in COMPARED.values()
        ]
        position = _position_error(rows[0], snippet) if rows else np.nan
        lines.append((snippet.song, 1, int(bool(rows)), len(rows), *errors, position))
    columns = ["song", "snippets", "found", "rows", *COMPARED, "position_error"]
    return pd.DataFrame(lines, columns=columns), false


def count_identified(
    copies: Sequence[Copy], truth: Sequence[Copy], indexed: Collection[str]
) -> pd.DataFrame:
    """What was right of each snippet. The false rows are shared out evenly among the snippets."""
    scored, false = score_copies(copies, truth, indexed)
    return scored[["song", "snippets", "found"]].assign(
        tempo=(scored["tempo_error"] <= TEMPO_TOLERANCE).astype(int),
        pitch=(scored["pitch_error"] <= 12 * PITCH_TOLERANCE_OCTAVES).astype(int),
        false=len(false) / max(len(scored), 1),
        position=(scored["position_error"] <= POSITION_TOLERANCE_SECONDS).astype(int),
    )


def summarise_identification(scored: pd.DataFrame, snippets_played: int) -> dict[str, float]:
    """Rates over all snippets of indexed songs: a missed snippet has no right tempo either."""
    return {
        **share(scored, "found", "snippets", "song"),
        **share(scored, "tempo", "snippets", "tempo"),
        **share(scored, "pitch", "snippets", "pitch"),
        "snippets": len(scored),
        "absent_snippets": snippets_played - len(scored),
        "false_detections": round(scored["false"].sum()),
        **share(scored, "position", "snippets", "position"),
    }


def _position_error(copy: Copy, snippet: Copy) -> float:
    """How far off in the song the row's middle is."""
    into_snippet = (copy.query_start + copy.query_end) / 2 - snippet.query_start
    true = snippet.song_start + snippet.tempo * into_snippet
    return abs((copy.song_start + copy.song_end) / 2 - true)


def _shared(copy: Copy, snippet: Copy) -> float:
    if math.isnan(copy.query_end - copy.query_start):
        return math.inf
    return min(copy.query_end, snippet.query_end) - max(copy.query_start, snippet.query_start)


def _answers(copy: Copy, snippet: Copy) -> bool:
    if copy.song != snippet.song:
        return False
    # In this order, min gives the snippet's length where the row's is NaN.
    shorter = min(snippet.query_end - snippet.query_start, copy.query_end - copy.query_start)
    return _shared(copy, snippet) >= shorter / 2
