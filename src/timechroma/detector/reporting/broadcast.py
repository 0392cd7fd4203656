"""Make the rows of a broadcast log, and pair the starts and ends of plays while a stream runs."""

import time
from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import count
from typing import Any, NamedTuple

from timechroma.copies import CHOSEN, Copy
from timechroma.detector.reporting.plays import Play, plays, recording_of

MAX_ANNOUNCEMENT_GAP_SECONDS = 5  # An announcement can be ahead of its row by this much.
Clock = Callable[[float], datetime]  # A clock maps seconds of a recording to the time on the air.


class Source(NamedTuple):
    """A source says where and when a recording was made, and how a log or a report names files.

    The clock counts from the start of the first file, and `file_starts` has each file's second.
    """

    station: str = ""
    clock: Clock | None = None
    path: Callable[[str], str] = str
    file_starts: Mapping[str, float] = {}


def log_row(play: Play, query: str, source: Source) -> dict[str, Any]:
    """Return a play's row of the log. Without a clock, its times are seconds of the recording."""
    station, clock, path, file_starts = source
    file_start = file_starts.get(query, 0)
    start, end = (
        clock(file_start + seconds + 0.5).isoformat(timespec="seconds") if clock else seconds
        for seconds in (play.start, play.end)
    )
    return {
        "station": station,
        "start": start,
        "end": end,
        "seconds": play.seconds,
        "song": play.song,
        **play.longest.tags._asdict(),
        "sound": "under speech" if play.background else "foreground",
        "query": query,
        "catalogue": play.longest.catalogue,
        "score": play.score,
        "other_versions": "; ".join(row.isrc or path(recording_of(row)) for row in play.others),
        "partial": play.partial,
    }


def clock_from(beginning: datetime) -> Clock:
    """Return a clock that keeps the beginning's offset, or without one follows the local time."""
    instant = beginning.astimezone(UTC)
    return lambda seconds: (instant + timedelta(seconds=seconds)).astimezone(beginning.tzinfo)


class WallClock:
    """This clock tells when each second of a live stream was on the air.

    Sound cannot arrive before it was sent. So its delay is the least that it or any later sound
    had: one that a stall caused counts only if the stream never caught up.
    """

    def __init__(self, now: Callable[[], float] = time.time) -> None:
        self._now, self._seconds = now, list[float]()
        self._offsets: list[float] = []  # They rise, and each holds up to its entry in _seconds.

    def note_arrival(self, seconds: float) -> None:
        """Record that the stream's first `seconds` have arrived by now."""
        # A file that is piped runs ahead of the clock, and keeps its own pace.
        offset = max([self._now() - seconds, *self._offsets[:1]])
        while self._offsets and self._offsets[-1] > offset - 0.25:
            offset = min(offset, self._offsets.pop())
            self._seconds.pop()
        self._seconds.append(seconds)
        self._offsets.append(offset)

    def __call__(self, seconds: float) -> datetime:
        entry = min(bisect_left(self._seconds, seconds), len(self._seconds) - 1)
        return datetime.fromtimestamp(seconds + self._offsets[entry]).astimezone()


