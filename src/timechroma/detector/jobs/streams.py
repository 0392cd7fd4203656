"""Search a stream that may never end. It is the search of a file, and gives the same copies."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from timechroma.copies import CHOSEN, REJECTED, Copy, shared_seconds
from timechroma.detector.search.pipeline import Search
from timechroma.detector.search.settings import BLOCK_FRAMES, EFFORTS
from timechroma.detector.storage.searchable import Searchable

# A glance is a quick search of the last seconds, which announces a start before its block is
# complete. It covers this time, and is made this often.
GLANCE_SECONDS, STEP_SECONDS = 5, 3
QUIET_SECONDS = 6  # A song that was not heard for this long starts anew.


def monitor(
    audio: Iterable[np.ndarray],
    songs: Callable[[], Searchable],
    search: Search,
    announce: Callable[[Copy], object] | None = None,
    playing: Callable[[list[Copy], float], object] = lambda copies, seconds: None,
) -> Iterator[Copy]:
    """Yield each copy in mono blocks of shape (samples,), soon after it ends.

    If the audio or the library fails, the pending copies still come before the error. After each
    block, `playing` gets the copies that have not ended, and the seconds that have been searched.
    """
    # One thread is used, because a block that waited for the next would delay its copies.
    search = replace(search, threads=1)
    block_seconds = BLOCK_FRAMES * songs().model.settings.frame_seconds
    heard_until: dict[str, float] = {}
    # These were announced, but the full search has not found them yet.
    unconfirmed: list[Copy] = []
    failures: list[Exception] = []

    def is_new(copy: Copy) -> bool:
        return copy.query_start > heard_until.get(copy.song, -np.inf) + QUIET_SECONDS

    def announce_new(copies: Sequence[Copy]) -> None:
        # A glance is too short to overrule the version that has been playing.
        beaten = [copy for copy in copies if copy.choice != CHOSEN and not is_new(copy)]
        for copy in copies:
            if announce and is_new(copy):
                is_rival = any(_coincide(copy, loser) for loser in beaten)
                unconfirmed.append(replace(copy, choice=REJECTED) if is_rival else copy)
                announce(unconfirmed[-1])
            heard_until[copy.song] = max(heard_until.get(copy.song, -np.inf), copy.query_end)

    def until_failure() -> Iterator[np.ndarray]:
        """Yield the blocks, shape (samples,), and end at an error, which is kept."""
        try:
            yield from _with_glances(audio, songs, search, announce_new) if announce else audio
        except Exception as error:
            failures.append(error)

    pending: list[Copy] = []
    try:
        for block_count, (ended, pending_copies) in enumerate(
            search.steps(until_failure(), songs), 1
        ):
            pending = pending_copies()
            announce_new(copies := [*ended, *pending])
            waiting = [
                glimpse
                for glimpse in unconfirmed
                if not any(_overlap_in_same_song(glimpse, copy) for copy in copies)
            ]
            waiting = [_reject_if_taken(glimpse, copies) for glimpse in waiting]
            # What only a glance found is yielded too, so that every start has an end.
            settled_seconds = (block_count - 1) * block_seconds
            unconfirmed[:] = [
                glimpse for glimpse in waiting if glimpse.query_end >= settled_seconds
            ]
            yield from [
                *ended,
                *(glimpse for glimpse in waiting if glimpse.query_end < settled_seconds),
            ]
            playing([*pending, *unconfirmed], block_count * block_seconds)
    except Exception:
        yield from pending
        raise
    yield from unconfirmed
    if failures:
        raise failures[0]


def _reject_if_taken(glimpse: Copy, copies: Sequence[Copy]) -> Copy:
    """Reject what only a glance found, if the full search has chosen another copy there."""
    is_taken = any(copy.choice == CHOSEN and _coincide(glimpse, copy) for copy in copies)
    return replace(glimpse, choice=REJECTED) if is_taken else glimpse


def _overlap_in_same_song(copy: Copy, other: Copy) -> bool:
    return copy.song == other.song and shared_seconds(copy, other) > 0


def _coincide(copy: Copy, other: Copy) -> bool:
    """Tell whether the other copy covers more than half of this one."""
    return shared_seconds(copy, other) > (copy.query_end - copy.query_start) / 2


def _with_glances(
    audio: Iterable[np.ndarray],
    songs: Callable[[], Searchable],
    search: Search,
    on_copies: Callable[[Sequence[Copy]], None],
) -> Iterator[np.ndarray]:
    """Pass on the (samples,) blocks, and give `on_copies` the clear copies in the last seconds."""
    quick = replace(search, effort=EFFORTS["quick"], all_positions=False)
    rate, recent = songs().model.settings.sample_rate, []
    position = last_glance = 0
    for block in audio:
        recent.append(block)
        position += len(block)
        if position - last_glance >= STEP_SECONDS * rate:
            samples, last_glance = np.concatenate(recent)[-GLANCE_SECONDS * rate :], position
            recent = [samples]
            on_copies(
                [
                    copy.later((position - len(samples)) / rate)
                    for copy in quick.copies([samples], songs())
                ]
            )
        yield block
