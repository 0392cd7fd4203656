"""Searching a stream that may never end.

Its last seconds are searched again and again, which tells what plays. When a song stops, its whole
stretch is searched once more, so that the rows are those that a file would give.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from timechroma.copies import Copy
from timechroma.detector.extraction.inputs import SHORTEST_SECONDS
from timechroma.detector.search.query import find_copies
from timechroma.detector.storage.searchable import Searchable

# So many seconds are searched each time. More find fainter copies, and cost time.
GLANCE_SECONDS = 15
# The time between glances, and that when starts are announced. Shorter is sooner, and costs time.
STEP_SECONDS, LIVE_STEP_SECONDS = 10, 4
# A row is over after this long without it. Shorter would end rows at a lull that a file bridges.
QUIET_SECONDS = 5.5
# A stretch is searched from this much before it was first seen. More catches a fainter start.
CONTEXT_SECONDS = 12
# A longer stretch comes in adjoining rows. This bounds the memory, at 2 MB a minute.
LONGEST_SECONDS = 1800
SAME_SECONDS = 1  # times this near are the same


@dataclass
class Play:
    """A song that was seen, and whose rows have not all been given."""

    start: float
    latest: Copy
    has_jumped: bool = False  # to another place in the song, which may have ended a row


class Monitor:
    """Times are seconds of the stream, which is heard from `start` on."""

    def __init__(
        self,
        songs: Searchable,
        *,
        start: float,
        threshold: float,
        threads: int,
        all_positions: bool,
        announce: Callable[[Copy], object] | None,
    ) -> None:
        self._find = partial(find_copies, songs=songs, threshold=threshold, threads=threads)
        self._rate, self._all_positions = songs.model.settings.sample_rate, all_positions
        self._announce, self._now = announce, start
        self._heard: deque[tuple[float, np.ndarray]] = deque()  # blocks, each with its start
        self._playing: dict[str, Play] = {}
        self._given: dict[str, float] = {}  # the end of each song's last row

    def rows(self, audio: Iterable[np.ndarray]) -> Iterator[Copy]:
        """If the audio fails, what is pending still comes before the error."""
        step, glanced = LIVE_STEP_SECONDS if self._announce else STEP_SECONDS, self._now
        try:
            for block in audio:
                self._heard.append((self._now, block))
                self._now += len(block) / self._rate
                if self._now - glanced > step - 0.01:
                    glanced = self._now
                    self._glance()
                    yield from self._settle(self._now - QUIET_SECONDS)
        except Exception:
            yield from self._finish()
            raise
        yield from self._finish()

    def _finish(self) -> list[Copy]:
        self._glance()
        return self._settle(np.inf)

    def _glance(self) -> None:
        since = self._now - GLANCE_SECONDS
        everywhere = cache(partial(self._search, since, all_positions=True))
        for copy in self._search(since):
            if not (play := self._playing.get(copy.song)):
                self._playing[copy.song] = Play(copy.query_start, copy)
                if self._announce and copy.query_start > self._given.get(copy.song, -np.inf):
                    self._announce(copy)
            elif copy.query_end > play.latest.query_end + SAME_SECONDS:
                # In a song that loops, the best place for a few seconds may be any round.
                places = [copy] if _goes_on(play.latest, copy) else everywhere()
                onward = [own for own in places if _goes_on(play.latest, own, copy.query_end)]
                play.latest = onward[0] if onward else copy
                play.has_jumped |= not onward

    def _settle(self, before: float) -> list[Copy]:
        """The rows that ended before a time, if any song gives cause to look."""
        oldest = self._now - LONGEST_SECONDS
        due = {
            song: play
            for song, play in self._playing.items()
            if play.has_jumped or play.latest.query_end < before or play.start < oldest
        }
        done: list[Copy] = []
        if due:
            since = min(play.start for play in due.values()) - CONTEXT_SECONDS
            self._playing = {song: play for song, play in self._playing.items() if song not in due}
            found = self._search(since, all_positions=self._all_positions)
            for copy in [copy for copy in found if copy.song not in self._playing]:
                if copy.query_end < before or copy.query_start < oldest:
                    done.append(copy)
                elif play := self._playing.get(copy.song):
                    if copy.query_end > play.latest.query_end + SAME_SECONDS:
                        play.latest, play.has_jumped = copy, True
                else:
                    self._playing[copy.song] = Play(copy.query_start, copy)
            for copy in done:
                self._given[copy.song] = max(copy.query_end, self._given.get(copy.song, 0))
        self._forget([play.start for play in self._playing.values()])
        return done

    def _forget(self, starts: Sequence[float]) -> None:
        needed = min([self._now - GLANCE_SECONDS, *starts]) - CONTEXT_SECONDS
        while len(self._heard) > 1 and self._heard[1][0] <= needed:
            self._heard.popleft()

    def _search(self, since: float, *, all_positions: bool = False) -> list[Copy]:
        """The copies from about a time until now, less what has been given."""
        heard = [(at, block) for at, block in self._heard if at + len(block) / self._rate > since]
        if not heard or self._now - (start := heard[0][0]) < SHORTEST_SECONDS:
            return []
        found = self._find((block for _, block in heard), all_positions=all_positions)
        rests = (_after(copy.later(start), self._given.get(copy.song, -np.inf)) for copy in found)
        return [copy for copy in rests if copy]


def _song_time(copy: Copy, query_time: float) -> float:
    played = (query_time - copy.query_start) * copy.tempo
    return copy.song_end - played if copy.reversed else copy.song_start + played


def _goes_on(before: Copy, after: Copy, until: float = 0) -> bool:
    apart = _song_time(after, before.query_end) - _song_time(before, before.query_end)
    return (
        (before.song, before.reversed) == (after.song, after.reversed)
        and abs(apart) < 0.3
        and abs(before.pitch_semitones - after.pitch_semitones) < 0.2
        and after.query_end > until - SAME_SECONDS
    )


def _after(copy: Copy, start: float) -> Copy | None:
    """The part of a copy after its song's last row, unless it is only that row's quiet tail."""
    was_given = copy.query_start < start - SAME_SECONDS
    if copy.query_end <= start + (QUIET_SECONDS if was_given else SAME_SECONDS):
        return None
    if copy.query_start >= start:
        return copy
    if copy.reversed:
        return replace(copy, query_start=start, song_end=_song_time(copy, start))
    return replace(copy, query_start=start, song_start=_song_time(copy, start))
