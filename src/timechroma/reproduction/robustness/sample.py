"""Which songs the robustness experiment attacks, and with which methods."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from timechroma.corpus.songs import Song
from timechroma.reproduction.stages.subjects import in_turn, scored


class Sample(NamedTuple):
    """The run's first method gets all `attacked` songs, and the others the `compared` ones."""

    attacked: list[Song]
    compared: list[Song]


def draw_sample(
    songs: Sequence[Song],
    *,
    most: int,
    compared_songs: int,
    compared_seconds: float,
    tuned_on: Collection[str],
    first_is_tuned: bool,
) -> Sample:
    """From the collections in turn, each in the corpus's random order. A limit of 0 is no limit.

    No method is scored on a song that its fingerprints were tuned on.
    """
    attacked = in_turn(scored(songs, tuned_on))
    if not first_is_tuned:
        attacked += [song for song in songs if song.title in tuned_on]
    attacked = attacked[: most or None]
    compared = [
        song
        for song in attacked
        if song.title not in tuned_on and song.seconds <= (compared_seconds or song.seconds)
    ]
    return Sample(attacked, compared[: compared_songs or None])
