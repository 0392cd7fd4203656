"""Find what comes again, across or within recordings.

Each recording is searched for a few partners of each stretch: other places that hold its sound. The
stretch on whose ends the most partners agree is then searched for everywhere, which gives a group.
This is repeated with the stretches that are left.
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
from timechroma.detector.extraction.features import Features, decode, split
from timechroma.detector.jobs.recordings import Recordings
from timechroma.detector.search.pipeline import Search
from timechroma.detector.search.settings import PLAIN
from timechroma.errors import AudioError, SettingsError

log = logging.getLogger(__name__)

# These are the minimum scores of a partner and of a later occurrence. Lower ones list music that is
# only alike.
PARTNER_SCORE, OCCURRENCE_SCORE = 0.55, 0.4
SAME_SECONDS = 1  # Two ends agree if they are this near.
# An occurrence holds this share of its group's stretch. A lower share takes in airings that were
# cut short.
WHOLE_SHARE = 0.75
# A stretch is a loop within a song if, in this time beside it, this share of the points have such a
# cosine with one inside. A higher share lists choruses, and a lower one loses jingles amid like
# sound.
BESIDE_SECONDS, LOOP_SHARE, LOOP_COSINE = 8, 0.09, 0.4
# A stretch comes again at once if this share of its points do. One that comes more often than this
# in a row is a loop.
IN_A_ROW_SHARE, MAX_IN_A_ROW = 0.4, 4
MAX_INSIDE_POINTS, MAX_VOTING_POINTS = 2000, 100  # These bound the work for a long stretch.


@dataclass(frozen=True)
class Repeat:
    """A repeat is one occurrence of a stretch that comes again in recordings.

    Attributes
    ----------
    group : int
        The occurrences of a group hold the same sound. Groups count from 1.
    file : str
        The recording's path.
    start, end : float
        The stretch of the recording, in seconds.

    Examples
    --------
    >>> import timechroma
    >>> repeat = timechroma.repeats("my-music/1.wav", "mix.wav")[-1]
    >>> repeat.group, repeat.file, round(repeat.start), round(repeat.end)
    (1, 'my-music/1.wav', 5, 25)
    """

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
    """Find the stretches that occur twice or more, across or within recordings.

    A song's own loops are left out. This needs no library, but 127 MB of temporary disk for each
    hour of audio.

    Parameters
    ----------
    *paths : path
        Audio files, and folders that hold them.
    shortest : float
        The minimum length of a repeat in seconds. It must be at least 2.
    threads : int, optional
        How many threads to use. By default there is one for each usable core.
    progress : callable, optional
        It is called with 1 after each step. A file takes two steps: it is read, and searched.
    on_error : callable, optional
        It is called with the `AudioError` of each bad file, and the other files go on. By default
        it logs a warning.

    Returns
    -------
    list of Repeat
        One for each occurrence, ordered by group, file and time.

    Raises
    ------
    SettingsError
        If `shortest` is under 2 seconds.

    Examples
    --------
    >>> import timechroma
    >>> for repeat in timechroma.repeats("my-music/1.wav", "mix.wav"):
    ...     print(repeat.group, repeat.file, round(repeat.start), round(repeat.end))
    1 mix.wav 0 18
    1 my-music/1.wav 5 25
    """
    if not shortest >= 2:
        raise SettingsError("the shortest repeat must last at least 2 s")
    listing, threads = list_audio(paths), threads or usable_cores()
    for error in listing.errors:
        on_error(error)
    groups: list[list[Span]] = []
    with Recordings(listing.files, threads, progress, on_error) as recordings:
        unexplained: list[Span] = []
        song_ids = recordings.songs.names
        for spans in ordered_map(
            lambda song: list(_partnered_spans(recordings, song)), song_ids, threads
        ):
            unexplained += spans
            progress(1)
        min_seconds = shortest - SAME_SECONDS / 2
        while unexplained := [span for span in unexplained if span.seconds >= min_seconds]:
            tried, group = _find_group(recordings, _most_agreed(unexplained), min_seconds, threads)
            _add_group(group, groups)
            unexplained = _subtract(unexplained, [tried, *group])
    return [
        Repeat(number, *span)
        for number, group in enumerate(sorted(map(sorted, groups)), 1)
        for span in group
    ]


def _add_group(group: Sequence[Span], groups: list[list[Span]]) -> None:
    """Add a group to the others, or join it to one that has an occurrence in common with it.

    A changed occurrence can be missed among many plain ones. Its own search then finds them.
    """
    taken = [span for earlier in groups for span in earlier]
    new = [span for span in group if not _is_taken(span, taken)]
    for earlier in groups:
        if any(_agree(known, span) for known in earlier for span in group):
            earlier += new
            return
    if len(new) > 1:
        groups.append(new)


def _agree(span: Span, other: Span) -> bool:
    apart = max(abs(span.start - other.start), abs(span.end - other.end))
    return span.file == other.file and apart < SAME_SECONDS


def _partnered_spans(recordings: Recordings, song: int) -> Iterator[Span]:
    """Yield a recording's stretches that have a partner, once for each partner."""
    file = recordings.songs.names[song]
    settings = recordings.songs.model.settings
    times = recordings.features[file].frames * settings.frame_seconds
    search = Search(PARTNER_SCORE, PLAIN, hidden={song: settings.patch_frames})
    for copy in search.copies(recordings.audio(file), recordings.songs):
        if not (copy.partial or (copy.song == file and _is_loop(recordings, copy))):
            yield _trim_silence(Span(file, copy.query_start, copy.query_end), times)


