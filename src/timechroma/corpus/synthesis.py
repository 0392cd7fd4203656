"""This module generates music, for tests and for machines that can get no real songs."""

import numpy as np

MODES = ((0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 10), (0, 2, 3, 5, 7, 9, 10))


def generate_song(seed: int, seconds: float, sample_rate: int = 22050) -> np.ndarray:
    """Return bass, two voices and drums that never repeat, as mono audio of shape (samples,).

    The seed sets the key, the tempo, the timbre and the notes.
    """
    random = np.random.default_rng(seed)
    song = np.zeros(round(seconds * sample_rate), np.float32)
    beat = 60 / random.uniform(80, 150)
    tonic_hz = 55 * 2 ** random.uniform(0.5, 1.5)
    mode = MODES[random.integers(len(MODES))]

    def play(start: float, sound: np.ndarray) -> None:
        """Add a sound of shape (samples,) to the song, from `start` seconds on."""
        target = song[round(start * sample_rate) :][: len(sound)]
        target += sound[: len(target)]

    for octave, lengths in ((0, (1, 2, 2)), (1, (0.5, 1, 1.5)), (2, (0.25, 0.5, 0.5, 1))):
        timbre = random.uniform(0.2, 1, 6) / np.arange(1, 7)
        decay = random.uniform(2, 6)
        start = 0.0
        while start < seconds:
            length = beat * random.choice(lengths)
            degree = random.integers(12)
            hertz = tonic_hz * 2 ** (octave + degree // 7 + mode[degree % 7] / 12)
            time = np.arange(round(length * sample_rate), dtype=np.float32) / sample_rate
            harmonics = hertz * np.arange(1, 7)
            phases = np.outer(2 * np.pi * harmonics, time).astype(np.float32)
            tone = (timbre * (harmonics < sample_rate / 2)) @ np.sin(phases)
            envelope = np.exp(-decay * time) * np.minimum(1, np.minimum(time, length - time) / 0.02)
            play(start, random.uniform(0.3, 1) * tone * envelope)
            start += length
    hit = np.exp(-np.arange(sample_rate // 10) * 50 / sample_rate)
    for start in np.arange(0, seconds, beat / 2):
        play(start, random.uniform(0, 0.2) * hit * random.standard_normal(len(hit)))
    return song * np.float32(0.7 / np.abs(song).max())
