"""This module defines the benchmark blind-2. Nothing may be trained or tuned on its music.

No setting changes its songs or its cuts. A change to this file that alters the manifest makes a new
benchmark, which needs the next number.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby, product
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
from timechroma.testbed.sets.field import Query, QueryContext
from timechroma.testbed.sets.queries import NamedQuery
from timechroma.testbed.sets.roles import Part

NAME = "blind-2"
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
SONG_SECONDS = (40, 240)  # A song shorter than the first is left out, and is cut at the second.
LENGTHS = (1, 2, 5, 10, 20)
SMALL_CHANGES = (
    lab.between("tempo", 0.9, 1.1),
    lab.between("pitch", -1.65, 1.65),
    lab.between("speed", 0.9, 1.1),
)


def _attacked(context: QueryContext, seconds: float, recipes: Sequence[lab.Recipe]) -> Query:
    recipe = recipes[int(context.random.integers(len(recipes)))]
    attack = Attack.parse(recipe(context.random))
    samples, copy = cut_snippet(context.song, seconds, attack, context.random)
    return samples, [copy]


def _under_speech(context: QueryContext, seconds: float) -> Query:
    samples, truth = context.cut(seconds)
    return context.scenery.under_speech(samples, 10, context.random), truth


# Every song, absent or not, gives one clip of each case at each length.
CASES: dict[str, Callable[[QueryContext, float], Query]] = {
    "Unchanged": partial(_attacked, recipes=[lab.either(ORIGINAL)]),
    "Noise and MP3": partial(_attacked, recipes=[lab.either("noise_10+mp3_32")]),
    "Under speech": _under_speech,
    "Phone": field.by_phone,
    "Up to 10%": partial(_attacked, recipes=SMALL_CHANGES),
    "Tempo and pitch": partial(_attacked, recipes=[lab.TEMPO_AND_PITCH]),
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
        (f"{role}@{case}@{seconds}-{number}", song, case, seconds)
        for role, members in (("present", part.indexed), ("absent", part.absent))
        for case, seconds, (number, song) in product(CASES, LENGTHS, enumerate(members))
    ]
    for name, song, case, seconds in planned[shard]:
        context = QueryContext(song, song, [], scenery, generator(0, NAME, name))
        samples, truth = CASES[case](context, seconds)
        yield name, samples.astype(np.float32), truth
