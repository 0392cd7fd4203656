"""Which songs the detector indexes, which it must not find, and which it may learn from."""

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
DEVELOPMENT_SHARE = 0.35  # of the songs of a single collection, such as the user's own folder
SetName = Literal["development", "test"]
SETS: dict[str, SetName] = {"design": "development", "report": "test"}  # by the config's words


class Roles(NamedTuple):
    calibration: list[Song]
    absent: list[Song]
    indexed: list[Song]


def roles(songs: Sequence[Song]) -> Roles:
    """By title alone, so that no seed or corpus size changes a song's role."""
    groups = Roles([], [], [])
    for song in songs:
        draw = generator(0, "role", song.title).random()
        groups[(draw >= CALIBRATION_SHARE) + (draw >= CALIBRATION_SHARE + ABSENT_SHARE)].append(
            song
        )
    return groups


def evaluation_roles(corpus: Corpus, absent: int) -> Roles:
    """The songs that the paper's database leaves out are absent here too."""
    database, left_out = (roles(songs) for songs in corpus.split(absent))
    absent_songs = database.absent + left_out.absent + left_out.indexed
    found = Roles(database.calibration + left_out.calibration, absent_songs, database.indexed)
    if not found.indexed or not found.absent:
        raise TimechromaError(
            "the detector's evaluation needs more songs, and corpus.absent above 0"
        )
    return found


class Part(NamedTuple):
    """The songs that queries are cut from. The library is the same for both sets."""

    indexed: list[Song]
    absent: list[Song]


def development_songs(songs: Sequence[Song]) -> list[Song]:
    """All that training may see, whatever their role."""
    part = part_of(roles(songs), "development")
    return sorted(part.indexed + part.absent, key=lambda song: song.title)


def part_of(songs: Roles, name: SetName) -> Part:
    """The development set or the test set. They share no song, and no game."""
    has_games = len({song.collection for group in songs for song in group}) > 1

    def is_chosen(song: Song) -> bool:
        if has_games:
            return (song.collection in DEVELOPMENT_GAMES) == (name == "development")
        draw = generator(0, "part", song.title).random()
        return (draw < DEVELOPMENT_SHARE) == (name == "development")

    absent = songs.absent + songs.calibration
    return Part(list(filter(is_chosen, songs.indexed)), list(filter(is_chosen, absent)))
