"""This module reads the user's own recordings of noise, and measured impulse responses.

An attack is given no config, so the workflow names the two folders in the environment.
All audio is mono at RATE, shape (samples,).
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

# This maps an attack's kind to the config's key for the folder that it draws on.
FOLDER_KEYS = {"background": "noises", "room": "rooms"}
LEAD_SAMPLES = 20  # A response keeps this many samples before its direct sound.
DIRECT_SHARE = 0.3  # The direct sound has arrived at this share of a response's peak.
MAX_DRAWS = 100  # A piece of noise is drawn up to this often, until it is not silent.


def environment_variable(key: str) -> str:
    """Return the name of the environment variable that holds the folder of a config key."""
    return f"TIMECHROMA_{key.upper()}"


def read_all(key: str) -> list[np.ndarray]:
    """Return each recording in a key's folder, or none if the config names no such folder."""
    return [_samples(path) for path in _files(os.environ.get(environment_variable(key), ""))]


def noise(length: int, random: Generator) -> np.ndarray:
    """Return a random piece of one of the noises, `length` samples long."""
    return random_piece(_draw_recording("noises", random), length, random)


def random_piece(samples: np.ndarray, length: int, random: Generator) -> np.ndarray:
    """Cut `length` samples at a random place, with a power of 1. A short recording is repeated."""
    for _ in range(MAX_DRAWS):
        start = random.integers(max(1, len(samples) - length))
        if (piece := np.resize(samples[start : start + length], length)).std():
            return piece / piece.std()
    raise AudioError("noises: a recording is nearly all silence")


def response(random: Generator) -> np.ndarray:
    """Return a random impulse response, with an energy of 1."""
    samples = without_delay(_draw_recording("rooms", random))
    return samples / np.linalg.norm(samples)


def without_delay(response: np.ndarray) -> np.ndarray:
    """Remove the delay before the direct sound, which would shift the truth's times."""
    arrival = np.argmax(np.abs(response) > DIRECT_SHARE * np.abs(response).max())
    return response[max(0, arrival - LEAD_SAMPLES) :]


def _draw_recording(key: str, random: Generator) -> np.ndarray:
    if not (files := _files(os.environ.get(environment_variable(key), ""))):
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
