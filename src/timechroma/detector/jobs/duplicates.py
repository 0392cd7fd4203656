"""The songs of a library that are copies of each other. Each is searched for all the others."""

import logging
import math
import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace

from timechroma.common.parallel import ordered_map
from timechroma.copies import Copy
from timechroma.detector.extraction import inputs
from timechroma.detector.jobs.plays import covered
from timechroma.detector.jobs.stored import stored_copies
from timechroma.detector.search.pipeline import Search
from timechroma.detector.search.settings import PLAIN
from timechroma.detector.storage.searchable import Searchable
from timechroma.errors import AudioError

log = logging.getLogger(__name__)

# Rows with a lower score do not count. Lower lists songs that are only alike.
LEAST_SCORE = 0.5
# So much of one of the two must be covered. Lower lists songs that share an intro.
LEAST_SHARE = 0.4


@dataclass(frozen=True, kw_only=True)
class Duplicate(Copy):
    """A row that spans all that two songs share, and the part of each that is covered."""

    query: str
    query_share: float
    song_share: float


def duplicates(
    songs: Searchable, seconds: dict[str, float], threads: int, progress: Callable[[int], object]
) -> list[Duplicate]:
    """Each pair once. `seconds` has every song's length."""

    def copies_in(song: int) -> tuple[list[Copy], bool]:
        path, search = songs.names[song], Search(effort=PLAIN, hidden={song: math.inf})
        try:
            if os.path.isabs(path):
                return search.copies(inputs.stream(path, None, songs.model.settings), songs), True
        except AudioError:
            pass
        features = songs.load(song)
        return list(stored_copies(song, features, songs)) if features else [], False

    best: dict[frozenset[str], Duplicate] = {}
    unheard = 0
    answers = ordered_map(copies_in, songs.names, threads, ahead=32, pin=len(songs.names) > threads)
    for query, (copies, was_heard) in zip(songs.names.values(), answers, strict=True):
        unheard += not was_heard
        for pair in _pairs(query, copies, seconds):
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


def groups(pairs: Iterable[Duplicate]) -> list[list[Duplicate]]:
    """The pairs, gathered wherever they have a song in common."""
    group_of: dict[str, list[Duplicate]] = {}
    for pair in pairs:
        own, other = (group_of.get(song, []) for song in (pair.query, pair.song))
        own += [pair] if other is own else [*other, pair]
        for member in [pair] if other is own else [*other, pair]:
            group_of[member.query] = group_of[member.song] = own
    return list({id(group): group for group in group_of.values()}.values())


def _pairs(query: str, copies: Sequence[Copy], seconds: dict[str, float]) -> Iterator[Duplicate]:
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
        query_share = covered((row.query_start, row.query_end) for row in rows) / seconds[query]
        song_share = covered((row.song_start, row.song_end) for row in rows) / seconds[song]
        if max(query_share, song_share) >= LEAST_SHARE:
            yield Duplicate(
                **asdict(whole),
                query=query,
                query_share=min(query_share, 1.0),
                song_share=min(song_share, 1.0),
            )


def _worth(pair: Duplicate) -> float:
    return (pair.query_share + pair.song_share) * pair.score
