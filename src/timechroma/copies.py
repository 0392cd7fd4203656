"""Define `Copy`, the answer that the paper's method and the detector both give."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

# Where several versions of a song explain one stretch, each has its copies. One version is chosen.
# Another is possible if the sound cannot rule it out, and otherwise it is rejected.
CHOICES = CHOSEN, POSSIBLE, REJECTED = "chosen", "possible", "rejected"


class Tags(NamedTuple):
    """These tags come from a song's file. A missing tag is an empty string."""

    title: str = ""
    artist: str = ""
    album: str = ""
    isrc: str = ""


@dataclass(frozen=True)
class Copy:
    """This stretch of the query is that stretch of that song. Times are seconds.

    `tempo` 1.2 means that the query is 20% faster (the paper's a is its inverse), and a positive
    `pitch_semitones` that it is higher. `score` runs from 0 to 1. `query_track` counts the
    audio tracks of the query from 0. A `reversed` copy plays the song backwards, from `song_end`
    to `song_start`. `title`, `artist`, `album` and `isrc` are the song's tags. A `partial` copy
    holds only a part of the song's sound, such as its drums or a sample that both recordings use.
    In the `background`, other sound such as speech covers the song. `recording` is one path for all
    of the library's encodings of the song, `song_seconds` its length, and `catalogue` has the
    further columns that `timechroma tag` gave it. `choice` is "chosen" for the version that played,
    and "possible" or "rejected" for other versions that explain the same stretch.
    """

    song: str
    query_start: float
    query_end: float
    song_start: float
    song_end: float
    tempo: float
    pitch_semitones: float
    score: float
    query_track: int = 0
    reversed: bool = False
    title: str = ""
    artist: str = ""
    album: str = ""
    isrc: str = ""
    partial: bool = False
    background: bool = False
    recording: str = ""
    song_seconds: float = 0.0
    catalogue: Mapping[str, str] = field(default_factory=dict, hash=False)
    choice: str = CHOSEN

    @property
    def tags(self) -> Tags:
        return Tags(self.title, self.artist, self.album, self.isrc)

    def later(self, seconds: float) -> Self:
        """The same copy, in a query that began so much earlier."""
        start, end = self.query_start + seconds, self.query_end + seconds
        return replace(self, query_start=start, query_end=end)


def shared_seconds(copy: Copy, other: Copy) -> float:
    """Return how many seconds of the query both copies cover."""
    return max(min(copy.query_end, other.query_end) - max(copy.query_start, other.query_start), 0)
