"""The paper's song identification asks if each snippet's song, tempo and pitch are named.

Errors are absolute, and belong to the true row that covers most of the snippet: seconds for times,
a factor for the tempo, and semitones for the pitch. Every row that is not true is a false
detection, as the paper knows no shared sound.
"""

from collections.abc import Collection, Sequence

import pandas as pd

from timechroma.copies import Copy
from timechroma.scoring.pairs import Pairs, pair
from timechroma.scoring.truth import Truth, rows_of
from timechroma.scoring.uncertainty import share

# These tolerances are the paper's "to two decimals".
TEMPO_TOLERANCE = 0.005
PITCH_TOLERANCE_OCTAVES = 0.01
POSITION_TOLERANCE_SECONDS = 1.0


def error(table: pd.DataFrame, column: str) -> pd.Series:
    """Return each row's absolute error in a column, against the column's true_ counterpart."""
    return (table[column] - table[f"true_{column}"]).abs()


def position_error(table: pd.DataFrame) -> pd.Series:
    """Return how far off in the song each row's middle is, in seconds."""
    middle = (table["query_start"] + table["query_end"]) / 2
    played = table["true_tempo"].fillna(1) * (middle - table["true_query_start"])
    is_backwards = table["true_reversed"].astype(bool)
    backwards, forwards = table["true_song_end"] - played, table["true_song_start"] + played
    true_middle = backwards.where(is_backwards, forwards)
    return ((table["song_start"] + table["song_end"]) / 2 - true_middle).abs()


def identified(pairs: Pairs) -> pd.DataFrame:
    """Say what was right of each snippet. The false rows are shared evenly among the snippets."""
    snippets = pairs.snippets.reset_index(drop=True)
    counts = snippets[["true_song", "snippets", "found"]].rename(columns={"true_song": "song"})
    return counts.assign(
        tempo=(error(snippets, "tempo") <= TEMPO_TOLERANCE).astype(int),
        pitch=(error(snippets, "pitch_semitones") <= 12 * PITCH_TOLERANCE_OCTAVES).astype(int),
        false=len(pairs.untrue) / max(len(snippets), 1),
        position=(position_error(snippets) <= POSITION_TOLERANCE_SECONDS).astype(int),
    )


def count_identified(
    copies: Sequence[Copy], truth: Sequence[Copy], indexed: Collection[str]
) -> pd.DataFrame:
    """Do as `identified` does, for the copies of one query."""
    return identified(pair(rows_of({"": copies}), Truth.of_copies({"": truth}, indexed)))


def summarise_identification(scored: pd.DataFrame, snippets_played: int) -> dict[str, float]:
    """Return rates over all snippets of indexed songs. A missed one has no right tempo either."""
    return {
        **share(scored, "found", "snippets", "song"),
        **share(scored, "tempo", "snippets", "tempo"),
        **share(scored, "pitch", "snippets", "pitch"),
        "snippets": len(scored),
        "absent_snippets": snippets_played - len(scored),
        "false_detections": round(scored["false"].sum()),
        **share(scored, "position", "snippets", "position"),
    }
