"""Rows as plays: a song's adjoining rows joined, and what each song's plays add up to."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from timechroma.copies import Copy

# Rows of a song that lie this close are one play. Longer joins a song that is played twice.
JOINED_SECONDS = 10


@dataclass(frozen=True)
class Usage:
    """How often a song was played, and for how many seconds of the queries."""

    song: str
    plays: int
    seconds: float
    title: str = ""
    artist: str = ""
    album: str = ""
    isrc: str = ""


def plays(copies: Iterable[Copy]) -> list[Copy]:
    """One query's plays in order. Only the song and the query's times describe a whole play.

    A partial copy is no play, because the song may only share a sample with what was played.
    """
    joined: list[Copy] = []
    latest: dict[str, int] = {}
    for copy in sorted(_whole(copies), key=lambda copy: copy.query_start):
        at = latest.get(copy.song)
        if at is not None and _goes_on(joined[at], copy, joined[at + 1 :]):
            joined[at] = replace(joined[at], query_end=max(joined[at].query_end, copy.query_end))
        else:
            latest[copy.song] = len(joined)
            joined.append(copy)
    return joined


def _whole(copies: Iterable[Copy]) -> list[Copy]:
    return [copy for copy in copies if not copy.partial]


def _goes_on(play: Copy, copy: Copy, since: Sequence[Copy]) -> bool:
    """A gap that another song fills ends a play."""
    gap = copy.query_start - play.query_end
    middle = play.query_end + gap / 2
    is_filled = gap > 1 and any(other.query_start < middle < other.query_end for other in since)
    return gap <= JOINED_SECONDS and not is_filled


def covered(spans: Iterable[tuple[float, float]]) -> float:
    """The length that lies in at least one span."""
    total, reached = 0.0, -float("inf")
    for start, end in sorted(spans):
        total += max(0, end - max(start, reached))
        reached = max(reached, end)
    return total


def usage(found: Mapping[str, Sequence[Copy]]) -> list[Usage]:
    """Each song's total over the copies of several queries, the longest first.

    Only seconds that lie in a row count, and they count once.
    """
    found = {query: _whole(copies) for query, copies in found.items()}
    counts: dict[str, int] = defaultdict(int)
    seconds: dict[str, float] = defaultdict(float)
    tags = {copy.song: copy.tags for copies in found.values() for copy in copies}
    for copies in found.values():
        spans = defaultdict(list)
        for copy in copies:
            spans[copy.song].append((copy.query_start, copy.query_end))
        for song, own in spans.items():
            seconds[song] += covered(own)
        for play in plays(copies):
            counts[play.song] += 1
    totals = [Usage(song, counts[song], seconds[song], *tags[song]) for song in tags]
    return sorted(totals, key=lambda total: (-total.seconds, total.song))
