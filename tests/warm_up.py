"""Compiles our loops and librosa's before the tests start.

Each copy of the checkout takes the cache along, and would otherwise compile them all again.
"""

import tempfile

import librosa
from helpers import attacked, song, stretch

import timechroma

if __name__ == "__main__":
    librosa.effects.hpss(stretch(0, 0, 1))
    with (
        tempfile.TemporaryDirectory() as folder,
        timechroma.Library(folder, create=True) as library,
    ):
        library.add_samples("song", song(0), sample_rate=22050)
        library.find(attacked(stretch(0, 5, 15), "speed_1.1"), sample_rate=22050, effort="thorough")
