"""Find the songs of a library that are copies of each other. Each is searched for all the rest."""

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

# Copies with a lower score do not count. A lower value lists songs that are only alike.
MIN_SCORE = 0.5
# This share of one of the two songs must be covered. A lower one lists songs that share an intro.
MIN_SHARE = 0.4
VERSION_SHARE = 0.6  # If this share of both songs is covered, neither merely lies inside the other.
SILENT_SECONDS = 1  # A longer time without a point counts as silence.
# If each song has this share of points that the other lacks, they only share a backing. A higher
# share lists more of those, and a lower one drops copies with much reverb.
EXCLUSIVE_SHARE = 0.11
WHOLE_SHARE = 0.98  # If less of either song is covered, one is an edit of the other.
# This share of an edit must sound alike. It is under 1 because, in music that loops, the cuts are
# not placed well.
EDIT_SHARE = 0.95
CUT_SECONDS = 1  # This time beside an edit's cuts is ignored, as it may fade or hold silence.
SAME, EDIT, VERSION = "same", "edit", "version"


@dataclass(frozen=True, kw_only=True)
class Duplicate(Copy):
    """A duplicate is a pair of songs in a library that are copies of each other.

    It is a `Copy` that spans all that the two share, with these further attributes.

    Attributes
    ----------
    query : str
        The path of one song of the pair. `song` is the other.
    query_share, song_share : float
        The part of each song that is covered, from 0 to 1. Silence does not count.
    relation : {"same", "edit", "version"}
        It is "same" if they sound the same throughout, "edit" if one lacks or moves some of the
        other's passages, and "version" if they differ in sound, tempo or pitch.
    alike_share : float
        How much of what they have in common sounds alike, from 0 to 1.

    Examples
    --------
    >>> import timechroma
    >>> with timechroma.Library("songs.library", create=True) as library:
    ...     additions = library.add("my-music/1.wav", "mix.wav")
    ...     (pair,) = library.duplicates()
    >>> pair.relation, sorted([round(pair.query_share, 1), round(pair.song_share, 1)])
    ('version', [0.5, 1.0])
    """

    query: str
    query_share: float
    song_share: float
    relation: str = SAME
    alike_share: float = 1.0


def duplicates(
    songs: Searchable, threads: int, progress: Callable[[int], object]
) -> list[Duplicate]:
    """Return each pair of duplicates once, from the direction that gives the stronger match."""

    def copies_in(song: int) -> tuple[list[Copy], bool]:
        """Return the copies of other songs in a song, and whether its file could be read."""
        path, search = songs.names[song], Search(effort=PLAIN, hidden={song: math.inf})
        try:
            if os.path.isabs(path):
                return search.copies(inputs.stream(path, None, songs.model.settings), songs), True
        except AudioError:
            pass
        features = songs.load(song)
        return list(stored_copies(song, features, songs)) if features else [], False

    song_ids = {path: song for song, path in songs.names.items()}

    def load(path: str) -> Features | None:
        return songs.load(song_ids[path])

    best_pairs: dict[frozenset[str], Duplicate] = {}
    unreadable = 0
    answers = ordered_map(copies_in, songs.names, threads, ahead=32, pin=len(songs.names) > threads)
    for query, (copies, was_read) in zip(songs.names.values(), answers, strict=True):
        unreadable += not was_read
        for pair in _pairs(query, copies, load, songs.model.settings):
            key = frozenset((pair.query, pair.song))
            best_pairs[key] = max(best_pairs.get(key, pair), pair, key=_strength)
        progress(1)
    if unreadable:
        log.warning(
            "%d of %d originals cannot be read, so their stored points were compared; between two "
            "such songs, a change of tempo or speed can be missed",
            unreadable,
            len(songs.names),
        )
    return sorted(best_pairs.values(), key=lambda pair: (pair.query, pair.song))


def identical(path: str, song: Entry, tags: Tags) -> Duplicate:
    """Return the pair of a song and a file that `add` recognised as that song."""
    whole = Copy(song.path, 0.0, song.seconds, 0.0, song.seconds, 1.0, 0.0, 1.0, 0, False, *tags)
    whole = replace(whole, recording=song.path, song_seconds=song.seconds)
    return Duplicate(**asdict(whole), query=path, query_share=1.0, song_share=1.0)


def groups(pairs: Sequence[Duplicate]) -> list[list[Duplicate]]:
    """Group the pairs, so that the versions of one recording are together.

    A song that only lies inside another joins that one's group, and links it to no other.
    """
    leaders: dict[str, str] = {}

    def leader(song: str) -> str:
        return leader(leaders[song]) if song in leaders else song

    for pair in pairs:
        query_leader, song_leader = leader(pair.query), leader(pair.song)
        if query_leader != song_leader and min(pair.query_share, pair.song_share) >= VERSION_SHARE:
            leaders[query_leader] = song_leader
    by_leader = defaultdict(list)
    for pair in pairs:
        longer_song = pair.query if pair.query_share < pair.song_share else pair.song
        by_leader[leader(longer_song)].append(pair)
    return list(by_leader.values())


