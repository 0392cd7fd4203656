"""Searching a stream that may never end. It is the search of a file, and gives the same rows."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from timechroma.copies import Copy
from timechroma.detector.search.pipeline import Search
from timechroma.detector.search.settings import EFFORTS
from timechroma.detector.storage.searchable import Searchable

# To announce a start before its block is complete, the last seconds are searched this often.
GLANCE_SECONDS, STEP_SECONDS = 5, 3
QUIET_SECONDS = 6  # a song that was not heard for so long starts anew


def monitor(
    audio: Iterable[np.ndarray],
    songs: Callable[[], Searchable],
    search: Search,
    announce: Callable[[Copy], object] | None = None,
) -> Iterator[Copy]:
    """If the audio or the library fails, the rows that are pending still come before the error."""
    search = replace(search, threads=1)  # a block that waited for the next would delay its rows
    heard_until: dict[str, float] = {}
    failures: list[Exception] = []

    def hear(copies: Iterable[Copy]) -> None:
        for copy in copies:
            last = heard_until.get(copy.song, -np.inf)
            heard_until[copy.song] = max(last, copy.query_end)
            if announce and copy.query_start > last + QUIET_SECONDS:
                announce(copy)

    def until_failure() -> Iterator[np.ndarray]:
        try:
            yield from _glancing(audio, songs, search, hear) if announce else audio
        except Exception as error:
            failures.append(error)

    pending: list[Copy] = []
    try:
        for ended, pending in search.steps(until_failure(), songs):
            hear([*ended, *pending])
            yield from ended
    except Exception:
        yield from pending
        raise
    if failures:
        raise failures[0]


def _glancing(
    audio: Iterable[np.ndarray],
    songs: Callable[[], Searchable],
    search: Search,
    hear: Callable[[Iterable[Copy]], None],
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
            hear(copy.later((now - len(last)) / rate) for copy in quick.copies([last], songs()))
        yield block
