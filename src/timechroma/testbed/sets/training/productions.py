"""Productions are tracks that are built from shared loops and stems, as producers build them.

The development games share few samples, so these show the classifier what a shared part looks
like. Each development song is cut into layers for one family of tracks. Its tracks have some
layers in common, and others of their own. Generated tracks add bare synthesiser tones, which the
classifier would otherwise meet mostly as other performances.

All audio is mono at RATE, shape (samples,).
"""

from collections.abc import Sequence
from functools import lru_cache, partial

import numpy as np
from numpy.random import Generator

from timechroma.attacks import edits
from timechroma.audio.rates import RATE
from timechroma.common.seeds import generator
from timechroma.corpus.builder import Source
from timechroma.corpus.songs import Song
from timechroma.corpus.synthesis import generate_song

TRACKS = 3  # A family has this many tracks.
GENERATED_SEEDS = range(5000, 5100)  # These lie far from the seeds of tests and examples.
QUERIES_PER_SEED = 90  # A smaller training takes fewer seeds.
SECONDS = 40
BAR_SECONDS = (1.3, 2.6)
LOOP_BARS = (1, 1, 2, 2, 4, 8)
SECTION_BARS = (2, 4, 4, 8)  # After a section, layers come in or drop out.
PLAYING_SHARE = 0.75  # A layer plays in this share of the sections.


def productions(songs: Sequence[Song], queries: int) -> list[Source]:
    """Return a source for each track. Titles are SONG#NUMBER, and a family is a collection."""
    return [
        Source(f"{song.title}#{number}", song.title, generate=partial(_track, song, number))
        for song in songs
        for number in range(TRACKS)
    ] + [
        Source(f"generated {seed}", "generated", generate=partial(generate_song, seed, SECONDS))
        for seed in GENERATED_SEEDS[: -(-queries // QUERIES_PER_SEED)]
    ]


def _track(song: Song, number: int) -> np.ndarray:
    (bar, shared), random = _family(song), generator(0, "track", song.title, number)
    layers = [*shared, *(_loop(song, bar, random) for _ in range(random.integers(2, 4)))]
    section, length = bar * random.choice(SECTION_BARS), SECONDS * RATE
    is_playing = random.random((length // section + 1, len(layers))) < PLAYING_SHARE
    is_playing[~is_playing.any(axis=1)] = True
    gains = is_playing * 10 ** (random.normal(0, 3, len(layers)) / 20)
    return sum(
        (
            np.resize(loop, length) * np.repeat(gain, section)[:length]
            for loop, gain in zip(layers, gains.T, strict=True)
        ),
        np.zeros(length),
    )


@lru_cache(maxsize=1)
def _family(song: Song) -> tuple[int, list[np.ndarray]]:
    """Return the length of a family's bar in samples, and the layers that all its tracks have."""
    random = generator(0, "family", song.title)
    bar = round(random.uniform(*BAR_SECONDS) * RATE)
    return bar, [_loop(song, bar, random) for _ in range(random.integers(1, 3))]


def _loop(song: Song, bar: int, random: Generator) -> np.ndarray:
    """Cut some bars of the song's harmonic part, of its drums, or of one band."""
    length = bar * random.choice(LOOP_BARS)
    samples = np.resize(song.excerpt(length / RATE, random)[1], length)
    if (kind := random.integers(4)) < 2:
        samples = edits.separated(samples)[kind]
    if kind != 1:
        lowest = 50 * 2 ** random.uniform(0, 4)
        samples = edits.band(samples, lowest, lowest * 2 ** random.uniform(1.5, 5))
    return samples / max(samples.std(), 1e-9)
