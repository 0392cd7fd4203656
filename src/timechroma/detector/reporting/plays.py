"""Join rows into plays. A play is one airing of one recording.

A row is a `Copy`, and its place in the song decides whether it continues a play.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from timechroma.copies import CHOSEN, POSSIBLE, Copy

# Across a gap this long a play goes on at any place, as after an edit or a cut to the other deck.
SHORT_GAP_SECONDS = 30
# Across one this long, it goes on where it stopped, or where it would have come to meanwhile.
MAX_GAP_SECONDS, SLACK_SECONDS = 120, 3
# A jump back to this near a play's first place starts the song over, unless it is a loop: one that
# follows at once, and is shorter than this and than most of the song.
BEGINNING_SECONDS, LOOP_SECONDS, LOOP_SHARE = 15, 20, 0.8
SAME_TEMPO, SAME_SEMITONES = 0.005, 0.15  # Two rows of one copy differ by less.
SAME_PLACE_SECONDS = 0.5  # A smaller jump in the song is no cut.
Span = tuple[float, float]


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


@dataclass(eq=False)
class Play:
    """A play is one airing of one recording, and consists of `rows` in order of time.

    `others` has a row of each other version that may have played in its place.
    """

    rows: list[Copy]
    others: list[Copy] = field(default_factory=list)

    @property
    def song(self) -> str:
        return recording_of(self.rows[0])

    @property
    def start(self) -> float:
        return self.rows[0].query_start

    @property
    def end(self) -> float:
        return max(row.query_end for row in self.rows)

    @property
    def spans(self) -> list[Span]:
        return [(row.query_start, row.query_end) for row in self.rows]

    @property
    def seconds(self) -> float:
        """Return the seconds in which the play is heard, without its gaps."""
        return covered_seconds(self.spans)

    @property
    def longest(self) -> Copy:
        """Return the longest row, and prefer those of the encoding that names the recording."""
        return max(self.rows, key=lambda row: (row.song == self.song, _query_seconds(row)))

    @property
    def partial(self) -> bool:
        return all(row.partial for row in self.rows)

    @property
    def background(self) -> bool:
        """Tell whether other sound covers the song for most of the play."""
        return sum(_query_seconds(row) * (2 * row.background - 1) for row in self.rows) > 0

    @property
    def score(self) -> float:
        return max(row.score for row in self.rows)

    @property
    def passages(self) -> list["Play"]:
        """Split the play at each jump in the song, and each change of tempo, pitch or direction."""
        parts: list[Play] = []
        for row in self.rows:
            if (
                parts
                and _is_changed_alike(parts[-1].rows[0], row)
                and _runs_on(parts[-1].rows[-1], row)
            ):
                parts[-1].rows.append(row)
            else:
                parts.append(Play([row]))
        return parts

    def share_of(self, row: Copy) -> float:
        """Return the share of a row that lies between this play's start and its end."""
        shared = min(self.end, row.query_end) - max(self.start, row.query_start)
        return max(shared, 0) / max(_query_seconds(row), 1e-9)

    def is_continued_by(self, row: Copy) -> bool:
        last = max(self.rows, key=lambda earlier: earlier.query_end)
        gap, jump = row.query_start - last.query_end, row.song_start - last.song_end
        if row.reversed or last.reversed:
            return gap <= SHORT_GAP_SECONDS
        if row.song_start < self.rows[0].song_start + BEGINNING_SECONDS:
            loop = min(LOOP_SECONDS, LOOP_SHARE * row.song_seconds or LOOP_SECONDS)
            overlap = min(gap, 0) * last.tempo
            if overlap - jump > (loop if gap < 2 * SLACK_SECONDS else SLACK_SECONDS):
                return False
        follows = -SLACK_SECONDS < jump < gap * last.tempo + SLACK_SECONDS
        return gap <= (MAX_GAP_SECONDS if follows else SHORT_GAP_SECONDS)

    def is_over(self, now: float) -> bool:
        """Tell whether no row that starts at `now` or later could continue the play."""
        last = max(self.rows, key=lambda row: row.query_end)
        has_run_out = 0 < last.song_seconds < last.song_end + SLACK_SECONDS
        return now - self.end > (SHORT_GAP_SECONDS if has_run_out else MAX_GAP_SECONDS)


def plays(copies: Iterable[Copy]) -> list[Play]:
    """Return one query's plays, in order. Each is of the version that was chosen."""
    by_recording, all_plays, possible = defaultdict(list), list[Play](), []
    for copy in copies:
        if copy.choice == CHOSEN:
            by_recording[recording_of(copy)].append(copy)
        elif copy.choice == POSSIBLE:
            possible.append(copy)
    for rows in by_recording.values():
        for number, row in enumerate(_without_redundant(rows)):
            if number and all_plays[-1].is_continued_by(row):
                all_plays[-1].rows.append(row)
            else:
                all_plays.append(Play([row]))
    for row in sorted(possible, key=lambda row: row.song != recording_of(row)) if all_plays else ():
        play = max(all_plays, key=lambda play: (play.share_of(row), play.start - play.end))
        if play.share_of(row) > 0.5 and recording_of(row) not in map(
            recording_of, play.rows + play.others
        ):
            play.others.append(row)
    return sorted(all_plays, key=lambda play: (play.start, play.song))


