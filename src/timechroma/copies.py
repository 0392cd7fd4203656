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
    """A copy says that this stretch of the query is that stretch of that song.

    It has the columns of a row that `timechroma find` prints, except `query`.

    Attributes
    ----------
    song : str
        The song's path or name. A library keeps absolute paths.
    query_start, query_end : float
        The stretch of the query, in seconds.
    song_start, song_end : float
        The stretch of the song, in seconds.
    tempo : float
        1.2 means that the query is 20% faster. The paper's a is its inverse.
    pitch_semitones : float
        The pitch shift. A positive value means that the query is higher.
    score : float
        How sure the copy is, from 0 to 1. From `identify`, it is the share of matches on the line.
    query_track : int
        The query's audio track, counted from 0.
    reversed : bool
        Whether the song plays backwards, from `song_end` to `song_start`.
    title, artist, album, isrc : str
        The song's tags. A missing tag is empty.
    partial : bool
        Whether only a part of the song's sound is there, such as its drums or a sample that both
        recordings use.
    background : bool
        Whether other sound, such as speech, covers most of the song.
    recording : str
        One path that stands for all of the library's encodings of the song.
    song_seconds : float
        The song's length.
    catalogue : mapping of str to str
        The further columns that `Library.tag` gave the song.
    choice : {"chosen", "possible", "rejected"}
        Where several versions of a song explain the stretch, the one that played is "chosen".
        Another is "possible" if the sound does not rule it out, and otherwise "rejected".
    song_digest, query_digest : str
        Hashes of the song and of the searched file, by which a report knows them again. A query
        that is no file has none. They do not count when two copies are compared.

    Examples
    --------
    >>> import timechroma
    >>> (copy,) = timechroma.compare("my-music/1.wav", "mix.wav")
    >>> round(copy.song_start), round(copy.song_end), round(copy.tempo, 2)
    (5, 25, 1.1)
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
    song_digest: str = field(default="", compare=False, kw_only=True)
    query_digest: str = field(default="", compare=False, kw_only=True)

    @property
    def tags(self) -> Tags:
        """Return the song's title, artist, album and ISRC as a named tuple."""
        return Tags(self.title, self.artist, self.album, self.isrc)

    def later(self, seconds: float) -> Self:
        """Return the same copy in a query that began so many seconds earlier."""
        start, end = self.query_start + seconds, self.query_end + seconds
        return replace(self, query_start=start, query_end=end)


def shared_seconds(copy: Copy, other: Copy) -> float:
    """Return how many seconds of the query both copies cover."""
    return max(min(copy.query_end, other.query_end) - max(copy.query_start, other.query_start), 0)
