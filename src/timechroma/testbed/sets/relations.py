"""This module works out how the songs of a test set are related.

Songs of one collection are similar. Whether two share recorded sound is judged on their waveforms,
and not by any system. Whole songs are too long to compare, so the systems' rows say where to look.
"""

from collections.abc import Iterable, Mapping
from itertools import combinations

import numpy as np
import pandas as pd

from timechroma.corpus.performances import PIECES
from timechroma.corpus.songs import Song
from timechroma.scoring.pairs import Record
from timechroma.scoring.truth import Relation, Relations
from timechroma.testbed.sets import blind
from timechroma.testbed.sets.training import trackers
from timechroma.testbed.sets.training.solos import is_solo
from timechroma.testbed.sets.waveforms import Comparison, compare

CLAIMED_SECONDS = 3, 10  # The passage that a row names is widened or cut to these lengths.
PLAYED_SECONDS = 20  # It is sought in at most this much of the song that plays.
TRIES = 6  # Of the rows that join two songs, this many of the best are tested.
# These collections are rendered note by note.
RENDERED = blind.MODULES, trackers.PACKAGE, *PIECES.values(), "generated"
COLUMNS = ["song", "other", "relation"]


def by_collection(songs: Iterable[Song]) -> Relations:
    """Mark every two songs of one collection as similar."""
    return {
        frozenset((song.id, other.id)): Relation.SIMILAR
        for song, other in combinations(songs, 2)
        if song.collection == other.collection
    }


def relations_table(relations: Relations) -> pd.DataFrame:
    rows = sorted((*sorted(songs), relation) for songs, relation in relations.items())
    return pd.DataFrame(rows, columns=COLUMNS)


def compare_waveforms(false: pd.DataFrame, songs: Mapping[str, Song]) -> pd.DataFrame:
    """Compare the waveforms of each two songs that the `false` rows join, which come best first.

    The result has a row for each such pair, with its `relation` and the evidence. That is of the
    first row that shows shared sound, or else of the best row.
    """
    comparisons: dict[frozenset[str], dict] = {}
    claims = claims_in(false, songs, may_share=True)
    for claim in claims.groupby(["song", "playing"]).head(TRIES).itertuples():
        earlier = comparisons.get(song_pair := frozenset((claim.song, claim.playing)))
        if not earlier or earlier["relation"] is not Relation.SHARED:
            comparison = compare_claim(claim, songs)
            if not earlier or comparison.relation is Relation.SHARED:
                names = {"song": claim.song, "other": claim.playing}
                comparisons[song_pair] = names | comparison._asdict()
    return pd.DataFrame(comparisons.values(), columns=["song", "other", *Comparison._fields])


def with_shared(relations: Relations, comparisons: pd.DataFrame) -> Relations:
    """Add the songs that share sound by `compare_waveforms`, or may do so, to the relations."""
    changes = comparisons.loc[comparisons["relation"] != Relation.SIMILAR, COLUMNS].to_numpy()
    return {**relations, **{frozenset(songs): Relation(relation) for *songs, relation in changes}}


def claims_in(false: pd.DataFrame, songs: Mapping[str, Song], *, may_share: bool) -> pd.DataFrame:
    """Keep the rows that place one of the songs where another of them plays.

    `may_share` chooses the pairs that may share recorded sound, or those that cannot.
    """
    claims = false.dropna(subset=["song_start", "song_end", "query_start", "true_song_start"])
    claims = claims[claims["song"].isin(songs) & claims["playing"].isin(songs)]
    recorded = [song.id for song in songs.values() if not has_only_notes(song)]
    are_recorded = claims["song"].isin(recorded) & claims["playing"].isin(recorded)
    return claims[(claims["song"] != claims["playing"]) & (are_recorded == may_share)]


def has_only_notes(song: Song) -> bool:
    """Return whether a song is rendered note by note, so that it can share only instruments.

    The waveforms cannot tell this, because a sampled instrument's long note is a recording too.
    """
    return song.collection in RENDERED or is_solo(song)


def compare_claim(claim: Record, songs: Mapping[str, Song]) -> Comparison:
    """Compare the passage that a row names with what played, both as they are in their songs."""
    row_middle = (claim.query_start + claim.query_end) / 2
    elapsed = claim.true_tempo * (row_middle - claim.true_query_start)
    first, last = claim.true_song_start, claim.true_song_end
    middle = last - elapsed if claim.true_reversed else first + elapsed
    seconds = np.clip(last - first, CLAIMED_SECONDS[0], PLAYED_SECONDS)
    reach = min(seconds, last - first) / 2
    played = _about(songs[claim.playing], min(max(middle, first + reach), last - reach), seconds)
    claimed = _about(
        songs[claim.song],
        (claim.song_start + claim.song_end) / 2,
        np.clip(claim.song_end - claim.song_start, *CLAIMED_SECONDS),
    )
    return compare(
        played,
        claimed if claim.reversed == claim.true_reversed else claimed[::-1],
        np.nan_to_num(claim.tempo / claim.true_tempo, nan=1),
        np.nan_to_num(claim.pitch_semitones - claim.true_pitch_semitones),
        of_one_album=claim.relation == Relation.SIMILAR,
    )


def _about(song: Song, middle: float, seconds: float) -> np.ndarray:
    """Read so many seconds about a time in a song, as mono samples of shape (samples,)."""
    return song.read(max(min(middle - seconds / 2, song.seconds - seconds), 0), seconds)