def without_short_plays(copies: Sequence[Copy], min_seconds: float) -> list[Copy]:
    """Leave out the rows of the plays that are heard for less than `min_seconds`."""
    if not min_seconds:
        return list(copies)
    long_plays = [play for play in plays(copies) if play.seconds >= min_seconds]
    return [
        row
        for row in copies
        if any(
            play.share_of(row) > 0.5 and (row.choice != CHOSEN or recording_of(row) == play.song)
            for play in long_plays
        )
    ]


def usage(found: Mapping[str, Sequence[Copy]]) -> list[Usage]:
    """Add up each recording's plays and seconds over the copies of several queries.

    A play is one airing of one recording. A partial play does not count, because the song may only
    share a sample with what was played.

    Parameters
    ----------
    found : mapping of str to sequence of Copy
        The copies of each query, as `{query: copies}`.

    Returns
    -------
    list of Usage
        One `Usage` for each recording that was played, with its `song`, `plays`, `seconds`, tags
        and `catalogue`. The recording with the most seconds comes first.

    Examples
    --------
    >>> import timechroma
    >>> copies = timechroma.compare("my-music/1.wav", "mix.wav")
    >>> (total,) = timechroma.usage({"monday": copies, "tuesday": copies})
    >>> total.song, total.plays, round(total.seconds)
    ('my-music/1.wav', 2, 36)
    """
    by_recording = defaultdict(list)
    for play in (play for copies in found.values() for play in plays(copies) if not play.partial):
        by_recording[play.song].append(play)
    totals = []
    for song, song_plays in by_recording.items():
        row, seconds = (
            Play([play.longest for play in song_plays]).longest,
            sum(play.seconds for play in song_plays),
        )
        totals.append(Usage(song, len(song_plays), seconds, *row.tags, row.catalogue))
    return sorted(totals, key=lambda total: (-total.seconds, total.song))


def recording_of(copy: Copy) -> str:
    """Return the one path that stands for all encodings of a copy's song."""
    return copy.recording or copy.song


def covered_seconds(spans: Iterable[Span]) -> float:
    """Return the seconds that lie in at least one span."""
    total, reached = 0.0, -float("inf")
    for start, end in sorted(spans):
        total += max(0, end - max(start, reached))
        reached = max(reached, end)
    return total


class SpanUnion:
    """This union of spans can grow, and is searched in logarithmic time."""

    def __init__(self) -> None:
        self._edges: list[float] = []  # Starts and ends take turns in this list.

    def add(self, start: float, end: float) -> None:
        first, last = bisect_left(self._edges, start), bisect_right(self._edges, end)
        # An edge at an odd index falls inside a span that is there already.
        new_start = [] if first % 2 else [start]
        new_end = [] if last % 2 else [end]
        self._edges[first:last] = new_start + new_end

    def seconds_within(self, start: float, end: float) -> float:
        """Return the seconds between `start` and `end` that the union covers."""
        first, last = bisect_left(self._edges, start), bisect_right(self._edges, end)
        edges = self._edges[first:last]
        if first % 2:
            edges.insert(0, start)
        if last % 2:
            edges.append(end)
        return sum(edges[1::2]) - sum(edges[::2])


def _without_redundant(rows: Sequence[Copy]) -> list[Copy]:
    """Sort the rows by time, and drop those that only say again what others do.

    Such a row has the same stretch at another place in the song, in another encoding or in another
    track.
    """
    distinct, union = list[Copy](), SpanUnion()
    for row in sorted(rows, key=lambda row: (row.song != recording_of(row), -_query_seconds(row))):
        if union.seconds_within(row.query_start, row.query_end) < 0.8 * _query_seconds(row):
            distinct.append(row)
            union.add(row.query_start, row.query_end)
    return sorted(distinct, key=lambda row: row.query_start)


def _runs_on(last: Copy, row: Copy) -> bool:
    """Tell whether a row begins at the place in the song that `last` would have come to."""
    advance = last.song_start - row.song_end if row.reversed else row.song_start - last.song_end
    return abs(advance - (row.query_start - last.query_end) * last.tempo) < SAME_PLACE_SECONDS


def _is_changed_alike(first: Copy, second: Copy) -> bool:
    return (
        abs(first.tempo - second.tempo) < SAME_TEMPO
        and abs(first.pitch_semitones - second.pitch_semitones) < SAME_SEMITONES
        and first.reversed == second.reversed
    )


def _query_seconds(row: Copy) -> float:
    return row.query_end - row.query_start