def _trim_silence(span: Span, point_times: np.ndarray) -> Span:
    """Trim a span to its points, because a copy takes in the silence at a file's end.

    `point_times` has shape (points,), and is in seconds.
    """
    inner_times = point_times[
        slice(*np.searchsorted(point_times, [span.start + SAME_SECONDS, span.end - SAME_SECONDS]))
    ]
    if not len(inner_times):
        return span
    first, last = float(inner_times[0]), float(inner_times[-1])
    return Span(
        span.file,
        first if first - span.start > 2 * SAME_SECONDS else span.start,
        last if span.end - last > 2 * SAME_SECONDS else span.end,
    )


def _is_loop(recordings: Recordings, copy: Copy) -> bool:
    """Tell whether a copy within one recording is a song's loop, and not a thing that comes again.

    It is one if its two places lie in one unbroken run, or if its sounds go on beside both. An
    advert that is aired twice in a row is such a run too, but it has other sound on both sides.
    """
    song = recordings.features[copy.song]
    frame_seconds = recordings.songs.model.settings.frame_seconds
    first, second = sorted([(copy.query_start, copy.query_end), (copy.song_start, copy.song_end)])
    if second[0] - first[1] < 2 * SAME_SECONDS:
        return True
    (first_start, first_end), (second_start, second_end) = (
        [_end_of_run(song, frame_seconds, *span, side) for side in (-1, 1)]
        for span in (first, second)
    )
    is_one_run = (first_end or first[1]) + 2 * SAME_SECONDS > (
        second[0] if second_start is None else second_start
    )
    return is_one_run or (None in (first_start, first_end) and None in (second_start, second_end))


def _end_of_run(
    song: Features, frame_seconds: float, start: float, end: float, side: int
) -> float | None:
    """Return the second at which other sound follows on one side of a stretch and its repetitions.

    `side` is −1 for the time before the stretch, and 1 for that after it. The result is None if
    like sound goes on there.
    """
    for _ in range(MAX_IN_A_ROW):
        if _share_beside(song, frame_seconds, start, end, side) <= LOOP_SHARE:
            return start if side < 0 else end
        if not (step := _step_to_next(song, frame_seconds, start, end, side)):
            break
        start, end = start + step, end + step
    return None


def _share_beside(
    song: Features, frame_seconds: float, start: float, end: float, side: int
) -> float:
    """Return the share of the points beside a stretch that have a like one inside, at their pitch.

    The stretch's ends are left out, because they may hold some of what lies beside it.
    """
    margin = min(2 * SAME_SECONDS, (end - start) / 4)
    near = start - SAME_SECONDS if side < 0 else end + SAME_SECONDS
    beside = song.points_between(
        near / frame_seconds, (near + side * BESIDE_SECONDS) / frame_seconds
    )
    inside = song.points_between((start + margin) / frame_seconds, (end - margin) / frame_seconds)
    inside = inside[-MAX_INSIDE_POINTS:]
    if not (len(beside) and len(inside)):
        return 0
    return float(np.mean(_are_alike(song, beside, inside).any(axis=1)))


