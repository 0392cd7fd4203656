"""Which songs the detector is tuned on, which it indexes, and which it must not find."""

from collections.abc import Sequence
from typing import NamedTuple

from timechroma.common.seeds import generator
from timechroma.corpus.songs import Song

CALIBRATION_SHARE = 0.12
ABSENT_SHARE = 0.07


class Roles(NamedTuple):
    calibration: list[Song]
    absent: list[Song]
    indexed: list[Song]


def roles(songs: Sequence[Song]) -> Roles:
    """By title alone, so that no seed or corpus size scores the model on its training songs."""
    groups = Roles([], [], [])
    for song in songs:
        draw = generator(0, "role", song.title).random()
        groups[(draw >= CALIBRATION_SHARE) + (draw >= CALIBRATION_SHARE + ABSENT_SHARE)].append(
            song
        )
    return groups
