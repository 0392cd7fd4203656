"""The lines of a broadcast log, and the pairing of starts and ends while a stream runs."""

import time
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import count
from typing import Any, NamedTuple

from timechroma.copies import CHOSEN, Copy
from timechroma.detector.reporting.plays import Play, plays, recording_of

GLIMPSE_GAP_SECONDS = 5  # by which an announcement can be ahead of its row
Clock = Callable[[float], datetime]  # from the seconds of a recording


class Source(NamedTuple):
    """Where and when a recording was made, and how a log or a report names files."""

    station: str = ""
    clock: Clock | None = None
    path: Callable[[str], str] = str


def log_line(play: Play, query: str, source: Source) -> dict[str, Any]:
    """Without a clock, the start and the end are seconds of the recording."""
    station, clock, path = source
    start, end = (
        clock(at + 0.5).isoformat(timespec="seconds") if clock else at
        for at in (play.start, play.end)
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
    }


def clock_from(beginning: datetime) -> Clock:
    return lambda seconds: beginning + timedelta(seconds=seconds)


class WallClock:
    """When each second of a live stream was on the air.

    Sound cannot arrive before it was sent. So its delay is the least that it or any later sound
    had: one that a stall caused counts only if the stream never caught up.
    """

    def __init__(self, now: Callable[[], float] = time.time) -> None:
        self._now, self._seconds = now, list[float]()
        self._offsets: list[float] = []  # rising; each holds up to its entry in _seconds

    def heard(self, seconds: float) -> None:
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
    """Calls `tell(event, id, play)` with one "start" and later one "end" for each play.

    With `join=False`, every row is a play of its own.
    """

    def __init__(self, tell: Callable[[str, int, Play], object], *, join: bool = True) -> None:
        self._tell, self._join, self._ids = tell, join, count(1)
        self._rows: list[Copy] = []  # that have ended, of plays that may go on
        self._going_on: list[Copy] = []
        self._glimpsed: set[int] = set()  # ids of starts that no row has reached yet
        self._started: dict[int, Play] = {}

    def announce(self, copy: Copy) -> None:
        known = set(self._started)
        self.playing([*self._going_on, copy], -1)
        self._glimpsed |= self._started.keys() - known

    def ended(self, copy: Copy) -> None:
        self._rows.append(copy)
        if not self._join:
            self._end(Play([copy]))

    def playing(self, copies: Sequence[Copy], now: float) -> None:
        """`copies` go on, and all rows up to `now` are known."""
        rows, self._going_on = [*self._rows, *copies], list(copies)
        current = plays(rows) if self._join else [Play([row]) for row in rows]
        if self._join:
            self._follow_choices(current, rows)
        for play in (play for play in current if not (self._join and play.partial)):
            self._ids_of(play)
        for number, play in enumerate(current):
            is_replaced = any(later.song == play.song for later in current[number + 1 :])
            is_open = any(_overlap(play, Play([copy])) for copy in copies)
            if now >= 0 and (is_replaced or play.is_over(now)) and not is_open:
                self._end(play)

    def finish(self) -> None:
        self.playing([], float("inf"))
        for number, play in self._started.items():
            self._tell("end", number, play)

    def _follow_choices(self, current: Sequence[Play], rows: Sequence[Copy]) -> None:
        """A play keeps its id when more of it shows that it is another version."""
        beaten = [Play([row]) for row in rows if row.choice != CHOSEN]
        for number, own in list(self._started.items()):
            if any(_overlap(own, play) for play in current):
                continue
            if any(_overlap(own, play) for play in beaten):
                heirs = [p for p in current if _coincide(own, p) and not self._any_started(p)]
                if heirs:
                    self._started[number] = heirs[0]
                else:
                    self._withdraw(number)

    def _withdraw(self, number: int) -> None:
        """A start that proved to be of another play ends with no seconds."""
        self._tell("end", number, Play([_emptied(self._started.pop(number).rows[0])]))

    def _ids_of(self, play: Play) -> list[int]:
        for number in self._glimpsed & self._started.keys() if self._join else ():
            own = self._started[number]
            gap = max(own.start, play.start) - min(own.end, play.end)
            if own.song == play.song and own.rows != play.rows and gap < GLIMPSE_GAP_SECONDS:
                self._started[number] = Play([*play.rows, *own.rows])
                self._started[number].rows.sort(key=lambda row: row.query_start)
                self._glimpsed.remove(number)
        if not (ids := [n for n, own in self._started.items() if self._is_one(own, play)]):
            self._started[number := next(self._ids)] = play
            self._tell("start", number, play)
        return ids or [number]

    def _end(self, play: Play) -> None:
        self._rows = [
            row
            for row in self._rows
            if not self._is_one(Play([row]), play)
            and (row.choice == CHOSEN or not self._join or play.share_of(row) <= 0.5)
        ]
        if self._join and play.partial and not self._any_started(play):
            return
        first, *joined = self._ids_of(play)
        self._tell("end", first, play)
        del self._started[first]
        for number in joined:
            self._withdraw(number)

    def _any_started(self, play: Play) -> bool:
        return any(self._is_one(own, play) for own in self._started.values())

    def _is_one(self, one: Play, other: Play) -> bool:
        return _overlap(one, other) and (self._join or one.rows[0].song == other.rows[0].song)


def _overlap(one: Play, other: Play) -> bool:
    return one.song == other.song and _coincide(one, other)


def _coincide(one: Play, other: Play) -> bool:
    shared = min(one.end, other.end) - max(one.start, other.start)
    return 2 * shared >= min(play.end - play.start for play in (one, other))


def _emptied(row: Copy) -> Copy:
    return replace(row, query_end=row.query_start, song_end=row.song_start)
