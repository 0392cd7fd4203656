"""Read the role that each song has in a run, as tables/songs.csv lists it.

An archive names each array SUBJECT@ATTACK, where the subject is a song's id or a mash-up's name.
"""

import csv
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from timechroma.common.files import PathLike, read_arrays


def songs_in_roles(table: PathLike, *roles: str) -> set[str]:
    """Return the ids of the songs that have any of these roles.

    The roles are "database", "absent", "attacked", "compared" and "uncompared". The robustness
    experiment gives every method the compared songs, and only its first method the uncompared ones.
    """
    songs = set()
    with open(table, encoding="utf-8", errors="surrogateescape", newline="") as file:
        for row in csv.DictReader(file):
            song_roles = {row["role"]}
            if row["attacked"] == "True":
                song_roles |= {
                    "attacked",
                    "compared" if row["compared"] == "True" else "uncompared",
                }
            if song_roles.intersection(roles):
                songs.add(row["song"])
    return songs


def subject_of(name: str) -> str:
    return name.partition("@")[0]


def attack_of(name: str) -> str:
    return name.partition("@")[2]


def read_songs(
    archives: Sequence[PathLike], songs: Collection[str]
) -> Iterator[tuple[str, np.ndarray]]:
    """Yield the names and arrays, of any shape, that belong to these songs."""
    return read_arrays(*archives, wanted=lambda name: subject_of(name) in songs)
