"""The benchmark blind-1. Nothing may be trained or tuned on its music.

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
from timechroma.testbed.sets.field import Case, Query, Stage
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
SONG_SECONDS = (40, 900)  # the shortest that is taken, and where a longer one is cut
ABSENT_SECONDS = 240  # of each absent song, under each condition
CLIPS = 2  # of each reference, under each condition
LENGTHS = (1, 2, 3, 5, 10)


def _attacked(stage: Stage, seconds: float, recipe: lab.Recipe) -> Query:
    attack = Attack.parse(recipe(stage.random))
    samples, copy = cut_snippet(stage.song, seconds, attack, stage.random)
    return samples, [copy]


def _case(seconds: float, recipe: lab.Recipe) -> Case:
    return partial(_attacked, seconds=seconds, recipe=recipe)


def _under_speech(stage: Stage, seconds: float, decibels: float) -> Query:
    samples, truth = stage.cut(seconds)
    return stage.scenery.under_speech(samples, decibels, stage.random), truth


UNCHANGED = lab.either(ORIGINAL)
TEMPO, PITCH = lab.between("tempo", 0.7, 1.4), lab.between("pitch", -5, 5)
SPEED = lab.between("speed", 0.8, 1.25)
# Each condition of the references' songs, by its case and its length.
PRESENT: dict[tuple[str, int], Case] = {
    **{("Unchanged", own): _case(own, UNCHANGED) for own in LENGTHS},
    **{("Phone", own): partial(field.by_phone, seconds=own) for own in LENGTHS},
    **{("Tempo and pitch", own): _case(own, lab.TEMPO_AND_PITCH) for own in LENGTHS},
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
    """The games' tracks, every other song of the album, and one game's tracker modules."""
    found = []
    for folder in soundtracks.fetch([*GAMES, ALBUM], cache, mirror):
        paths = soundtracks.tracks(folder, list(EXCLUDED))[:: 2 if folder.name == ALBUM else 1]
        found += [Source(f"{folder.name}/{p.name}", folder.name, str(p.resolve())) for p in paths]
    return found + modules(MODULES, ".xm", cache, mirror)


def roles(songs: Sequence[Song]) -> Part:
    """Every other song of each collection is absent, so that its album is among the references."""
    part = Part([], [])
    # Decoders differ in a song's last samples, and that must not move a cut.
    whole = sorted((replace(own, seconds=own.seconds // 1) for own in songs), key=lambda s: s.title)
    for _, own in groupby(whole, lambda song: song.collection):
        collection = list(own)
        part.absent.extend(collection[0::2])
        part.indexed.extend(collection[1::2])
    return part


def queries(songs: Sequence[Song], scenery: Scenery, share: slice) -> Iterator[NamedQuery]:
    part = roles(songs)
    planned = [
        (f"present@{case}@{seconds}-{number}", song, make)
        for (case, seconds), make in PRESENT.items()
        for number, song in enumerate(part.indexed * CLIPS)
    ] + [
        (f"absent@{case}@{number}", song, make)
        for case, make in ABSENT.items()
        for number, song in enumerate(part.absent)
    ]
    for name, song, make in planned[share]:
        if query := make(Stage(song, song, [], scenery, generator(0, NAME, name))):
            yield name, query[0].astype(np.float32), query[1]