def _step_to_next(
    song: Features, frame_seconds: float, start: float, end: float, side: int
) -> float:
    """Return the seconds from a stretch to the same sound next to it on one side, or else 0."""
    inside = song.points_between(start / frame_seconds, end / frame_seconds)
    inside = inside[:: len(inside) // MAX_VOTING_POINTS + 1]
    shortest, longest = (
        round((end - start + gap) / frame_seconds) for gap in (-2 * SAME_SECONDS, BESIDE_SECONDS)
    )
    votes = np.zeros(longest - shortest + 1)
    for point, frame in zip(inside, split(song.places[inside])[0], strict=True):
        others = song.points_between(frame + side * shortest, frame + side * longest)
        alike = others[_are_alike(song, np.array([point]), others)[0]]
        steps = side * (split(song.places[alike])[0] - frame) - shortest
        # The same sound may fall between two frames, so a point also votes for the steps beside.
        votes[np.clip(steps[:, None] + [-1, 0, 1], 0, len(votes) - 1)] += 1
    if votes.max() <= IN_A_ROW_SHARE * len(inside):
        return 0
    return side * (shortest + int(votes.argmax())) * frame_seconds


def _are_alike(song: Features, points: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Tell which points are alike and at one pitch. The shape is (points, others)."""
    cosines = decode(song.codes[points]) @ decode(song.codes[others]).T
    rows, other_rows = (split(song.places[indices])[1] for indices in (points, others))
    return (cosines > LOOP_COSINE) & (np.abs(rows[:, None] - other_rows) <= 1)


def _count_agreeing(spans: Sequence[Span]) -> np.ndarray:
    """Count for each span of one file how many have about its ends. The shape is (spans,)."""
    ends = np.array([span[1:] for span in spans])
    return np.array(
        [(np.abs(ends - span_ends).max(axis=1) < SAME_SECONDS).sum() for span_ends in ends]
    )


def _most_agreed(spans: Sequence[Span]) -> Span:
    """Choose the span with which the most agree, and give it the median ends of those.

    Among equals, the longest is chosen.
    """
    by_file = defaultdict(list)
    for span in spans:
        by_file[span.file].append(span)
    votes = [
        vote
        for file_spans in by_file.values()
        for vote in zip(_count_agreeing(file_spans), file_spans, strict=True)
    ]
    best = max(votes, key=lambda vote: (vote[0], vote[1].seconds))[1]
    near = [span[1:] for span in by_file[best.file] if _agree(span, best)]
    return Span(best.file, *np.median(near, axis=0).tolist())


def _find_group(
    recordings: Recordings, span: Span, min_seconds: float, threads: int
) -> tuple[Span, list[Span]]:
    """Return the part of a stretch that is one thing, and every occurrence of that part."""
    search = Search(OCCURRENCE_SCORE, all_positions=True, threads=threads)
    copies = search.copies(recordings.audio(*span), recordings.songs)
    copies = [copy for copy in copies if not (copy.reversed or copy.partial)]
    group: list[Span] = []
    for copy in sorted(copies, key=lambda copy: -copy.score * (copy.query_end - copy.query_start)):
        before, after = copy.query_start, span.seconds - copy.query_end
        if before + after <= (1 - WHOLE_SHARE) * span.seconds:
            whole = Span(copy.song, copy.song_start, copy.song_end)
            if not _is_taken(whole, group):
                group.append(whole)
    # Two things that often follow each other are told apart where one comes without the other.
    parts = [
        Span(span.file, span.start + copy.query_start, span.start + copy.query_end)
        for copy in copies
        if min_seconds <= copy.query_end - copy.query_start <= span.seconds - min_seconds
        and copy.score >= PARTNER_SCORE
        and not _is_taken(Span(copy.song, copy.song_start, copy.song_end), group)
    ]
    if parts and _count_agreeing(parts).max() > 1:
        return _find_group(recordings, _most_agreed(parts), min_seconds, threads)
    for occurrence in _occurrences_of_middle(recordings, span, search):
        if not _is_taken(occurrence, group):
            group.append(occurrence)
    return span, group


def _occurrences_of_middle(recordings: Recordings, span: Span, search: Search) -> Iterator[Span]:
    """Yield the places that hold a stretch without its ends, each widened by those ends.

    An end may hold a moment of what was aired next to the stretch. The stretch then fits where it
    was cut so much better than elsewhere that a search for all of it gives only that place.
    """
    margin = min(2 * SAME_SECONDS, (1 - WHOLE_SHARE) / 2 * span.seconds)
    middle = Span(span.file, span.start + margin, span.end - margin)
    for copy in search.copies(recordings.audio(*middle), recordings.songs):
        is_whole = copy.query_end - copy.query_start > middle.seconds - SAME_SECONDS / 2
        if is_whole and not (copy.reversed or copy.partial):
            start, end = copy.song_start - margin * copy.tempo, copy.song_end + margin * copy.tempo
            yield Span(copy.song, max(start, 0), min(end, copy.song_seconds))


def _is_taken(span: Span, taken: Sequence[Span]) -> bool:
    """Tell whether the taken spans leave too little of a span for a new occurrence."""
    return sum(rest.seconds for rest in _subtract([span], taken)) < WHOLE_SHARE * span.seconds


def _subtract(spans: Sequence[Span], taken: Sequence[Span]) -> list[Span]:
    """Return what is left of the spans outside those that are taken."""
    remaining = []
    for span in spans:
        start = span.start
        for other in sorted(other for other in taken if other.file == span.file):
            if other.start < span.end and start < other.end:
                remaining.append(Span(span.file, start, other.start))
                start = other.end
        remaining.append(Span(span.file, start, span.end))
    return [span for span in remaining if span.seconds > 0]
