"""Searching a stream that may never end. It is the search of a file, and gives the same rows."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from timechroma.copies import CHOSEN, REJECTED, Copy, shared_seconds
from timechroma.detector.search.pipeline import Search
from timechroma.detector.search.settings import BLOCK_FRAMES, EFFORTS
from timechroma.detector.storage.searchable import Searchable

# To announce a start before its block is complete, the last seconds are searched this often.
GLANCE_SECONDS, STEP_SECONDS = 5, 3
QUIET_SECONDS = 6  # a song that was not heard for so long starts anew


def monitor(
    audio: Iterable[np.ndarray],
    songs: Callable[[], Searchable],
    search: Search,
    announce: Callable[[Copy], object] | None = None,
    playing: Callable[[list[Copy], float], object] = lambda copies, seconds: None,
) -> Iterator[Copy]:
    """If the audio or the library fails, the rows that are pending still come before the error.

    After each block, `playing` gets the rows that go on, and the seconds that have been searched.
    """
    search = replace(search, threads=1)  # a block that waited for the next would delay its rows
    block_seconds = BLOCK_FRAMES * songs().model.settings.frame_seconds
    heard_until: dict[str, float] = {}
    unconfirmed: list[Copy] = []  # announced, and in no row yet
    failures: list[Exception] = []

    def is_new(copy: Copy) -> bool:
        return copy.query_start > heard_until.get(copy.song, -np.inf) + QUIET_SECONDS

    def hear(copies: Sequence[Copy]) -> None:
        # A glance is too short to overrule the version that has been playing.
        beaten = [own for own in copies if own.choice != CHOSEN and not is_new(own)]
        for copy in copies:
            if announce and is_new(copy):
                is_rival = any(_coincide(copy, own) for own in beaten)
                unconfirmed.append(replace(copy, choice=REJECTED) if is_rival else copy)
                announce(unconfirmed[-1])
            heard_until[copy.song] = max(heard_until.get(copy.song, -np.inf), copy.query_end)

    def until_failure() -> Iterator[np.ndarray]:
        try:
            yield from _glancing(audio, songs, search, hear) if announce else audio
        except Exception as error:
            failures.append(error)

    pending: list[Copy] = []
    try:
        for blocks, (ended, so_far) in enumerate(search.steps(until_failure(), songs), 1):
            pending = so_far()
            hear(rows := [*ended, *pending])
            waiting = [own for own in unconfirmed if not any(_meets(own, row) for row in rows)]
            waiting = [_beside(own, rows) for own in waiting]
            # What only a glance found is a row too, so that every start has an end.
            passed = (blocks - 1) * block_seconds
            unconfirmed[:] = [own for own in waiting if own.query_end >= passed]
            yield from [*ended, *(own for own in waiting if own.query_end < passed)]
            playing([*pending, *unconfirmed], blocks * block_seconds)
    except Exception:
        yield from pending
        raise
    yield from unconfirmed
    if failures:
        raise failures[0]


def _beside(glimpse: Copy, rows: Sequence[Copy]) -> Copy:
    """What only a glance found does not replace a play that the whole search found there."""
    is_taken = any(row.choice == CHOSEN and _coincide(glimpse, row) for row in rows)
    return replace(glimpse, choice=REJECTED) if is_taken else glimpse


def _meets(one: Copy, other: Copy) -> bool:
    return one.song == other.song and shared_seconds(one, other) > 0


def _coincide(one: Copy, other: Copy) -> bool:
    return shared_seconds(one, other) > (one.query_end - one.query_start) / 2


def _glancing(
    audio: Iterable[np.ndarray],
    songs: Callable[[], Searchable],
    search: Search,
    hear: Callable[[Sequence[Copy]], None],
) -> Iterator[np.ndarray]:
    """Pass the samples on, and tell `hear` of the clear copies in the last seconds."""
    quick = replace(search, effort=EFFORTS["quick"], all_positions=False)
    rate, recent = songs().model.settings.sample_rate, []
    now = glanced = 0
    for block in audio:
        recent.append(block)
        now += len(block)
        if now - glanced >= STEP_SECONDS * rate:
            last, glanced = np.concatenate(recent)[-GLANCE_SECONDS * rate :], now
            recent = [last]
            hear([copy.later((now - len(last)) / rate) for copy in quick.copies([last], songs())])
        yield block
