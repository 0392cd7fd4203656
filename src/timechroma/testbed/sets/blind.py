"""This module defines the benchmark blind-1. Nothing may be trained or tuned on its music.

No setting changes its songs or its cuts. A change to this file that alters the manifest makes a new
benchmark, which needs the next number.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from pathlib import Path

import numpy as np

from timechroma.attacks.catalogue import ORIGINAL, Attack
from timechroma.attacks.mashups import cut_snippet
from timechroma.attacks.scenes import Scenery
from timechroma.common.seeds import generator
from timechroma.corpus import soundtracks
from timechroma.corpus.builder import Source
from timechroma.corpus.modules import modules
from timechroma.corpus.songs import Song
from timechroma.testbed.sets import field, lab
from timechroma.testbed.sets.field import Case, Query, QueryContext
from timechroma.testbed.sets.queries import NamedQuery
from timechroma.testbed.sets.roles import Part

NAME = "blind-1"
GAMES = (
    "btanks-data",
    "colobot-common-sounds",
    "flare-game",
    "freedroidrpg-data",
    "starfighter-data",
    "trackballs-data",
)
ALBUM, MODULES = "marsshooter-data", "pekka-kana-2-data"
EXCLUDED = {
    "colobot-common-sounds/Hv2.ogg": "a second version of Humanitarian",
    "flare-game/rain.ogg": "no music",
    "flare-game/wind_*": "no music",
    "marsshooter-data/[!0-9]*": "no part of the album",
}
SONG_SECONDS = (40, 900)  # A song shorter than the first is left out, and is cut at the second.
ABSENT_SECONDS = 240  # This much of each absent song is played under each condition.
CLIPS = 2  # Each reference gives this many clips under each condition.
LENGTHS = (1, 2, 3, 5, 10)


def _attacked(context: QueryContext, seconds: float, recipe: lab.Recipe) -> Query:
    attack = Attack.parse(recipe(context.random))
    samples, copy = cut_snippet(context.song, seconds, attack, context.random)
    return samples, [copy]


def _case(seconds: float, recipe: lab.Recipe) -> Case:
    return partial(_attacked, seconds=seconds, recipe=recipe)


def _under_speech(context: QueryContext, seconds: float, decibels: float) -> Query:
    samples, truth = context.cut(seconds)
    return context.scenery.under_speech(samples, decibels, context.random), truth


UNCHANGED = lab.either(ORIGINAL)
TEMPO, PITCH = lab.between("tempo", 0.7, 1.4), lab.between("pitch", -5, 5)
SPEED = lab.between("speed", 0.8, 1.25)
# These are the conditions of the references' songs, by their case and their length in seconds.
PRESENT: dict[tuple[str, int], Case] = {
    **{("Unchanged", length): _case(length, UNCHANGED) for length in LENGTHS},
    **{("Phone", length): partial(field.by_phone, seconds=length) for length in LENGTHS},
    **{("Tempo and pitch", length): _case(length, lab.TEMPO_AND_PITCH) for length in LENGTHS},
    ("Tempo", 10): _case(10, TEMPO),
    ("Pitch", 10): _case(10, PITCH),
    ("Speed", 10): _case(10, SPEED),
    ("Under speech", 10): partial(_under_speech, seconds=10, decibels=10),
}
ABSENT: dict[str, Case] = {
    "Absent, unchanged": _case(ABSENT_SECONDS, UNCHANGED),
    "Absent, faster": _case(ABSENT_SECONDS, lab.between("speed", 1.02, 1.25)),
    "Absent, slower": _case(ABSENT_SECONDS, lab.between("speed", 0.8, 0.98)),
    "Absent, tempo and pitch": _case(ABSENT_SECONDS, lab.TEMPO_AND_PITCH),
    "Absent, under speech": partial(_under_speech, seconds=ABSENT_SECONDS, decibels=0),
}


def sources(cache: Path, mirror: str) -> list[Source]:
    """Return the games' tracks, every other song of the album, and one game's tracker modules."""
    tracks = []
    for folder in soundtracks.fetch([*GAMES, ALBUM], cache, mirror):
        paths = soundtracks.tracks(folder, list(EXCLUDED))[:: 2 if folder.name == ALBUM else 1]
        tracks += [Source(f"{folder.name}/{p.name}", folder.name, str(p.resolve())) for p in paths]
    return tracks + modules(MODULES, ".xm", cache, mirror)


def roles(songs: Sequence[Song]) -> Part:
    """Make every other song of each collection absent, so that the references hold its album."""
    part = Part([], [])
    # Decoders differ in a song's last samples, and that must not move a cut.
    floored = (replace(song, seconds=song.seconds // 1) for song in songs)
    by_title = sorted(floored, key=lambda song: song.title)
    for _, members in groupby(by_title, lambda song: song.collection):
        collection = list(members)
        part.absent.extend(collection[0::2])
        part.indexed.extend(collection[1::2])
    return part


def queries(songs: Sequence[Song], scenery: Scenery, shard: slice) -> Iterator[NamedQuery]:
    """Yield the name, samples and truth of the queries in the slice `shard`."""
    part = roles(songs)
    planned = [
        (f"present@{case}@{seconds}-{number}", song, make_query)
        for (case, seconds), make_query in PRESENT.items()
        for number, song in enumerate(part.indexed * CLIPS)
    ] + [
        (f"absent@{case}@{number}", song, make_query)
        for case, make_query in ABSENT.items()
        for number, song in enumerate(part.absent)
    ]
    for name, song, make_query in planned[shard]:
        if query := make_query(QueryContext(song, song, [], scenery, generator(0, NAME, name))):
            yield name, query[0].astype(np.float32), query[1]
