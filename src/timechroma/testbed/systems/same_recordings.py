"""The user's originals may hold one recording twice. Naming either file is then right."""

from pathlib import Path

from timechroma.common.names import printable
from timechroma.detector.library import Library
from timechroma.scoring.truth import Relation, Relations

SAME_SHARE = 0.9  # Two songs are one recording if a copy covers more than this share of each.


def same_recordings(folder: Path) -> Relations:
    """Return the pairs of a library's songs that are one recording from end to end."""
    with Library(folder, threads=1) as library:
        return {
            frozenset(map(printable, (pair.query, pair.song))): Relation.SAME
            for pair in library.duplicates()
            if min(pair.query_share, pair.song_share) > SAME_SHARE
        }
