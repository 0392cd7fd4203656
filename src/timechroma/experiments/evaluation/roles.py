"""Which songs the detector is tuned on, which it indexes, and which it must not find."""

from collections.abc import Sequence
from typing import NamedTuple

from timechroma.common.seeds import generator
from timechroma.corpus.songs import Song

CALIBRATION_SHARE = 0.12
ABSENT_SHARE = 0.07
DESIGN_SHARE = 0.35  # of the indexed songs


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


class Part(NamedTuple):
    """The songs that the field's queries are cut from. The library is the same for both parts."""

    indexed: list[Song]
    absent: list[Song]


def part_of(songs: Roles, name: str) -> Part:
    """The part to `design` on, or the blind one to `report` on. They share no song."""
    is_design = name == "design"
    indexed = [
        song
        for song in songs.indexed
        if (generator(0, "part", song.title).random() < DESIGN_SHARE) == is_design
    ]
    return Part(indexed, songs.calibration if is_design else songs.absent)
