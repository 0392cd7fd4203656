"""A song's role says whether the detector indexes it, must not find it, or may learn from it."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from timechroma.common.seeds import generator
from timechroma.corpus.songs import Corpus, Song
from timechroma.errors import TimechromaError

CALIBRATION_SHARE = 0.12
ABSENT_SHARE = 0.07
# Tracks of one game share samples and tunes, so a game lies in one set as a whole.
DEVELOPMENT_GAMES = (
    "drascula-music",
    "fretsonfire-songs-muldjord",
    "hyperrogue-music",
    "nexuiz-music",
    "wesnoth-music",
)
DEVELOPMENT_SHARE = 0.35  # A single collection, such as the user's folder, is split by this share.
SetName = Literal["development", "test"]
# This maps the config's words to the sets.
SETS: dict[str, SetName] = {"design": "development", "report": "test"}


class Roles(NamedTuple):
    calibration: list[Song]
    absent: list[Song]
    indexed: list[Song]


def roles(songs: Sequence[Song]) -> Roles:
    """Give each song a role by its title alone, so that no seed or corpus size changes it."""
    groups = Roles([], [], [])
    for song in songs:
        draw = generator(0, "role", song.title).random()
        if draw < CALIBRATION_SHARE:
            groups.calibration.append(song)
        elif draw < CALIBRATION_SHARE + ABSENT_SHARE:
            groups.absent.append(song)
        else:
            groups.indexed.append(song)
    return groups


def evaluation_roles(corpus: Corpus, absent: int) -> Roles:
    """Give the songs their roles.

    Those that the paper's database leaves out are absent here too.
    """
    database, left_out = (roles(songs) for songs in corpus.split(absent))
    absent_songs = database.absent + left_out.absent + left_out.indexed
    assigned = Roles(database.calibration + left_out.calibration, absent_songs, database.indexed)
    if not assigned.indexed or not assigned.absent:
        raise TimechromaError(
            "the detector's evaluation needs more songs, and corpus.absent above 0"
        )
    return assigned


class Part(NamedTuple):
    """A part holds the songs that a set's queries are cut from. Both sets have the same library."""

    indexed: list[Song]
    absent: list[Song]


def development_songs(songs: Sequence[Song]) -> list[Song]:
    """Return all the songs that training may see, whatever their role."""
    part = part_of(roles(songs), "development")
    return sorted(part.indexed + part.absent, key=lambda song: song.title)


def part_of(songs: Roles, name: SetName) -> Part:
    """Return the development set or the test set. They share no song, and no game."""
    has_games = len({song.collection for group in songs for song in group}) > 1

    def is_chosen(song: Song) -> bool:
        if has_games:
            return (song.collection in DEVELOPMENT_GAMES) == (name == "development")
        draw = generator(0, "part", song.title).random()
        return (draw < DEVELOPMENT_SHARE) == (name == "development")

    absent = songs.absent + songs.calibration
    return Part(list(filter(is_chosen, songs.indexed)), list(filter(is_chosen, absent)))
