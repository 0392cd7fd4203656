"""Add up the plays of each recording, for a royalty report."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from timechroma.copies import Copy
from timechroma.detector.reporting.consecutive import plays_across_files
from timechroma.detector.reporting.plays import Play


@dataclass(frozen=True)
class Usage:
    """A usage says how often one recording was played, and for how long. `usage` returns these.

    Attributes
    ----------
    song : str
        The recording's path, which stands for all of the library's encodings of it.
    plays : int
        The number of its airings in all queries.
    seconds : float
        The seconds of the queries in which it is heard.
    title, artist, album, isrc : str
        The song's tags. A missing tag is empty.
    catalogue : mapping of str to str
        The further columns that the user's catalogue gave the song.
    partial_plays : int
        How many of the plays had only a part of the song's sound, as when its voice was removed.

    Examples
    --------
    >>> import timechroma
    >>> copy = timechroma.Copy("a.wav", 0, 30, 60, 90, tempo=1, pitch_semitones=0, score=0.9)
    >>> timechroma.usage({"radio.wav": [copy]})
    [Usage(song='a.wav', plays=1, seconds=30.0, title='', artist='', album='', isrc='', ...)]
    """

    song: str
    plays: int
    seconds: float
    title: str = ""
    artist: str = ""
    album: str = ""
    isrc: str = ""
    catalogue: Mapping[str, str] = field(default_factory=dict, hash=False)
    partial_plays: int = 0


def usage(found: Mapping[str, Sequence[Copy]]) -> list[Usage]:
    """Add up each recording's plays and seconds over the copies of several queries.

    A play is one airing of one recording. One that runs from the end of a query into the next, as
    in a logger's files, counts once. A play of only a part of the song's sound counts if it covers
    half of the song or a minute of it, because less may be a sample that two songs share.

    Parameters
    ----------
    found : mapping of str to sequence of Copy
        The copies of each query, as `{query: copies}`, in the order in which they were recorded.
        Where a query is a file's path, the file may be read to learn its length.

    Returns
    -------
    list of Usage
        One `Usage` for each recording that was played, with its `song`, `plays`, `seconds`, tags,
        `catalogue` and `partial_plays`. The recording with the most seconds comes first.

    Examples
    --------
    >>> import timechroma
    >>> copies = timechroma.compare("my-music/1.wav", "mix.wav")
    >>> (total,) = timechroma.usage({"monday": copies, "tuesday": copies})
    >>> total.song, total.plays, round(total.seconds)
    ('my-music/1.wav', 2, 36)
    """
    whole_plays = (joined.play for joined in plays_across_files(found))
    return add_up(play for play in whole_plays if not play.may_be_sample)


def add_up(plays: Iterable[Play]) -> list[Usage]:
    """Return each recording's total of the plays, with the most seconds first."""
    by_recording = defaultdict(list)
    for play in plays:
        by_recording[play.song].append(play)
    totals = []
    for song, song_plays in by_recording.items():
        row = Play([play.longest for play in song_plays]).longest
        seconds = sum(play.seconds for play in song_plays)
        partial_plays = sum(play.partial for play in song_plays)
        totals.append(
            Usage(song, len(song_plays), seconds, *row.tags, row.catalogue, partial_plays)
        )
    return sorted(totals, key=lambda total: (-total.seconds, total.song))
