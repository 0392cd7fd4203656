"""Make one small query, and record the steps of the paper's method on it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from timechroma.analysis.image import time_chroma
from timechroma.analysis.records import to_stored
from timechroma.analysis.settings import Settings
from timechroma.attacks.catalogue import Attack
from timechroma.attacks.mashups import after_attack, make_mashup
from timechroma.attacks.signals import attacked, pack, unpack
from timechroma.common.seeds import generator
from timechroma.copies import Copy
from timechroma.corpus.songs import Song
from timechroma.paper.fingerprints import fingerprint
from timechroma.paper.identification import are_neighbours, locate, vote
from timechroma.reproduction.discrimination.database import SongDatabase
from timechroma.scoring.steps import copy_steps, grey_image

SONG_SECONDS, SNIPPET_SECONDS = 60, 16


def small_query(
    songs: Sequence[Song], attack: str, seed: int, sample_rate: int
) -> tuple[dict[str, np.ndarray], np.ndarray, list[Copy]]:
    """Return the first minute of two songs, an attacked query with a part of each, and its truth.

    The songs and the query are mono at `sample_rate`, shape (samples,).
    """
    openings = [
        replace(song, id=f"Song {name}", seconds=min(song.seconds, SONG_SECONDS))
        for song, name in zip(songs, "AB", strict=False)
    ]
    mix, truth = make_mashup(openings, (SNIPPET_SECONDS,) * 2, generator(seed, "walk"))
    originals = {
        song.id: unpack(pack(song.read(0, song.seconds), sample_rate)) for song in openings
    }
    query = unpack(pack(attacked(mix, "walk", attack, seed), sample_rate))
    return originals, query, after_attack(truth, Attack.parse(attack))


def walk_method(
    songs: Mapping[str, np.ndarray],
    query: np.ndarray,
    truth: Sequence[Copy],
    patterns: np.ndarray,
    settings: Settings,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the query's image and the method's steps, each as a table.

    The songs and the query are mono at `settings.sample_rate`, shape (samples,), and `patterns` has
    shape (patterns, length).
    """
    image_of = partial(time_chroma, settings=settings, sample_rate=settings.sample_rate)
    stored = (
        (name, to_stored(fingerprint(image_of(samples), patterns, settings)))
        for name, samples in songs.items()
    )
    database, image = SongDatabase(stored, exact=True), image_of(query)
    points, names = fingerprint(image, patterns, settings), np.array(database.names)
    pairs, angles = database.pairs(points, settings.rows)
    pairs = pairs[are_neighbours(angles, settings)]
    voted = vote(pairs, settings)
    steps = [
        copy_steps("true", truth),
        pd.DataFrame({"step": "point", "query_start": points["time"], "row": points["row"]}),
        pd.DataFrame(
            {
                "step": "pair",
                "song": names[pairs["song"]],
                "query_start": pairs["query_time"],
                "song_start": pairs["song_time"],
            }
        ),
        pd.DataFrame(
            [
                {"step": "voted", "song": names[song], "query_start": start, "query_end": end}
                for song, start, end in voted
            ]
        ),
        copy_steps("copy", locate(pairs, voted, database.names, settings)),
    ]
    return grey_image(np.sqrt(image), settings.frame_seconds), pd.concat(steps)
