"""Choose: where several versions of a song have rows for one airing, which of them played.

A row that has such a rival waits until the airing is over, so that all of it can count.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple

from timechroma.copies import CHOICES, CHOSEN, POSSIBLE, REJECTED, Copy
from timechroma.detector.search import settings
from timechroma.detector.search.rivalry import Lead, Trace, lead, share_sound


@dataclass(eq=False)
class Heard:
    """The rows of one passage of one song: the best place first, and any others."""

    places: Sequence[Copy]
    trace: Trace
    is_open: bool = False
    is_given: bool = False

    @property
    def row(self) -> Copy:
        return self.places[0]


@dataclass(eq=False)
class Airing:
    """One song's rows, for as long as it neither ends nor starts again."""

    parts: list[Heard]

    @property
    def last(self) -> Copy:
        return self.parts[-1].row

    @property
    def span(self) -> tuple[float, float]:
        return self.parts[0].row.query_start, self.last.query_end

    @cached_property
    def trace(self) -> Trace:
        return Trace.joined([part.trace for part in self.parts])

    @property
    def deadline(self) -> float:
        """The last second at which a row can continue it."""
        has_run_out = self.last.song_end > self.last.song_seconds - settings.SAME_LENGTH_SECONDS
        return self.last.query_end + (0 if has_run_out else settings.AIRING_GAP_SECONDS)

    def is_continued_by(self, row: Copy) -> bool:
        reached = self.last.song_end - settings.SAME_LENGTH_SECONDS
        starts_again = row.song_start < min(settings.BEGINNING_SECONDS, reached)
        return row.query_start < self.deadline and not starts_again


class Contest(NamedTuple):
    """Some airings, with all their rivals."""

    airings: list[Airing]
    are_rivals: Callable[[Airing, Airing], bool]


class Chooser:
    def __init__(self, frame_seconds: float) -> None:
        self._frame_seconds = frame_seconds
        self._traces: dict[str, Trace] = {}  # of each song, from the start of its open rows on
        self._ended: list[Heard] = []  # of airings that may go on

    def take(
        self,
        traces: Iterable[tuple[str, Trace]],
        ended: Sequence[Sequence[Copy]],
        going_on: Sequence[Copy],
        now: float,
    ) -> list[Copy]:
        """The rows that are settled once a block has been searched, up to the second `now`."""
        for song, trace in traces:
            earlier = [self._traces[song]] if song in self._traces else []
            self._traces[song] = Trace.joined([*earlier, trace])
        self._ended += [self._heard(places) for places in ended]
        self._traces = {
            row.song: self._traces[row.song].between(
                row.query_start / self._frame_seconds, math.inf
            )
            for row in sorted(going_on, key=lambda row: -row.query_start)
        }
        settled = []
        for contest in self._contests(going_on) if self._ended else ():
            parts = [part for airing in contest.airings for part in airing.parts]
            is_over = all(own.deadline < now for own in contest.airings) and not any(
                part.is_open for part in parts
            )
            if is_over or len({own.last.recording for own in contest.airings}) == 1:
                for part, choice in _choices(contest):
                    if not (part.is_open or part.is_given):
                        settled += [replace(row, choice=choice) for row in part.places]
                        part.is_given = True
            if is_over:
                self._ended = [part for part in self._ended if part not in parts]
        return settled

    def pending(self, going_on: Sequence[Copy]) -> list[Copy]:
        """The rows that go on or wait, with the choice as it stands."""
        return [
            replace(part.row, choice=choice)
            for contest in self._contests(going_on)
            for part, choice in _choices(contest)
            if not part.is_given
        ]

    def _heard(self, places: Sequence[Copy], *, is_open: bool = False) -> Heard:
        row = places[0]
        span = row.query_start / self._frame_seconds, row.query_end / self._frame_seconds
        return Heard(places, self._traces[row.song].between(*span), is_open)

    def _contests(self, going_on: Sequence[Copy]) -> list[Contest]:
        parts = [*self._ended, *(self._heard([row], is_open=True) for row in going_on)]
        return _in_contests(_airings(parts))


def _airings(parts: Iterable[Heard]) -> list[Airing]:
    by_song: dict[str, list[Airing]] = defaultdict(list)
    for part in sorted(parts, key=lambda part: part.row.query_start):
        if (own := by_song[part.row.song]) and own[-1].is_continued_by(part.row):
            own[-1].parts.append(part)
        else:
            own.append(Airing([part]))
    return [airing for own in by_song.values() for airing in own]


def _in_contests(airings: list[Airing]) -> list[Contest]:
    """Whether two songs share sound is judged on all their airings, of which some may be scraps."""
    by_song: dict[str, list[Heard]] = defaultdict(list)
    for airing in airings:
        by_song[airing.last.song] += airing.parts
    wholes = {song: Airing(parts) for song, parts in by_song.items()}

    @cache
    def are_versions(one: str, other: str) -> bool:
        return one != other and share_sound(wholes[one].trace, wholes[other].trace)

    def are_rivals(one: Airing, other: Airing) -> bool:
        songs = sorted((one.last.song, other.last.song))
        return (_lies_in(one, other) or _lies_in(other, one)) and are_versions(*songs)

    waiting, contests = list(airings), []
    while waiting:
        members = [waiting.pop()]
        for member in members:
            rivals = {other: None for other in waiting if are_rivals(member, other)}
            waiting = [other for other in waiting if other not in rivals]
            members += rivals
        contests.append(Contest(members, are_rivals))
    return contests


def _lies_in(one: Airing, other: Airing) -> bool:
    (start, end), (other_start, other_end) = one.span, other.span
    return min(end, other_end) - max(start, other_start) > (end - start) / 2


def _choices(contest: Contest) -> Iterator[tuple[Heard, str]]:
    """The airing that explains most sets the stretch on which its rivals are compared."""
    waiting = sorted(contest.airings, key=lambda own: (-own.trace.cosines.sum(), own.last.song))
    while waiting:
        first, by_song = waiting[0], defaultdict[str, list[Heard]](list)
        rivals = [own for own in waiting if _lies_in(own, first) and contest.are_rivals(own, first)]
        waiting = [own for own in waiting[1:] if own not in rivals]
        for own in (first, *rivals):
            by_song[own.last.song] += own.parts
        versions = [Airing(parts) for parts in by_song.values()]
        choices = _by_recording(versions)
        yield from ((part, choices[own.last.recording]) for own in versions for part in own.parts)


def _by_recording(versions: Sequence[Airing]) -> Mapping[str, str]:
    """The encodings of a recording share the best choice among them."""

    def lead_of(one: Airing, other: Airing) -> Lead:
        return lead(one.trace, other.trace, one.last.song_seconds - other.last.song_seconds)

    best = versions[0]
    for own in versions[1:]:
        best = own if lead_of(own, best).likely > 0 else best
    choices = {best.last.recording: CHOSEN}
    for own in versions:
        if (known := choices.get(own.last.recording, REJECTED)) != CHOSEN:
            choice = REJECTED if lead_of(best, own).sure >= settings.SURE_LEAD else POSSIBLE
            choices[own.last.recording] = min(known, choice, key=CHOICES.index)
    return choices
