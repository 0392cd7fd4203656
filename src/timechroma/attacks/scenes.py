"""This module simulates the world outside the lab: voices, crowds, rooms and small devices.

All audio is mono at RATE, shape (samples,). A level compares the music's power with the other
sound's.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy
from numpy.random import Generator

from timechroma.attacks import recorded
from timechroma.audio.rates import RATE
from timechroma.common.files import PathLike, read_arrays, write_arrays

ACTIVE_DECIBELS = -16  # Speech is active within this of its mean power, as in ITU-T P.56.


class Scenery(NamedTuple):
    """A scenery holds the speech, the rooms and the noises that disturb queries."""

    talks: Sequence[np.ndarray]  # Each voice has one long recording.
    rooms: Sequence[np.ndarray]  # Each room is an impulse response.
    noises: Sequence[np.ndarray] = ()  # These recordings take the place of babble and rumble.

    def write(self, path: PathLike) -> None:
        groups = self._asdict().items()
        named = (
            (f"{kind} {n}", array) for kind, arrays in groups for n, array in enumerate(arrays)
        )
        write_arrays(path, named)

    @classmethod
    def read(cls, path: PathLike) -> "Scenery":
        arrays = list(read_arrays(path))
        return cls(*([a for name, a in arrays if name.startswith(kind)] for kind in cls._fields))

    def talk(self, length: int, random: Generator) -> np.ndarray:
        """Return `length` samples of one voice, with a power of 1 while it is active."""
        talk = self.talks[int(random.integers(len(self.talks)))]
        piece = np.resize(talk[random.integers(max(1, len(talk) - length)) :][:length], length)
        step = RATE // 50
        power = (piece[: length // step * step].reshape(-1, step) ** 2).mean(axis=1)
        return piece / power[power > power.mean() * 10 ** (ACTIVE_DECIBELS / 10)].mean() ** 0.5

    def under_speech(self, music: np.ndarray, decibels: float, random: Generator) -> np.ndarray:
        """Add a voice. The music is `decibels` quieter than the voice."""
        return music + self.talk(len(music), random) * music.std() * 10 ** (decibels / 20)

    def in_noise(self, music: np.ndarray, decibels: float, random: Generator) -> np.ndarray:
        """Add noise. The music is `decibels` louder than the noise.

        The noise is one of `noises`, or else babble or a rumble that swells and falls.
        """
        if self.noises:
            recording = self.noises[int(random.integers(len(self.noises)))]
            noise = recorded.random_piece(recording, len(music), random)
        elif random.random() < 0.6:
            voices = [self.talk(len(music), random) for _ in range(random.integers(4, 13))]
            noise = np.sum(voices, axis=0)
        else:
            noise = _traffic(len(music), random)
        return music + noise * (music.std() / np.std(noise) * 10 ** (-decibels / 20))

    def through_phone(self, music: np.ndarray, decibels: float, random: Generator) -> np.ndarray:
        """Add noise, then a room, then a small device. The echo of earlier sound is missing."""
        room = self.rooms[int(random.integers(len(self.rooms)))]
        wet = scipy.signal.oaconvolve(self.in_noise(music, decibels, random), room)[: len(music)]
        return small_device(wet, random)


def simulate_room(random: Generator) -> np.ndarray:
    """Return the impulse response of a furnished room or a hall, from the direct sound on."""
    import pyroomacoustics

    size = random.uniform([4, 3, 2.5], [12, 9, 4])
    absorption, order = pyroomacoustics.inverse_sabine(random.uniform(0.3, 0.8), size)
    room = pyroomacoustics.ShoeBox(
        size, fs=RATE, materials=pyroomacoustics.Material(absorption), max_order=min(order, 50)
    )
    room.add_source(size * random.uniform([0.1, 0.1, 0.3], [0.35, 0.9, 0.7]))
    room.add_microphone(size * random.uniform([0.55, 0.1, 0.3], [0.9, 0.9, 0.6]))
    room.compute_rir()
    return recorded.without_delay(np.asarray(room.rir[0][0], np.float32))[:RATE]


def small_device(samples: np.ndarray, random: Generator) -> np.ndarray:
    """Simulate a small speaker and microphone: no bass, some resonances, distortion and hiss."""
    band = random.uniform(150, 450), random.uniform(3400, 7000)
    samples = scipy.signal.sosfilt(
        scipy.signal.butter(3, band, "bandpass", fs=RATE, output="sos"), samples
    )
    for _ in range(3):
        resonance = scipy.signal.iirpeak(
            500 * 2 ** random.uniform(0, 3), random.uniform(2, 6), RATE
        )
        samples = samples + random.uniform(-0.6, 1.5) * scipy.signal.lfilter(*resonance, samples)
    samples = np.tanh(samples / samples.std() * random.uniform(0.2, 0.7))
    return samples + samples.std() * 0.02 * random.standard_normal(len(samples))


def _traffic(length: int, random: Generator) -> np.ndarray:
    """Make noise between pink and brown above 200 Hz, whose level wanders by several decibels."""
    hertz = np.maximum(np.fft.rfftfreq(length, 1 / RATE), 200)
    spectrum = np.fft.rfft(random.standard_normal(length)) * hertz ** -random.uniform(0.5, 1)
    decibels = random.normal(0, 4, 2 + 2 * length // RATE)
    swell = np.interp(np.linspace(0, len(decibels) - 1, length), range(len(decibels)), decibels)
    return np.fft.irfft(spectrum, length) * 10 ** (swell / 20)
