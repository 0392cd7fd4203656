"""Join rows into plays. A play is one airing of one recording.

A row is a `Copy`, and its place in the song decides whether it continues a play.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from timechroma.common.intervals import Span, overlapping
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
# A part of a song's sound is the song itself, and no mere sample, if it runs through this share of
# the song, or through so many of its seconds. Seconds that come again, as a loop does, count
# against it.
MIN_PARTIAL_SHARE, MIN_PARTIAL_SECONDS = 0.5, 60


@dataclass(eq=False)
class Play:
    """A play is one airing of one recording, and consists of `rows` in order of time.

    `possible` has the rows of each other version that may have played in its place.
    """

    rows: list[Copy]
    possible: dict[str, list[Copy]] = field(default_factory=dict)
    last: Copy = field(init=False)  # This row ends last.

    def __post_init__(self) -> None:
        self.last = max(self.rows, key=lambda row: row.query_end)

    def append(self, row: Copy) -> None:
        self.rows.append(row)
        if row.query_end > self.last.query_end:
            self.last = row

    def later(self, seconds: float) -> "Play":
        """Return the same play in a query that began so many seconds earlier."""
        versions = {
            song: [row.later(seconds) for row in rows] for song, rows in self.versions.items()
        }
        return Play(versions.pop(self.song), versions)

    @property
    def versions(self) -> dict[str, list[Copy]]:
        """Return the rows of the chosen version and of each possible one."""
        return {self.song: self.rows, **self.possible}

    @property
    def others(self) -> list[Copy]:
        """Return one row of each other version that may have played."""
        return [Play(rows).longest for rows in self.possible.values()]

    @property
    def song(self) -> str:
        return recording_of(self.rows[0])

    @property
    def start(self) -> float:
        return self.rows[0].query_start

    @property
    def end(self) -> float:
        return self.last.query_end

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
    def may_be_sample(self) -> bool:
        """Tell whether so little of the song is heard that it may be a loop which songs share."""
        if not self.partial:
            return False
        heard = covered_seconds((row.song_start, row.song_end) for row in self.rows)
        replayed = sum(row.song_end - row.song_start for row in self.rows) - heard
        enough = MIN_PARTIAL_SHARE * self.last.song_seconds or MIN_PARTIAL_SECONDS
        return heard - replayed < min(enough, MIN_PARTIAL_SECONDS)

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
                parts[-1].append(row)
            else:
                parts.append(Play([row]))
        return parts

    def share_of(self, row: Copy) -> float:
        """Return the share of a row that lies between this play's start and its end."""
        shared = min(self.end, row.query_end) - max(self.start, row.query_start)
        return max(shared, 0) / max(_query_seconds(row), 1e-9)

    def is_continued_by(self, row: Copy) -> bool:
        last = self.last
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
        has_run_out = 0 < self.last.song_seconds < self.last.song_end + SLACK_SECONDS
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
                all_plays[-1].append(row)
            else:
                all_plays.append(Play([row]))
    _attach_possible(possible, all_plays)
    return sorted(all_plays, key=lambda play: (play.start, play.song))


def _attach_possible(rows: Sequence[Copy], all_plays: Sequence[Play]) -> None:
    """Give each row of a possible version to the shortest of the plays that hold most of it."""
    row_spans = [(row.query_start, row.query_end) for row in rows]
    holders = defaultdict(list)
    for row_index, index in sorted(
        overlapping(row_spans, [(play.start, play.end) for play in all_plays])
    ):
        holders[row_index].append(all_plays[index])
    for row_index, candidates in holders.items():
        row = rows[row_index]
        play = max(candidates, key=lambda play: (play.share_of(row), play.start - play.end))
        if play.share_of(row) > 0.5 and recording_of(row) != play.song:
            play.possible.setdefault(recording_of(row), []).append(row)
    for play in all_plays:
        play.possible = {song: _without_redundant(play.possible[song]) for song in play.possible}


def follows_in_song(earlier: Copy, later: Copy) -> bool:
    """Tell whether the later row starts at the place that the song has come to meanwhile."""
    elapsed = (later.query_start - earlier.query_end) * earlier.tempo
    advance = later.song_start - earlier.song_end
    if earlier.reversed:
        advance = earlier.song_start - later.song_end
    return abs(advance - elapsed) < SLACK_SECONDS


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
        covered = union.seconds_within(row.query_start, row.query_end)
        if covered < 0.8 * _query_seconds(row):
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
