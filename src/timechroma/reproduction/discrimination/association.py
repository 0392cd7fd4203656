"""Count how many of a mash-up's matches name the right song (Table I).

By the paper's rule a match is correct if its song is anywhere in the query; by the strict rule,
only if that song is playing at that instant. Snippets of songs outside the database are skipped.
The counts named `nearest` take every point's nearest neighbour, without the ratio test.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from timechroma.copies import Copy

# Each attack has its name in the paper, then the proposed method's and AudioSIFT's percentages.
PUBLISHED = {
    "speed_1.2": ("Speed +20%", 98.86, 72.5),
    "speed_0.8": ("Speed −20%", 98.84, 56.0),
    "tempo_1.2": ("Tempo +20%", 98.13, 44.0),
    "tempo_0.8": ("Tempo −20%", 99.62, 41.38),
    "pitch_2": ("Pitch +2 semitones", 98.23, 69.5),
    "pitch_-2": ("Pitch −2 semitones", 98.01, 64.0),
    "lowpass_1000": ("Low-pass 1 kHz", 99.79, 92.95),
    "highpass_200": ("High-pass 200 Hz", 99.70, 82.96),
    "mp3_64": ("MP3 64 kbps", 99.67, 89.86),
    "mp3_32": ("MP3 32 kbps", 99.53, 88.89),
    "eq_40": ("EQ 40 dB", 92.55, 78.17),
}


def published(attack: str, method: str) -> dict[str, object]:
    """Return an attack's name in Table I, and the percentage that the paper gives a method."""
    description, proposed, audiosift = PUBLISHED.get(attack, (attack, np.nan, np.nan))
    percent = {"proposed": proposed, "audiosift": audiosift}.get(method, np.nan)
    return {"description": description, "published_percent": percent}


def count_associations(
    times: np.ndarray,
    songs: np.ndarray,
    matched: np.ndarray,
    truth: Sequence[Copy],
    names: Sequence[str],
) -> pd.DataFrame:
    """Count each snippet's points, matches and correct matches.

    `times` (in seconds), the nearest `songs` and `matched` all have the shape (query points,).
    """
    number = {name: index for index, name in enumerate(names)}
    present = [snippet for snippet in truth if snippet.song in number]
    in_query = np.isin(songs, [number[snippet.song] for snippet in present])
    rows = []
    for snippet in present:
        inside = (times >= snippet.query_start) & (times < snippet.query_end)
        rows.append(
            {
                "song": snippet.song,
                "points": inside.sum(),
                "matches": (inside & matched).sum(),
                "correct": (inside & matched & in_query).sum(),
                "strict": (inside & matched & (songs == number[snippet.song])).sum(),
                "nearest": (inside & in_query).sum(),
                "nearest_strict": (inside & (songs == number[snippet.song])).sum(),
            }
        )
    return pd.DataFrame(rows)
