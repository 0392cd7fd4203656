"""Follow plays and the clock through a logger's files, each of which begins where the last ends."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate, pairwise

from timechroma.audio.decoder import stream_audio
from timechroma.copies import Copy
from timechroma.detector.reporting.plays import (
    MAX_GAP_SECONDS,
    Play,
    follows_in_song,
    plays,
)
from timechroma.errors import AudioError

# A shorter file may be a clip, and clips that have nothing to do with each other often share a
# song. Its play therefore goes on in the next file only at the very place that the song has come
# to. After a longer file any place will do, because a song that loops fits at several.
MIN_PROGRAMME_SECONDS = 600
MEASURING_RATE = 8000


@dataclass(eq=False)
class JoinedPlay:
    """A joined play has the whole `play`, and its `parts` as the queries have them.

    The times of `play` count from the start of `query`, in which it begins.
    """

    query: str
    play: Play
    parts: list[tuple[str, Play]]


def file_seconds(path: str) -> float:
    """Return a file's length by decoding it, since the header of a capture is often wrong."""
    return sum(map(len, stream_audio(path, sample_rate=MEASURING_RATE))) / MEASURING_RATE


def in_recorded_order(files: Iterable[str]) -> list[str]:
    """Keep the files' order. If that is only the alphabet's, let part 10 come after part 9."""

    def with_numbers(path: str) -> list[str | int]:
        pieces = re.split("([0-9]+)", path)
        return [int(piece) if index % 2 else piece for index, piece in enumerate(pieces)]

    given = list(files)
    return sorted(given, key=with_numbers) if given == sorted(given) else given


def file_starts(files: Iterable[str]) -> dict[str, float]:
    """Return the seconds from the start of the first file to the start of each."""
    ordered = in_recorded_order(files)
    starts = accumulate(map(file_seconds, ordered[:-1]), initial=0.0)
    return dict(zip(ordered, starts, strict=False))


def plays_across_files(found: Mapping[str, Sequence[Copy]]) -> list[JoinedPlay]:
    """Return the plays of all queries in order. One that goes on in the next file comes once."""
    queries = in_recorded_order(found)
    joined_plays: list[JoinedPlay] = []
    # These plays are heard in the previous file. Each has that file's start on its own times.
    earlier: list[tuple[JoinedPlay, float]] = []
    for previous, query in pairwise(["", *queries]):
        current, previous_seconds = list[tuple[JoinedPlay, float]](), 0.0
        for part in plays(found[query]):
            for joined, file_start in earlier if part.start <= MAX_GAP_SECONDS else ():
                if not (songs := _common_versions(joined.play, part)):
                    continue
                previous_seconds = previous_seconds or _length(previous, found[previous])
                cut = file_start + previous_seconds
                is_programme = previous_seconds >= MIN_PROGRAMME_SECONDS
                if whole := _continued(joined.play, part.later(cut), songs, is_programme):
                    joined.play = whole
                    joined.parts.append((query, part))
                    earlier.remove((joined, file_start))
                    current.append((joined, cut))
                    break
            else:
                joined_plays.append(JoinedPlay(query, part, [(query, part)]))
                current.append((joined_plays[-1], 0.0))
        last_end = max((row.query_end for row in found[query]), default=0)
        earlier = [
            (joined, file_start)
            for joined, file_start in current
            if joined.play.end - file_start >= last_end - MAX_GAP_SECONDS
        ]
    return joined_plays


def _length(query: str, rows: Sequence[Copy]) -> float:
    """Return a query's seconds. One that is no longer there is taken to end with its last row."""
    if os.path.isfile(query):
        with suppress(AudioError):
            return file_seconds(query)
    return max(row.query_end for row in rows)


def _common_versions(first: Play, second: Play) -> list[str]:
    """Return the versions that may have played in both parts, with the longer part's choice first.

    The two sides of a cut were searched apart, so each may have chosen another version.
    """
    longer, shorter = sorted((first, second), key=lambda part: -part.seconds)
    ranked = dict.fromkeys([longer.song, shorter.song, *longer.versions])
    return [song for song in ranked if song in longer.versions and song in shorter.versions]


def _continued(first: Play, second: Play, songs: Sequence[str], is_programme: bool) -> Play | None:
    """Return two parts as one play of one of the `songs`, or None if they are two plays."""
    for song in songs:
        before, after = Play(first.versions[song]), second.versions[song]
        if before.is_continued_by(after[0]) and (
            is_programme or follows_in_song(before.last, after[0])
        ):
            versions = {other: first.versions[other] + second.versions[other] for other in songs}
            return Play(versions.pop(song), versions)
    return None
