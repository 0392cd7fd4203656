"""The songs of a library that are copies of each other. Each is searched for all the others."""

import logging
import math
import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np

from timechroma.common.parallel import ordered_map
from timechroma.copies import Copy, Tags
from timechroma.detector.extraction import inputs
from timechroma.detector.jobs.stored import stored_copies
from timechroma.detector.search.pipeline import Search
from timechroma.detector.search.settings import PLAIN
from timechroma.detector.storage.database.store import Entry
from timechroma.detector.storage.searchable import Searchable
from timechroma.errors import AudioError

log = logging.getLogger(__name__)

# Rows with a lower score do not count. Lower lists songs that are only alike.
LEAST_SCORE = 0.5
# So much of one of the two must be covered. Lower lists songs that share an intro.
LEAST_SHARE = 0.4
VERSION_SHARE = 0.6  # of both, from which neither only lies inside the other
SILENT_SECONDS = 1  # without a point


@dataclass(frozen=True, kw_only=True)
class Duplicate(Copy):
    """A row that spans all that two songs share, and the part of each that is covered."""

    query: str
    query_share: float
    song_share: float


def duplicates(
    songs: Searchable, threads: int, progress: Callable[[int], object]
) -> list[Duplicate]:
    """Each pair once."""

    def copies_in(song: int) -> tuple[list[Copy], bool]:
        path, search = songs.names[song], Search(effort=PLAIN, hidden={song: math.inf})
        try:
            if os.path.isabs(path):
                return search.copies(inputs.stream(path, None, songs.model.settings), songs), True
        except AudioError:
            pass
        features = songs.load(song)
        return list(stored_copies(song, features, songs)) if features else [], False

    numbers = {path: song for song, path in songs.names.items()}

    def share(path: str, spans: Iterable[tuple[float, float]]) -> float:
        """Of the time in which a song sounds. Silence can be neither found nor missed."""
        features = songs.load(numbers[path])
        frames = features.frames if features and len(features.places) else np.zeros(1)
        times = np.unique((frames * songs.model.settings.frame_seconds).round(1))
        weights = np.minimum(np.diff(times, append=times[-1] + 0.1), SILENT_SECONDS)
        is_covered = np.any([(first <= times) & (times <= last) for first, last in spans], axis=0)
        return float(weights @ is_covered / weights.sum())

    best: dict[frozenset[str], Duplicate] = {}
    unheard = 0
    answers = ordered_map(copies_in, songs.names, threads, ahead=32, pin=len(songs.names) > threads)
    for query, (copies, was_heard) in zip(songs.names.values(), answers, strict=True):
        unheard += not was_heard
        for pair in _pairs(query, copies, share):
            key = frozenset((pair.query, pair.song))
            best[key] = max(best.get(key, pair), pair, key=_worth)
        progress(1)
    if unheard:
        log.warning(
            "%d of %d originals cannot be read, so their stored points were compared; between two "
            "such songs, a change of tempo or speed can be missed",
            unheard,
            len(songs.names),
        )
    return sorted(best.values(), key=lambda pair: (pair.query, pair.song))


def identical(path: str, song: Entry, tags: Tags) -> Duplicate:
    """A file that `add` knew for this song."""
    whole = Copy(song.path, 0.0, song.seconds, 0.0, song.seconds, 1.0, 0.0, 1.0, 0, False, *tags)
    whole = replace(whole, recording=song.path, song_seconds=song.seconds)
    return Duplicate(**asdict(whole), query=path, query_share=1.0, song_share=1.0)


def groups(pairs: Sequence[Duplicate]) -> list[list[Duplicate]]:
    """Versions of one recording are a group. A song that only lies inside another joins that
    one's group, and links it to no other."""
    leaders: dict[str, str] = {}

    def leader(song: str) -> str:
        return leader(leaders[song]) if song in leaders else song

    for pair in pairs:
        one, other = leader(pair.query), leader(pair.song)
        if one != other and min(pair.query_share, pair.song_share) >= VERSION_SHARE:
            leaders[one] = other
    gathered = defaultdict(list)
    for pair in pairs:
        gathered[leader(pair.query if pair.query_share < pair.song_share else pair.song)].append(
            pair
        )
    return list(gathered.values())


def _pairs(
    query: str, copies: Sequence[Copy], share: Callable[[str, Iterable[tuple[float, float]]], float]
) -> Iterator[Duplicate]:
    by_song = defaultdict(list)
    for copy in copies:
        if copy.score >= LEAST_SCORE and not copy.partial:
            by_song[copy.song].append(copy)
    for song, rows in by_song.items():
        longest = max(rows, key=lambda row: row.query_end - row.query_start)
        whole = replace(
            longest,
            query_start=min(row.query_start for row in rows),
            query_end=max(row.query_end for row in rows),
            song_start=min(row.song_start for row in rows),
            song_end=max(row.song_end for row in rows),
        )
        of_query = share(query, ((row.query_start, row.query_end) for row in rows))
        of_song = share(song, ((row.song_start, row.song_end) for row in rows))
        if max(of_query, of_song) >= LEAST_SHARE:
            yield Duplicate(**asdict(whole), query=query, query_share=of_query, song_share=of_song)


def _worth(pair: Duplicate) -> float:
    return (pair.query_share + pair.song_share) * pair.score
