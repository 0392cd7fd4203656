"""Search every audio track of a query."""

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

# A copy is dropped if other tracks' copies cover this share of it. A lower share drops copies that
# add more.
COVERED_SHARE = 0.8
# Earlier tracks get this head start in score, so that chance does not choose among equals.
SAME_SCORE = 0.1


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
    """Return the copies in one track, or in all, at the file's own times.

    A bad track fails the file only if all tracks are bad.
    """
    part = inputs.part_between(start, end)
    tracks = range(len(inputs.codecs(query)) or 1) if track is None else [track]
    copies, errors = [], {}
    for track_number in tracks:
        audio = inputs.stream(
            query, sample_rate, songs.model.settings, progress, track_number, part
        )
        try:
            track_copies = search.copies(audio, songs)
            copies += [
                replace(copy.later(start), query_track=track_number) for copy in track_copies
            ]
        except AudioError as error:
            errors[track_number] = error
    if len(errors) == len(tracks):
        raise errors[tracks[0]]
    for track_number, cause in errors.items():
        log.warning("%s (track %d; the others were searched)", cause, track_number)
    digest = inputs.file_digest(query) if copies else ""
    copies = [replace(copy, query_digest=digest) for copy in copies]
    return drop_repeated_copies(copies) if len(tracks) > 1 else copies


def drop_repeated_copies(copies: list[Copy]) -> list[Copy]:
    """Where tracks agree on a stretch, keep the copy that is the longest and surest."""

    def weight(copy: Copy) -> float:
        return (copy.query_end - copy.query_start) * (
            copy.score + SAME_SCORE / (1 + copy.query_track)
        )

    distinct: list[Copy] = []
    for copy in sorted(copies, key=weight, reverse=True):
        covered_seconds = sum(
            shared_seconds(copy, other) for other in distinct if _agree(copy, other)
        )
        if covered_seconds < COVERED_SHARE * (copy.query_end - copy.query_start):
            distinct.append(copy)
    return sorted(distinct, key=lambda copy: (copy.query_start, copy.song))


def _agree(copy: Copy, other: Copy) -> bool:
    """Tell whether two tracks hold the same song at the same tempo and pitch.

    Places in the song are not compared, because in a song that loops either track may pick any.
    """
    return (
        copy.song == other.song
        and copy.reversed == other.reversed
        and copy.query_track != other.query_track
        and abs(copy.tempo - other.tempo) < 0.02
        and abs(copy.pitch_semitones - other.pitch_semitones) < 0.5
    )
