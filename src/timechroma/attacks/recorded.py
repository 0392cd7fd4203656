"""The user's own recordings of noise, and measured impulse responses.

An attack is given no config, so the workflow names the two folders in the environment.
"""

import os
from functools import cache, lru_cache

import numpy as np
from numpy.random import Generator

from timechroma.audio.decoder import load_audio
from timechroma.audio.folders import list_audio
from timechroma.audio.rates import RATE
from timechroma.common.names import printable
from timechroma.errors import AudioError, SettingsError

# An attack's kind, and the config's key for the folder that it draws on.
FOLDER_KEYS = {"background": "noises", "room": "rooms"}
LEAD_SAMPLES = 20  # of a response, before its direct sound
DIRECT_SHARE = 0.3  # of a response's peak, from which the direct sound has arrived
MOST_DRAWS = 100  # of a piece of noise that is not silent


def variable(key: str) -> str:
    return f"TIMECHROMA_{key.upper()}"


def every(key: str) -> list[np.ndarray]:
    """The samples of each recording in a folder. Empty if the config names no such folder."""
    return [_samples(path) for path in _files(os.environ.get(variable(key), ""))]


def noise(length: int, random: Generator) -> np.ndarray:
    """A piece of one of the noises."""
    return piece_of(_drawn("noises", random), length, random)


def piece_of(samples: np.ndarray, length: int, random: Generator) -> np.ndarray:
    """From a random place, with a power of 1. A short recording is repeated."""
    for _ in range(MOST_DRAWS):
        start = random.integers(max(1, len(samples) - length))
        if (piece := np.resize(samples[start : start + length], length)).std():
            return piece / piece.std()
    raise AudioError("noises: a recording is nearly all silence")


def response(random: Generator) -> np.ndarray:
    """A random impulse response, with an energy of 1."""
    samples = from_arrival(_drawn("rooms", random))
    return samples / np.linalg.norm(samples)


def from_arrival(response: np.ndarray) -> np.ndarray:
    """Without the delay before the direct sound, which would shift the truth's times."""
    arrival = np.argmax(np.abs(response) > DIRECT_SHARE * np.abs(response).max())
    return response[max(0, arrival - LEAD_SAMPLES) :]


def _drawn(key: str, random: Generator) -> np.ndarray:
    if not (files := _files(os.environ.get(variable(key), ""))):
        raise SettingsError(f"{key} must name a folder of recordings")
    return _samples(files[random.integers(len(files))])


@cache
def _files(folder: str) -> list[str]:
    return list_audio([folder]).files if folder else []


@lru_cache(maxsize=32)
def _samples(path: str) -> np.ndarray:
    if not (samples := load_audio(path, sample_rate=RATE)).any():
        raise AudioError(f"{printable(path)}: silent")
    return samples
