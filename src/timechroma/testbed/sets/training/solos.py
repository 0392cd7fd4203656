"""This module makes bare voices and solo instruments, which the games' soundtracks lack.

A held note with its harmonics gives many peaks, but is one event, and tempo and pitch are free to
fit it. These show the classifier how well that goes by chance. Singers and players are generated,
and each has several pieces, two of which have one tune. The speakers are real.

All audio is mono at RATE, shape (samples,).
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple, Self

import numpy as np
import scipy.signal
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d

from timechroma.attacks.scenes import Scenery
from timechroma.audio.rates import RATE
from timechroma.common.seeds import generator
from timechroma.corpus.builder import Source
from timechroma.corpus.songs import Song

SINGERS, PLAYERS, PIECES, SECONDS = 18, 10, 4, 40
FULL_QUERIES = 9000  # A training with fewer queries takes fewer soloists.
STORED_TALK_SHARE = 0.3  # This share of each voice's talk is stored. The rest disturbs queries.
CONTROL_RATE = 210  # Pitch and loudness are set this often in a second. It divides RATE.
MAX_HERTZ = 4400  # The detector hears nothing higher.
SCALES = (0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 10), (0, 1, 4, 5, 7, 8, 10), (0, 3, 5, 7, 10)
BEATS = 0.25, 0.5, 0.5, 1, 1, 1, 2, 3, 4  # A note lasts one of these numbers of beats.
BREATH_SHARE = 0.12  # This share of the notes are rests.
# These are the first three formants of a, e, i, o and u, in hertz.
VOWELS = (730, 1100, 2450), (530, 1850, 2500), (290, 2250, 3000), (520, 880, 2450), (320, 850, 2250)


class Soloist(NamedTuple):
    is_singer: bool
    lowest_hertz: float
    vibrato_semitones: float
    vibrato_hertz: float
    glide_seconds: float
    unsteady_semitones: float
    decay_seconds: float
    formant_scale: float
    harmonics: np.ndarray  # This holds the strength of each harmonic, shape (harmonics,).

    @classmethod
    def drawn(cls, is_singer: bool, random: Generator) -> Self:
        numbers = np.arange(1, 50)
        slope = numbers ** -random.uniform(0.5, 1.6)
        return cls(
            is_singer,
            lowest_hertz=100 * 2 ** random.uniform(0, 1.5),
            vibrato_semitones=random.choice([0, 0.15, 0.3, 0.6]) + (0.05 if is_singer else 0),
            vibrato_hertz=random.uniform(4.5, 6.5),
            glide_seconds=random.uniform(0.015, 0.05) if is_singer else 0.003,
            unsteady_semitones=random.uniform(0.05, 0.25) if is_singer else 0.01,
            decay_seconds=np.inf if is_singer else random.choice([0.4, 1.5, np.inf]),
            formant_scale=random.uniform(0.9, 1.2),
            harmonics=slope * (1 if is_singer else random.lognormal(0, 0.7, len(numbers))),
        )


def solos(scenery: Scenery, queries: int) -> list[Source]:
    """Return a source for each piece. Titles are SOLOIST#NUMBER, and a soloist is a collection."""
    names = [f"singer {n}" for n in range(SINGERS)] + [f"player {n}" for n in range(PLAYERS)]
    sources = [
        Source(f"{name}#{number}", name, generate=partial(_piece, name, number))
        for name in names[:: -(-FULL_QUERIES // queries)]
        for number in range(PIECES)
    ]
    for voice, talk in enumerate(scenery.talks):
        stored = talk[_first_stored(talk) :]
        sources += [
            Source(f"speaker {voice}#{number}", f"speaker {voice}", generate=piece.copy)
            for number, piece in enumerate(np.array_split(stored, PIECES))
        ]
    return sources


def singing(seconds: float, random: Generator) -> np.ndarray:
    """Return a new singer with a new tune, which no library holds."""
    return _performed(_tune(random), Soloist.drawn(True, random), seconds, random)


def is_solo(song: Song) -> bool:
    return song.collection.startswith(("singer ", "player ", "speaker "))


def without_solos(scenery: Scenery) -> Scenery:
    """Remove the stored part of each talk from the scenery.

    Words that were both stored and laid over a query would be a copy that no truth names.
    """
    return scenery._replace(talks=[talk[: _first_stored(talk)] for talk in scenery.talks])


def _first_stored(talk: np.ndarray) -> int:
    return round((1 - STORED_TALK_SHARE) * len(talk))


def _piece(name: str, number: int) -> np.ndarray:
    soloist = Soloist.drawn(name.startswith("singer"), generator(0, "soloist", name))
    tune, random = _tune(generator(0, "tune", name, max(number, 1))), generator(0, name, number)
    return _in_room(_performed(tune, soloist, SECONDS, random), random)


class Note(NamedTuple):
    semitones: float
    seconds: float
    vowel: int
    is_rest: bool


def _tune(random: Generator) -> list[Note]:
    """Draw a tune that moves mostly by steps, within an octave and a half."""
    scale, beat = SCALES[random.integers(len(SCALES))], random.uniform(0.3, 0.8)
    key, degree, vowel, notes = random.integers(6), len(scale) // 2, 0, list[Note]()
    while sum(note.seconds for note in notes) < 2 * SECONDS:
        degree = int(np.clip(degree + round(random.laplace(0, 1.1)), 0, 1.5 * len(scale)))
        vowel = int(random.choice([vowel, int(random.integers(len(VOWELS)))]))
        octave, step = divmod(degree, len(scale))
        semitones, seconds = float(key + 12 * octave + scale[step]), beat * random.choice(BEATS)
        is_rest = random.random() < BREATH_SHARE
        notes.append(Note(semitones, min(seconds, beat) if is_rest else seconds, vowel, is_rest))
    return notes


def _performed(
    tune: Sequence[Note], soloist: Soloist, length: float, random: Generator
) -> np.ndarray:
    """Render `length` seconds as a sum of harmonics, with pitch and strengths at CONTROL_RATE."""
    time = np.arange(round(length * CONTROL_RATE)) / CONTROL_RATE

    def wander(seconds: float) -> np.ndarray:
        """Draw a curve with a deviation of 1, shape (steps,), smoothed over `seconds`."""
        curve = gaussian_filter1d(random.standard_normal(len(time)), seconds * CONTROL_RATE)
        return curve / curve.std()

    def smooth(curve: np.ndarray, seconds: float) -> np.ndarray:
        return gaussian_filter1d(curve.astype(float), seconds * CONTROL_RATE, axis=0)

    semitones, seconds, vowels, is_rest = map(np.array, zip(*tune, strict=True))
    starts = np.r_[0, np.cumsum(seconds * random.lognormal(0, 0.05, len(tune)))]
    note = np.searchsorted(starts, time, "right") - 1
    since_onset = time - starts[note]
    swing = np.sin(2 * np.pi * np.cumsum(soloist.vibrato_hertz + 0.3 * wander(0.3)) / CONTROL_RATE)
    pitch = smooth(semitones[note], soloist.glide_seconds)
    pitch += soloist.vibrato_semitones * swing * np.minimum(2 * since_onset, 1)
    pitch += soloist.unsteady_semitones * (wander(0.15) + wander(0.02) / 3)
    hertz = soloist.lowest_hertz * 2 ** (pitch / 12)

    loudness = ~is_rest[note] * np.exp(-since_onset / soloist.decay_seconds + 0.25 * wander(0.4))
    loudness = smooth(loudness * np.minimum(0.3 + 20 * since_onset, 1), soloist.glide_seconds)
    formants = soloist.formant_scale * smooth(np.array(VOWELS)[vowels[note]], 0.04)
    phase = 2 * np.pi * np.cumsum(np.repeat(hertz, RATE // CONTROL_RATE)) / RATE
    samples = np.zeros(len(phase), np.float32)
    for number, strength in enumerate(soloist.harmonics[: int(MAX_HERTZ / hertz.min())], 1):
        gains = strength * loudness * (number * hertz < MAX_HERTZ)
        if soloist.is_singer:
            gains *= 0.05 + (1 / np.hypot(1, (number * hertz[:, None] - formants) / 70)).sum(axis=1)
        wave = np.sin(np.float32(number * phase % (2 * np.pi)))
        samples += np.interp(np.arange(len(wave)) / RATE, time, gains).astype(np.float32) * wave
    return samples


def _in_room(samples: np.ndarray, random: Generator) -> np.ndarray:
    """Simulate a studio, with a short, faint tail and a microphone's hiss."""
    time = np.arange(RATE // 2) / RATE
    tail = random.standard_normal(len(time)) * 1e-3 ** (time / random.uniform(0.1, 0.5))
    response = np.r_[1, tail * random.uniform(0, 0.5) / np.linalg.norm(tail)]
    wet = scipy.signal.oaconvolve(samples, response)[: len(samples)]
    return wet + random.normal(0, wet.std() * 10 ** random.uniform(-3, -1.7), len(wet))
