"""Rows as plays. A play is one airing of one recording, and its place in the song decides."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from timechroma.copies import CHOSEN, POSSIBLE, Copy

# Across a gap this long a play goes on at any place, as after an edit or a cut to the other deck.
SHORT_GAP_SECONDS = 30
# Across one this long, it goes on where it stopped, or where it would have come to meanwhile.
LONGEST_GAP_SECONDS, SLACK_SECONDS = 120, 3
# A jump back to this near a play's first place starts the song over, unless it is a loop: one that
# follows at once, and is shorter than this and than most of the song.
BEGINNING_SECONDS, LOOP_SECONDS, LOOP_SHARE = 15, 20, 0.8
SAME_TEMPO, SAME_SEMITONES = 0.005, 0.15  # two rows of one copy differ by less
Span = tuple[float, float]


@dataclass(frozen=True)
class Usage:
    """How often a recording was played, and for how many seconds of the queries."""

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
    """`others` has a row of each other version that may have played in its place."""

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
        """Those in which it is heard."""
        return covered(self.spans)

    @property
    def longest(self) -> Copy:
        return max(self.rows, key=lambda row: (row.song == self.song, _length(row)))

    @property
    def partial(self) -> bool:
        return all(row.partial for row in self.rows)

    @property
    def background(self) -> bool:
        return sum(_length(row) * (2 * row.background - 1) for row in self.rows) > 0

    @property
    def score(self) -> float:
        return max(row.score for row in self.rows)

    @property
    def passages(self) -> list["Play"]:
        """Its rows, parted wherever the tempo, the pitch or the direction changes."""
        parts: list[Play] = []
        for row in self.rows:
            if parts and _is_changed_alike(parts[-1].rows[0], row):
                parts[-1].rows.append(row)
            else:
                parts.append(Play([row]))
        return parts

    def share_of(self, row: Copy) -> float:
        """How much of a row lies between this play's start and its end."""
        shared = min(self.end, row.query_end) - max(self.start, row.query_start)
        return max(shared, 0) / max(_length(row), 1e-9)

    def is_continued_by(self, row: Copy) -> bool:
        last = max(self.rows, key=lambda own: own.query_end)
        gap, jump = row.query_start - last.query_end, row.song_start - last.song_end
        if row.reversed or last.reversed:
            return gap <= SHORT_GAP_SECONDS
        if row.song_start < self.rows[0].song_start + BEGINNING_SECONDS:
            loop = min(LOOP_SECONDS, LOOP_SHARE * row.song_seconds or LOOP_SECONDS)
            overlap = min(gap, 0) * last.tempo
            if overlap - jump > (loop if gap < 2 * SLACK_SECONDS else SLACK_SECONDS):
                return False
        follows = -SLACK_SECONDS < jump < gap * last.tempo + SLACK_SECONDS
        return gap <= (LONGEST_GAP_SECONDS if follows else SHORT_GAP_SECONDS)

    def is_over(self, now: float) -> bool:
        """Whether no row that starts from now on could continue it."""
        last = max(self.rows, key=lambda own: own.query_end)
        has_run_out = 0 < last.song_seconds < last.song_end + SLACK_SECONDS
        return now - self.end > (SHORT_GAP_SECONDS if has_run_out else LONGEST_GAP_SECONDS)


def plays(copies: Iterable[Copy]) -> list[Play]:
    """One query's plays, in order. Each is of the version that was chosen."""
    by_recording, found, possible = defaultdict(list), list[Play](), []
    for copy in copies:
        if copy.choice == CHOSEN:
            by_recording[recording_of(copy)].append(copy)
        elif copy.choice == POSSIBLE:
            possible.append(copy)
    for rows in by_recording.values():
        for number, row in enumerate(_once_each(rows)):
            if number and found[-1].is_continued_by(row):
                found[-1].rows.append(row)
            else:
                found.append(Play([row]))
    for row in sorted(possible, key=lambda row: row.song != recording_of(row)) if found else ():
        play = max(found, key=lambda play: (play.share_of(row), play.start - play.end))
        if play.share_of(row) > 0.5 and recording_of(row) not in map(
            recording_of, play.rows + play.others
        ):
            play.others.append(row)
    return sorted(found, key=lambda play: (play.start, play.song))


def lasting(copies: Sequence[Copy], seconds: float) -> list[Copy]:
    """Without the rows of the plays that are heard for less time."""
    if not seconds:
        return list(copies)
    kept = [play for play in plays(copies) if play.seconds >= seconds]
    return [
        row
        for row in copies
        if any(
            play.share_of(row) > 0.5 and (row.choice != CHOSEN or recording_of(row) == play.song)
            for play in kept
        )
    ]


def usage(found: Mapping[str, Sequence[Copy]]) -> list[Usage]:
    """Each recording's total over the copies of several queries, the longest first.

    A partial play does not count, because the song may only share a sample with what was played.
    """
    by_recording = defaultdict(list)
    for play in (play for copies in found.values() for play in plays(copies) if not play.partial):
        by_recording[play.song].append(play)
    totals = []
    for song, own in by_recording.items():
        row, seconds = Play([play.longest for play in own]).longest, sum(p.seconds for p in own)
        totals.append(Usage(song, len(own), seconds, *row.tags, row.catalogue))
    return sorted(totals, key=lambda total: (-total.seconds, total.song))


def recording_of(copy: Copy) -> str:
    return copy.recording or copy.song


def covered(spans: Iterable[Span]) -> float:
    """The length that lies in at least one span."""
    total, reached = 0.0, -float("inf")
    for start, end in sorted(spans):
        total += max(0, end - max(start, reached))
        reached = max(reached, end)
    return total


class Cover:
    """A growing union of spans, which is asked in logarithmic time."""

    def __init__(self) -> None:
        self._edges: list[float] = []  # a start, its end, the next start, and so on

    def add(self, start: float, end: float) -> None:
        first, last = bisect_left(self._edges, start), bisect_right(self._edges, end)
        self._edges[first:last] = [start] * (first % 2 == 0) + [end] * (last % 2 == 0)

    def within(self, start: float, end: float) -> float:
        first, last = bisect_left(self._edges, start), bisect_right(self._edges, end)
        edges = [start] * (first % 2) + self._edges[first:last] + [end] * (last % 2)
        return sum(edges[1::2]) - sum(edges[::2])


def _once_each(rows: Sequence[Copy]) -> list[Copy]:
    """In order, without those that only say again what others do: at another place, in another
    encoding or in another track."""
    kept, cover = list[Copy](), Cover()
    for row in sorted(rows, key=lambda row: (row.song != recording_of(row), -_length(row))):
        if cover.within(row.query_start, row.query_end) < 0.8 * _length(row):
            kept.append(row)
            cover.add(row.query_start, row.query_end)
    return sorted(kept, key=lambda row: row.query_start)


def _is_changed_alike(one: Copy, other: Copy) -> bool:
    return (
        abs(one.tempo - other.tempo) < SAME_TEMPO
        and abs(one.pitch_semitones - other.pitch_semitones) < SAME_SEMITONES
        and one.reversed == other.reversed
    )


def _length(row: Copy) -> float:
    return row.query_end - row.query_start
