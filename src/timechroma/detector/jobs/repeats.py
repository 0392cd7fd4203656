"""What comes again, across or within recordings.

Each recording is searched for a few partners of each stretch. The stretch on whose ends the most
partners agree is then searched for everywhere, which gives a group. What is left goes round again.
"""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from timechroma.audio.folders import list_audio
from timechroma.common.files import PathLike
from timechroma.common.parallel import ordered_map, usable_cores
from timechroma.copies import Copy
from timechroma.detector.extraction.features import Features, decode
from timechroma.detector.jobs.recordings import Recordings
from timechroma.detector.search.pipeline import Search
from timechroma.detector.search.settings import PLAIN
from timechroma.errors import AudioError, SettingsError

log = logging.getLogger(__name__)

# The least score of a partner, and of a later occurrence. Lower lists music that is only alike.
PARTNER_SCORE, OCCURRENCE_SCORE = 0.55, 0.4
SAME_SECONDS = 1  # ends this near agree
# An occurrence holds this share of its group's stretch. Lower takes in airings that were cut short.
WHOLE_SHARE = 0.75
# A stretch is a song's own loop if, in this time beside it, this share of the points have such a
# cosine with one inside. A higher share lists choruses, and a lower loses jingles amid like sound.
BESIDE_SECONDS, LOOP_SHARE, LOOP_COSINE = 8, 0.09, 0.4


@dataclass(frozen=True)
class Repeat:
    """One occurrence. Those of a group hold the same sound. Groups count from 1."""

    group: int
    file: str
    start: float
    end: float


class Span(NamedTuple):
    file: str
    start: float
    end: float

    @property
    def seconds(self) -> float:
        return self.end - self.start


def repeats(
    *paths: PathLike,
    shortest: float = 5,
    threads: int | None = None,
    progress: Callable[[int], object] = lambda steps: None,
    on_error: Callable[[AudioError], object] = lambda error: log.warning("%s", error),
) -> list[Repeat]:
    """The stretches of at least `shortest` seconds that occur twice or more in files and folders.

    A bad file goes to `on_error`, and the others go on. `progress` takes two steps for each file.
    """
    if not shortest >= 2:
        raise SettingsError("the shortest repeat must last at least 2 s")
    listing, threads = list_audio(paths), threads or usable_cores()
    for error in listing.errors:
        on_error(error)
    groups: list[list[Span]] = []
    with Recordings(listing.files, threads, progress, on_error) as recordings:
        candidates: list[Span] = []
        numbers = recordings.songs.names
        for own in ordered_map(lambda n: list(_candidates(recordings, n)), numbers, threads):
            candidates += own
            progress(1)
        least = shortest - SAME_SECONDS / 2
        while candidates := [span for span in candidates if span.seconds >= least]:
            tried, group = _group(recordings, _most_agreed(candidates), least, threads)
            _enter(group, groups)
            candidates = _less(candidates, [tried, *group])
    return [
        Repeat(n, *span) for n, group in enumerate(sorted(map(sorted, groups)), 1) for span in group
    ]


def _enter(group: Sequence[Span], groups: list[list[Span]]) -> None:
    """A changed occurrence can be missed among many plain ones. It then finds them, and joins."""
    taken = [span for earlier in groups for span in earlier]
    new = [span for span in group if not _is_taken(span, taken)]
    for earlier in groups:
        if any(_agree(one, other) for one in earlier for other in group):
            earlier += new
            return
    if len(new) > 1:
        groups.append(new)


def _agree(one: Span, other: Span) -> bool:
    apart = max(abs(one.start - other.start), abs(one.end - other.end))
    return one.file == other.file and apart < SAME_SECONDS


def _candidates(recordings: Recordings, number: int) -> Iterator[Span]:
    """A recording's stretches that have a partner, once for each partner."""
    file = recordings.songs.names[number]
    settings = recordings.songs.model.settings
    times = recordings.features[file].frames * settings.frame_seconds
    search = Search(PARTNER_SCORE, PLAIN, hidden={number: settings.patch_frames})
    for copy in search.copies(recordings.audio(file), recordings.songs):
        if not (copy.partial or (copy.song == file and _is_loop(recordings, copy))):
            yield _sounding(Span(file, copy.query_start, copy.query_end), times)


