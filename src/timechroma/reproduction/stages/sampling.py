"""Choose the songs that the mash-ups play, and those that the robustness experiment attacks."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from timechroma.corpus.songs import Song


def scored(songs: Sequence[Song], tuned_on: Collection[str]) -> list[Song]:
    """Return the songs that no method was tuned on."""
    return [song for song in songs if song.title not in tuned_on]


def in_turn(songs: Sequence[Song]) -> list[Song]:
    """Take one song from each collection in turn, so that the first few come from all of them."""
    taken, turns = Counter[str](), []
    for song in songs:
        turns.append(taken[song.collection])
        taken[song.collection] += 1
    return [songs[index] for index in np.argsort(turns, kind="stable")]


def draw_evenly(songs: Sequence[Song], count: int, random: np.random.Generator) -> list[Song]:
    """Draw `count` songs from the collections in turn, none twice until all have been used."""
    order = in_turn([songs[index] for index in random.permutation(len(songs))])
    return [order[index % len(order)] for index in range(count if order else 0)]


class Sample(NamedTuple):
    """The run's first method gets all `attacked` songs, and the others the `compared` ones."""

    attacked: list[Song]
    compared: list[Song]


def draw_sample(
    songs: Sequence[Song],
    *,
    clip_songs: int,
    compared_songs: int,
    compared_seconds: float,
    tuned_on: Collection[str],
    first_is_tuned: bool,
) -> Sample:
    """Draw songs from the collections in turn, each in the corpus's random order. 0 is no limit.

    No method is scored on a song that its fingerprints were tuned on.
    """
    attacked = in_turn(scored(songs, tuned_on))
    if not first_is_tuned:
        attacked += [song for song in songs if song.title in tuned_on]
    attacked = attacked[: clip_songs or None]
    compared = [
        song
        for song in attacked
        if song.title not in tuned_on and song.seconds <= (compared_seconds or song.seconds)
    ]
    return Sample(attacked, compared[: compared_songs or None])