class LivePlays:
    """This tracker calls `on_event(event, id, play)` with a "start" and an "end" for each play.

    A play that may be a mere sample goes to `on_sample` instead. With `join=False`, every row is a
    play of its own.
    """

    def __init__(
        self,
        on_event: Callable[[str, int, Play], object],
        on_sample: Callable[[Play], object] = lambda play: None,
        *,
        join: bool = True,
    ) -> None:
        self._on_sample = on_sample
        self._on_event, self._join, self._ids = on_event, join, count(1)
        self._ended_rows: list[Copy] = []  # These rows have ended, but their plays may go on.
        self._ongoing: list[Copy] = []
        self._announced_ids: set[int] = set()  # No row has reached these starts yet.
        self._started: dict[int, Play] = {}

    def announce(self, copy: Copy) -> None:
        """Start a play from the first seconds of a song, unless it continues a play."""
        known = set(self._started)
        self.playing([*self._ongoing, copy], -1)
        self._announced_ids |= self._started.keys() - known

    def ended(self, copy: Copy) -> None:
        """Take in a copy that has ended."""
        self._ended_rows.append(copy)
        if not self._join:
            self._end(Play([copy]))

    def playing(self, copies: Sequence[Copy], now: float) -> None:
        """Start and end plays, given that `copies` go on and all rows up to `now` are known."""
        rows, self._ongoing = [*self._ended_rows, *copies], list(copies)
        current = plays(rows) if self._join else [Play([row]) for row in rows]
        if self._join:
            self._follow_choices(current, rows)
        for play in (play for play in current if not (self._join and play.may_be_sample)):
            self._start_or_find_ids(play)
        for index, play in enumerate(current):
            is_replaced = any(later.song == play.song for later in current[index + 1 :])
            is_open = any(_same_song_and_time(play, Play([copy])) for copy in copies)
            if now >= 0 and (is_replaced or play.is_over(now)) and not is_open:
                self._end(play)

    def finish(self) -> None:
        """End every play, because the stream is over."""
        self.playing([], float("inf"))
        for play_id, play in self._started.items():
            self._on_event("end", play_id, play)

    def _follow_choices(self, current: Sequence[Play], rows: Sequence[Copy]) -> None:
        """Let a play keep its id when more of it shows that it is another version."""
        unchosen = [Play([row]) for row in rows if row.choice != CHOSEN]
        for play_id, started in list(self._started.items()):
            if any(_same_song_and_time(started, play) for play in current):
                continue
            if any(_same_song_and_time(started, play) for play in unchosen):
                successors = [
                    play
                    for play in current
                    if _coincide(started, play) and not self._has_started(play)
                ]
                if successors:
                    self._started[play_id] = successors[0]
                else:
                    self._withdraw(play_id)

    def _withdraw(self, play_id: int) -> None:
        """End, with no seconds, a start that proved to be of another play."""
        self._on_event("end", play_id, Play([_emptied(self._started.pop(play_id).rows[0])]))

    def _start_or_find_ids(self, play: Play) -> list[int]:
        """Return the ids under which a play has started. If it has none, start it now."""
        for play_id in self._announced_ids & self._started.keys() if self._join else ():
            started = self._started[play_id]
            gap = max(started.start, play.start) - min(started.end, play.end)
            if (
                started.song == play.song
                and started.rows != play.rows
                and gap < MAX_ANNOUNCEMENT_GAP_SECONDS
            ):
                rows = sorted([*play.rows, *started.rows], key=lambda row: row.query_start)
                self._started[play_id] = Play(rows)
                self._announced_ids.remove(play_id)
        ids = [key for key, started in self._started.items() if self._is_same_play(started, play)]
        if not ids:
            self._started[play_id := next(self._ids)] = play
            self._on_event("start", play_id, play)
        return ids or [play_id]

    def _end(self, play: Play) -> None:
        self._ended_rows = [
            row
            for row in self._ended_rows
            if not self._is_same_play(Play([row]), play)
            and (row.choice == CHOSEN or not self._join or play.share_of(row) <= 0.5)
        ]
        if self._join and play.may_be_sample:
            for play_id in self._start_or_find_ids(play) if self._has_started(play) else ():
                self._withdraw(play_id)
            self._on_sample(play)
            return
        first, *joined = self._start_or_find_ids(play)
        self._on_event("end", first, play)
        del self._started[first]
        for play_id in joined:
            self._withdraw(play_id)

    def _has_started(self, play: Play) -> bool:
        return any(self._is_same_play(started, play) for started in self._started.values())

    def _is_same_play(self, first: Play, second: Play) -> bool:
        return _same_song_and_time(first, second) and (
            self._join or first.rows[0].song == second.rows[0].song
        )


def _same_song_and_time(first: Play, second: Play) -> bool:
    return first.song == second.song and _coincide(first, second)


def _coincide(first: Play, second: Play) -> bool:
    """Tell whether two plays share at least half of the shorter one's time."""
    shared = min(first.end, second.end) - max(first.start, second.start)
    return 2 * shared >= min(play.end - play.start for play in (first, second))


def _emptied(row: Copy) -> Copy:
    return replace(row, query_end=row.query_start, song_end=row.song_start)
