"""These pairs of passages measure the test for shared sound, because we built what they share.

A built passage is of a song of its own, and has one more layer. All audio is mono at RATE, with
shape (samples,).
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

import numpy as np
import pandas as pd
import soxr
from numpy.random import Generator

from timechroma.attacks import edits
from timechroma.attacks.catalogue import Attack
from timechroma.audio.rates import RATE
from timechroma.common.seeds import generator
from timechroma.corpus.songs import Song
from timechroma.scoring.truth import Relation
from timechroma.testbed.sets.relations import claims_in, compare_claim
from timechroma.testbed.sets.training.productions import BAR_SECONDS
from timechroma.testbed.sets.waveforms import Comparison, compare

SECONDS = 8
LEVELS = 0, -6, -12  # The layer has these levels against the song, in decibels.
LAYERS = "One loop", "One loop at two speeds", "One loop, stretched", "One hit in two rhythms"
TEMPO_ERROR, PITCH_ERROR = 0.002, 0.04  # A row's tempo and semitones are off by about this much.
HIT_SECONDS, BEAT_SECONDS = 0.2, (0.25, 0.6)


def known_pairs(songs: Sequence[Song], count: int) -> Iterator[tuple[str, Comparison]]:
    """Build `count` pairs for each layer and level, and yield each one's name and comparison."""
    for layer, decibels, number in product(LAYERS, LEVELS, range(count)):
        random = generator(0, "known pair", layer, decibels, number)
        source, *own = (songs[n] for n in random.permutation(len(songs))[:3])
        *layers, tempo, semitones = _layers(layer, source, random)
        first, second = (
            _level(song.excerpt(SECONDS, random)[1]) + 10 ** (decibels / 20) * _level(samples)
            for song, samples in zip(own, layers, strict=True)
        )
        claimed = tempo * random.normal(1, TEMPO_ERROR), random.normal(semitones, PITCH_ERROR)
        yield f"{layer}, at {decibels} dB", compare(first, second, *claimed, of_one_album=True)


def rendered_pairs(
    false: pd.DataFrame, songs: Mapping[str, Song], count: int
) -> Iterator[tuple[str, Comparison]]:
    """Compare the `count` best false rows within each kind of rendered music, one for each pair."""
    claims = claims_in(false, songs, may_share=False).sort_values("score", ascending=False)
    claims = claims[claims["relation"] == Relation.SIMILAR].drop_duplicates(["song", "playing"])
    kinds = [songs[song].collection.split()[0] for song in claims["song"]]
    for kind, of_kind in claims.groupby(np.array(kinds)):
        for claim in of_kind.head(count).itertuples():
            yield f"Instruments alone: {kind}", compare_claim(claim, songs)


def _layers(
    layer: str, source: Song, random: Generator
) -> tuple[np.ndarray, np.ndarray, float, float]:
    """Return the layer of each passage, and the tempo and the semitones of the first."""
    bar = source.excerpt(random.uniform(*BAR_SECONDS), random)[1]
    # The loop is the bar's whole sound, its harmonic part or its drums.
    loop = np.resize([bar, *edits.separated(bar)][random.integers(3)], 2 * SECONDS * RATE)
    tempo = round(1.25 ** random.uniform(-1, 1), 4)
    match LAYERS.index(layer):
        case 0:
            return np.roll(loop, random.integers(RATE)), loop, 1, 0
        case 1:
            return soxr.resample(loop, RATE * tempo, RATE), loop, tempo, 12 * np.log2(tempo)
        case 2:
            return Attack.parse(f"tempo_{tempo}").apply(loop, random), loop, tempo, 0
    hit = loop[: round(HIT_SECONDS * RATE)] * np.geomspace(1, 0.05, round(HIT_SECONDS * RATE))
    beats = (random.uniform(*BEAT_SECONDS, 2) * RATE).astype(int)
    one, other = (np.pad(hit, (0, beat - len(hit))) for beat in beats)
    return one, other, 1, 0


def _level(samples: np.ndarray) -> np.ndarray:
    """Repeat or cut a signal to the passage's length, and give it a power of 1."""
    return np.resize(samples / max(samples.std(), 1e-9), SECONDS * RATE)