def _sounding(span: Span, times: np.ndarray) -> Span:
    """A row takes in the silence at a file's end. A repeat ends with its points, at these times."""
    own = times[
        slice(*np.searchsorted(times, [span.start + SAME_SECONDS, span.end - SAME_SECONDS]))
    ]
    if not len(own):
        return span
    first, last = float(own[0]), float(own[-1])
    return Span(
        span.file,
        first if first - span.start > 2 * SAME_SECONDS else span.start,
        last if span.end - last > 2 * SAME_SECONDS else span.end,
    )


def _is_loop(recordings: Recordings, copy: Copy) -> bool:
    """A loop follows itself at once, or lies in music that goes on with the same sounds."""
    spans = (copy.query_start, copy.query_end), (copy.song_start, copy.song_end)
    if max(spans)[0] - min(spans)[1] < 2 * SAME_SECONDS:
        return True
    song, frame = recordings.features[copy.song], recordings.songs.model.settings.frame_seconds
    return max(_share_beside(song, frame, *span) for span in spans) > LOOP_SHARE


def _share_beside(song: Features, frame_seconds: float, start: float, end: float) -> float:
    """On the likelier side, the share of the points that have a like one inside, at their pitch."""
    times, rows = song.frames * frame_seconds, song.rows

    def between(first: float, last: float) -> np.ndarray:
        return np.arange(*np.searchsorted(times, [first, last]))

    inside, shares = between(start, end)[-2000:], [0.0]
    near, far = SAME_SECONDS, SAME_SECONDS + BESIDE_SECONDS
    for beside in (between(start - far, start - near), between(end + near, end + far)):
        if len(beside) and len(inside):
            cosines = decode(song.codes[beside]) @ decode(song.codes[inside]).T
            is_alike = (cosines > LOOP_COSINE) & (np.abs(rows[beside, None] - rows[inside]) <= 1)
            shares.append(float(np.mean(is_alike.any(axis=1))))
    return max(shares)


def _agreeing(spans: Sequence[Span]) -> np.ndarray:
    """For each span of one file, how many have about its ends."""
    ends = np.array([span[1:] for span in spans])
    return np.array([(np.abs(ends - own).max(axis=1) < SAME_SECONDS).sum() for own in ends])


def _most_agreed(spans: Sequence[Span]) -> Span:
    """Of equals the longest, with the median ends of those that agree with it."""
    by_file = defaultdict(list)
    for span in spans:
        by_file[span.file].append(span)
    votes = [vote for own in by_file.values() for vote in zip(_agreeing(own), own, strict=True)]
    best = max(votes, key=lambda vote: (vote[0], vote[1].seconds))[1]
    near = [span[1:] for span in by_file[best.file] if _agree(span, best)]
    return Span(best.file, *np.median(near, axis=0).tolist())


def _group(
    recordings: Recordings, span: Span, least: float, threads: int
) -> tuple[Span, list[Span]]:
    """The part of a stretch that is one thing, and every occurrence of it."""
    search = Search(OCCURRENCE_SCORE, all_positions=True, threads=threads)
    found = search.copies(recordings.audio(*span), recordings.songs)
    found = [copy for copy in found if not (copy.reversed or copy.partial)]
    group: list[Span] = []
    for copy in sorted(found, key=lambda copy: -copy.score * (copy.query_end - copy.query_start)):
        before, after = copy.query_start, span.seconds - copy.query_end
        if before + after <= (1 - WHOLE_SHARE) * span.seconds:
            whole = Span(copy.song, copy.song_start, copy.song_end)
            group += [] if _is_taken(whole, group) else [whole]
    # Two things that often follow each other are told apart where one comes without the other.
    parts = [
        Span(span.file, span.start + copy.query_start, span.start + copy.query_end)
        for copy in found
        if least <= copy.query_end - copy.query_start <= span.seconds - least
        and copy.score >= PARTNER_SCORE
        and not _is_taken(Span(copy.song, copy.song_start, copy.song_end), group)
    ]
    if parts and _agreeing(parts).max() > 1:
        return _group(recordings, _most_agreed(parts), least, threads)
    return span, group


def _is_taken(span: Span, taken: Sequence[Span]) -> bool:
    return sum(own.seconds for own in _less([span], taken)) < WHOLE_SHARE * span.seconds


def _less(spans: Sequence[Span], taken: Sequence[Span]) -> list[Span]:
    """What is left of the spans outside those that are taken."""
    left = []
    for span in spans:
        start = span.start
        for other in sorted(other for other in taken if other.file == span.file):
            if other.start < span.end and start < other.end:
                left.append(Span(span.file, start, other.start))
                start = other.end
        left.append(Span(span.file, start, span.end))
    return [span for span in left if span.seconds > 0]
