"""The songs of a library that are copies of each other. Each is searched for all the others."""

import logging
import math
import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np

from timechroma.common.parallel import ordered_map
from timechroma.copies import CHOSEN, Copy, Tags
from timechroma.detector.extraction import inputs
from timechroma.detector.extraction.features import Features
from timechroma.detector.extraction.likeness import Likeness, likeness
from timechroma.detector.extraction.model import DetectorSettings
from timechroma.detector.jobs.passages import is_unchanged, passages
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
# If each has so many points that the other lacks, they only share a bed. Higher lists more of
# those, and lower drops copies with much reverb.
OWN_SHARE = 0.11
WHOLE_SHARE = 0.98  # of both, below which one is an edit of the other
EDIT_SHARE = 0.95  # of an edit that sounds alike; in music that loops, its cuts are not placed well
CUT_SECONDS = 1  # beside an edit's cuts, where it may fade or hold silence
SAME, EDIT, VERSION = "same", "edit", "version"


@dataclass(frozen=True, kw_only=True)
class Duplicate(Copy):
    """A row that spans all that two songs share, and the part of each that is covered.

    `relation` is "same" if they sound the same throughout, "edit" if one lacks or moves some of the
    other's passages, and "version" if they differ in sound, tempo or pitch. `alike_share` is how
    much of what they have in common sounds alike.
    """

    query: str
    query_share: float
    song_share: float
    relation: str = SAME
    alike_share: float = 1.0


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

    def load(path: str) -> Features | None:
        return songs.load(numbers[path])

    best: dict[frozenset[str], Duplicate] = {}
    unheard = 0
    answers = ordered_map(copies_in, songs.names, threads, ahead=32, pin=len(songs.names) > threads)
    for query, (copies, was_heard) in zip(songs.names.values(), answers, strict=True):
        unheard += not was_heard
        for pair in _pairs(query, copies, load, songs.model.settings):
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
    query: str,
    copies: Sequence[Copy],
    load: Callable[[str], Features | None],
    image: DetectorSettings,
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
        if not ((asked := load(query)) and (found := load(song))):  # removed meanwhile
            continue
        shares = _shares(asked, found, rows, image)
        if max(shares) >= LEAST_SHARE and (kinship := _kinship(asked, found, rows, image)):
            yield Duplicate(
                **asdict(replace(whole, choice=CHOSEN)),
                query=query,
                query_share=shares[0],
                song_share=shares[1],
                relation=kinship[0],
                alike_share=kinship[1],
            )


def _kinship(
    query: Features, song: Features, rows: Sequence[Copy], image: DetectorSettings
) -> tuple[str, float] | None:
    """The relation and the alike share. None if the two only share a part of their sound."""
    shared = passages(rows, query.seconds)
    is_whole = len(shared) == 1 and min(_shares(query, song, shared, image)) >= WHOLE_SHARE
    spare = 0 if is_whole else CUT_SECONDS
    sides = [_likenesses(query, song, own, spare, image) for own in shared if not own.reversed]
    owned = [np.concatenate([own.is_own for own in side]) for side in zip(*sides, strict=True)]
    if owned and all(own.sum() > OWN_SHARE * len(own) for own in owned):
        return None
    likenesses = [own for both in sides for own in both]
    alike = [own.is_alike for own in likenesses]
    share = float(sum(map(np.sum, alike)) / max(sum(map(len, alike)), 1))
    if not all(map(is_unchanged, shared)):
        return VERSION, share
    if all(own.is_same for own in likenesses):
        return SAME if is_whole else EDIT, 1.0
    is_mastered_alike = all(own.is_mastered_alike for own in likenesses)
    return EDIT if is_mastered_alike and not is_whole and share >= EDIT_SHARE else VERSION, share


def _likenesses(
    query: Features, song: Features, passage: Copy, spare: float, image: DetectorSettings
) -> tuple[Likeness, Likeness]:
    """Of the query's points, and of the song's, without so many seconds at each end."""
    step, shift = image.frame_seconds, passage.pitch_semitones / 12 * image.pitches_per_octave
    spare = min(spare, (passage.query_end - passage.query_start) / 3)
    song_spare = spare * passage.tempo
    in_query = (passage.query_start + spare) / step, (passage.query_end - spare) / step
    in_song = (passage.song_start + song_spare) / step, (passage.song_end - song_spare) / step
    return (
        likeness(query, in_query, song, in_song, -shift),
        likeness(song, in_song, query, in_query, shift),
    )


def _shares(
    query: Features, song: Features, rows: Sequence[Copy], image: DetectorSettings
) -> tuple[float, float]:
    return (
        _share(query, [(row.query_start, row.query_end) for row in rows], image),
        _share(song, [(row.song_start, row.song_end) for row in rows], image),
    )


def _share(song: Features, spans: Iterable[tuple[float, float]], image: DetectorSettings) -> float:
    """Of the time in which a song sounds. Silence can be neither found nor missed."""
    frames = song.frames if len(song.places) else np.zeros(1)
    times = np.unique((frames * image.frame_seconds).round(1))
    weights = np.minimum(np.diff(times, append=times[-1] + 0.1), SILENT_SECONDS)
    is_covered = np.any([(first <= times) & (times <= last) for first, last in spans], axis=0)
    return float(weights @ is_covered / weights.sum())


def _worth(pair: Duplicate) -> float:
    return (pair.query_share + pair.song_share) * pair.score
