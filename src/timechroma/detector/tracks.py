"""Searching every audio track of a query."""

import logging
from collections.abc import Callable
from dataclasses import replace

from timechroma.copies import Copy, shared_seconds
from timechroma.detector.extraction import inputs
from timechroma.detector.extraction.inputs import Audio
from timechroma.detector.search.pipeline import Search
from timechroma.detector.storage.searchable import Searchable
from timechroma.errors import AudioError

log = logging.getLogger(__name__)

COVERED_SHARE = 0.8  # of a row that another track's must cover; lower drops rows that add more
SAME_SCORE = 0.1  # a head start for earlier tracks, so that chance does not choose among equals


def search_tracks(
    query: Audio,
    songs: Searchable,
    search: Search,
    *,
    sample_rate: float | None,
    track: int | None,
    progress: Callable[[int], object] = lambda seconds: None,
    start: float = 0,
    end: float | None = None,
) -> list[Copy]:
    """The copies in one track, or in all, at the file's own times.

    A bad track fails the file only if all are bad.
    """
    part = inputs.part_between(start, end)
    tracks = range(len(inputs.codecs(query)) or 1) if track is None else [track]
    copies, errors = [], {}
    for number in tracks:
        audio = inputs.stream(query, sample_rate, songs.model.settings, progress, number, part)
        try:
            found = search.copies(audio, songs)
            copies += [replace(copy.later(start), query_track=number) for copy in found]
        except AudioError as error:
            errors[number] = error
    if len(errors) == len(tracks):
        raise errors[tracks[0]]
    for number, cause in errors.items():
        log.warning("%s (track %d; the others were searched)", cause, number)
    return once_each(copies) if len(tracks) > 1 else copies


def once_each(copies: list[Copy]) -> list[Copy]:
    """Where tracks agree on a stretch, keep the row that says the most."""

    def worth(copy: Copy) -> float:
        return (copy.query_end - copy.query_start) * (
            copy.score + SAME_SCORE / (1 + copy.query_track)
        )

    kept: list[Copy] = []
    for copy in sorted(copies, key=worth, reverse=True):
        covered = sum(shared_seconds(copy, other) for other in kept if _agree(copy, other))
        if covered < COVERED_SHARE * (copy.query_end - copy.query_start):
            kept.append(copy)
    return sorted(kept, key=lambda copy: (copy.query_start, copy.song))


def _agree(one: Copy, other: Copy) -> bool:
    """Places in the song are not compared: in a song that loops, either track may pick any."""
    return (
        one.song == other.song
        and one.reversed == other.reversed
        and one.query_track != other.query_track
        and abs(one.tempo - other.tempo) < 0.02
        and abs(one.pitch_semitones - other.pitch_semitones) < 0.5
    )