def _pairs(
    query: str,
    copies: Sequence[Copy],
    load: Callable[[str], Features | None],
    settings: DetectorSettings,
) -> Iterator[Duplicate]:
    """Yield a pair for each song whose copies in the query make the two duplicates."""
    by_song = defaultdict(list)
    for copy in copies:
        if copy.score >= MIN_SCORE and not copy.partial:
            by_song[copy.song].append(copy)
    for song, song_copies in by_song.items():
        longest = max(song_copies, key=lambda copy: copy.query_end - copy.query_start)
        whole = replace(
            longest,
            query_start=min(copy.query_start for copy in song_copies),
            query_end=max(copy.query_end for copy in song_copies),
            song_start=min(copy.song_start for copy in song_copies),
            song_end=max(copy.song_end for copy in song_copies),
        )
        if not ((query_features := load(query)) and (song_features := load(song))):
            continue  # One of the two was removed meanwhile.
        shares = _covered_shares(query_features, song_features, song_copies, settings)
        if max(shares) >= MIN_SHARE and (
            relation := _relation(query_features, song_features, song_copies, settings)
        ):
            yield Duplicate(
                **asdict(replace(whole, choice=CHOSEN)),
                query=query,
                query_share=shares[0],
                song_share=shares[1],
                relation=relation[0],
                alike_share=relation[1],
            )


def _relation(
    query: Features, song: Features, copies: Sequence[Copy], settings: DetectorSettings
) -> tuple[str, float] | None:
    """Return the relation and the alike share, or None if only a part of the sound is shared."""
    shared = passages(copies, query.seconds)
    is_whole = (
        len(shared) == 1 and min(_covered_shares(query, song, shared, settings)) >= WHOLE_SHARE
    )
    margin = 0 if is_whole else CUT_SECONDS
    by_passage = [
        _likenesses(query, song, passage, margin, settings)
        for passage in shared
        if not passage.reversed
    ]
    # For the query and for the song, these flags mark the points that the other lacks.
    exclusive = [
        np.concatenate([part.is_unique for part in side]) for side in zip(*by_passage, strict=True)
    ]
    if exclusive and all(flags.sum() > EXCLUSIVE_SHARE * len(flags) for flags in exclusive):
        return None
    likenesses = [part for both in by_passage for part in both]
    alike = [part.is_alike for part in likenesses]
    share = float(sum(map(np.sum, alike)) / max(sum(map(len, alike)), 1))
    if not all(map(is_unchanged, shared)):
        return VERSION, share
    if all(part.is_same for part in likenesses):
        return SAME if is_whole else EDIT, 1.0
    is_mastered_alike = all(part.is_mastered_alike for part in likenesses)
    return EDIT if is_mastered_alike and not is_whole and share >= EDIT_SHARE else VERSION, share


def _likenesses(
    query: Features, song: Features, passage: Copy, margin: float, settings: DetectorSettings
) -> tuple[Likeness, Likeness]:
    """Compare the query's points with the song's, and the song's with the query's.

    `margin` seconds are left out at each end of the passage.
    """
    step, shift = settings.frame_seconds, passage.pitch_semitones / 12 * settings.pitches_per_octave
    margin = min(margin, (passage.query_end - passage.query_start) / 3)
    song_margin = margin * passage.tempo
    in_query = (passage.query_start + margin) / step, (passage.query_end - margin) / step
    in_song = (passage.song_start + song_margin) / step, (passage.song_end - song_margin) / step
    return (
        likeness(query, in_query, song, in_song, -shift),
        likeness(song, in_song, query, in_query, shift),
    )


def _covered_shares(
    query: Features, song: Features, copies: Sequence[Copy], settings: DetectorSettings
) -> tuple[float, float]:
    """Return the shares of the query and of the song that the copies cover."""
    return (
        _covered_share(query, [(copy.query_start, copy.query_end) for copy in copies], settings),
        _covered_share(song, [(copy.song_start, copy.song_end) for copy in copies], settings),
    )


def _covered_share(
    song: Features, spans: Iterable[tuple[float, float]], settings: DetectorSettings
) -> float:
    """Return the share of a song's sounding time that the spans cover.

    Silence does not count, because it can be neither found nor missed.
    """
    frames = song.frames if len(song.places) else np.zeros(1)
    times = np.unique((frames * settings.frame_seconds).round(1))
    weights = np.minimum(np.diff(times, append=times[-1] + 0.1), SILENT_SECONDS)
    is_covered = np.any([(first <= times) & (times <= last) for first, last in spans], axis=0)
    return float(weights @ is_covered / weights.sum())


def _strength(pair: Duplicate) -> float:
    return (pair.query_share + pair.song_share) * pair.score
