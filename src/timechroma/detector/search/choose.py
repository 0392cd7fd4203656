"""The choose step says which version of a song played, where several fit one airing.

A copy that has such a rival waits until the airing is over, so that all of it can count.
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
class Passage:
    """A passage of one song has a copy for each place at which it fits, with the best first."""

    places: Sequence[Copy]
    trace: Trace
    is_open: bool = False
    is_reported: bool = False

    @property
    def copy(self) -> Copy:
        return self.places[0]


@dataclass(eq=False)
class Airing:
    """An airing holds one song's passages, for as long as the song neither ends nor restarts."""

    parts: list[Passage]

    @property
    def last(self) -> Copy:
        return self.parts[-1].copy

    @property
    def span(self) -> tuple[float, float]:
        return self.parts[0].copy.query_start, self.last.query_end

    @cached_property
    def trace(self) -> Trace:
        return Trace.joined([part.trace for part in self.parts])

    @property
    def deadline(self) -> float:
        """The deadline is the last second of the query at which a copy can continue the airing."""
        has_run_out = self.last.song_end > self.last.song_seconds - settings.SAME_LENGTH_SECONDS
        return self.last.query_end + (0 if has_run_out else settings.AIRING_GAP_SECONDS)

    def is_continued_by(self, copy: Copy) -> bool:
        reached = self.last.song_end - settings.SAME_LENGTH_SECONDS
        starts_again = copy.song_start < min(settings.BEGINNING_SECONDS, reached)
        return copy.query_start < self.deadline and not starts_again


class Contest(NamedTuple):
    """A contest holds some airings together with all their rivals."""

    airings: list[Airing]
    are_rivals: Callable[[Airing, Airing], bool]


class Chooser:
    """The chooser holds back the copies that have rivals, and then gives each its `choice`."""

    def __init__(self, frame_seconds: float) -> None:
        self._frame_seconds = frame_seconds
        # Each song's trace is kept from the start of its open copies on.
        self._traces: dict[str, Trace] = {}
        self._ended: list[Passage] = []  # These passages have ended, but their airings may go on.

    def take(
        self,
        traces: Iterable[tuple[str, Trace]],
        ended: Sequence[Sequence[Copy]],
        open_copies: Sequence[Copy],
        now: float,
    ) -> list[Copy]:
        """Take in a block, searched up to the second `now`, and return the settled copies."""
        for song, trace in traces:
            earlier = [self._traces[song]] if song in self._traces else []
            self._traces[song] = Trace.joined([*earlier, trace])
        self._ended += [self._passage(places) for places in ended]
        self._traces = {
            copy.song: self._traces[copy.song].between(
                copy.query_start / self._frame_seconds, math.inf
            )
            for copy in sorted(open_copies, key=lambda copy: -copy.query_start)
        }
        settled = []
        for contest in self._contests(open_copies) if self._ended else ():
            parts = [part for airing in contest.airings for part in airing.parts]
            is_over = all(airing.deadline < now for airing in contest.airings) and not any(
                part.is_open for part in parts
            )
            if is_over or len({airing.last.recording for airing in contest.airings}) == 1:
                for part, choice in _choices(contest):
                    if not (part.is_open or part.is_reported):
                        settled += [replace(copy, choice=choice) for copy in part.places]
                        part.is_reported = True
            if is_over:
                self._ended = [part for part in self._ended if part not in parts]
        return settled

    def pending(self, open_copies: Sequence[Copy]) -> list[Copy]:
        """Return the copies that are open or waiting, with the choice as it stands."""
        return [
            replace(part.copy, choice=choice)
            for contest in self._contests(open_copies)
            for part, choice in _choices(contest)
            if not part.is_reported
        ]

    def _passage(self, places: Sequence[Copy], *, is_open: bool = False) -> Passage:
        copy = places[0]
        span = copy.query_start / self._frame_seconds, copy.query_end / self._frame_seconds
        return Passage(places, self._traces[copy.song].between(*span), is_open)

    def _contests(self, open_copies: Sequence[Copy]) -> list[Contest]:
        parts = [*self._ended, *(self._passage([copy], is_open=True) for copy in open_copies)]
        return _in_contests(_airings(parts))


def _airings(parts: Iterable[Passage]) -> list[Airing]:
    """Group passages into the airings of their songs."""
    by_song: dict[str, list[Airing]] = defaultdict(list)
    for part in sorted(parts, key=lambda part: part.copy.query_start):
        if (airings := by_song[part.copy.song]) and airings[-1].is_continued_by(part.copy):
            airings[-1].parts.append(part)
        else:
            airings.append(Airing([part]))
    return [airing for airings in by_song.values() for airing in airings]


def _in_contests(airings: list[Airing]) -> list[Contest]:
    """Group airings into contests.

    Whether two songs share sound is judged on all their airings, since some may be very short.
    """
    by_song: dict[str, list[Passage]] = defaultdict(list)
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


def _lies_in(airing: Airing, other: Airing) -> bool:
    """Return whether more than half of an airing lies within another."""
    (start, end), (other_start, other_end) = airing.span, other.span
    return min(end, other_end) - max(start, other_start) > (end - start) / 2


def _choices(contest: Contest) -> Iterator[tuple[Passage, str]]:
    """Yield each passage of a contest with its choice.

    The airing that explains most sets the stretch on which its rivals are compared.
    """
    waiting = sorted(
        contest.airings, key=lambda airing: (-airing.trace.cosines.sum(), airing.last.song)
    )
    while waiting:
        first, by_song = waiting[0], defaultdict[str, list[Passage]](list)
        rivals = [
            airing
            for airing in waiting
            if _lies_in(airing, first) and contest.are_rivals(airing, first)
        ]
        waiting = [airing for airing in waiting[1:] if airing not in rivals]
        for airing in (first, *rivals):
            by_song[airing.last.song] += airing.parts
        versions = [Airing(parts) for parts in by_song.values()]
        choices = _by_recording(versions)
        yield from (
            (part, choices[airing.last.recording]) for airing in versions for part in airing.parts
        )


def _by_recording(versions: Sequence[Airing]) -> Mapping[str, str]:
    """Return each recording's choice, which is the best choice among its encodings."""

    def lead_of(one: Airing, other: Airing) -> Lead:
        return lead(one.trace, other.trace, one.last.song_seconds - other.last.song_seconds)

    best = versions[0]
    for version in versions[1:]:
        best = version if lead_of(version, best).likely > 0 else best
    choices = {best.last.recording: CHOSEN}
    for version in versions:
        if (choice_so_far := choices.get(version.last.recording, REJECTED)) != CHOSEN:
            choice = REJECTED if lead_of(best, version).sure >= settings.SURE_LEAD else POSSIBLE
            choices[version.last.recording] = min(choice_so_far, choice, key=CHOICES.index)
    return choices
