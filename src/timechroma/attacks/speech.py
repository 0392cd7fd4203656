"""This module makes a synthetic voice with espeak-ng, to talk over the music."""

import io
import subprocess
from functools import cache
from pathlib import Path

import numpy as np
from numpy.random import Generator

from timechroma.audio.rates import RATE
from timechroma.errors import ToolError

WORDS_PER_SECOND = 4  # No voice speaks this fast.
TRIES = 3  # espeak-ng 1.51 crashes now and then, on words that it speaks at another try.
VOICES = ("en-us+m3", "en-gb+f2", "en-us+f4", "en-gb+m1")
VOCABULARY = (
    "good evening and welcome back to the late show where we play your favourite records until "
    "morning traffic is moving slowly on the northern bridge while rain reaches the coast tomorrow "
    "our next caller wants a song for her brother who just finished seven years at sea"
)


def synthetic_talk(length: int, random: Generator) -> np.ndarray:
    """Return random words as mono samples at RATE, shape (length,)."""
    import soundfile
    import soxr

    words = random.choice(VOCABULARY.split(), WORDS_PER_SECOND * (length // RATE + 2))
    command = [*_espeak(), "--stdout", "-v", str(random.choice(VOICES))]
    for _ in range(TRIES):
        process = subprocess.run(command, input=" ".join(words).encode(), capture_output=True)
        if process.returncode >= 0:
            break
    if process.returncode or not process.stdout:
        stderr = process.stderr.decode(errors="replace")[-300:]
        raise ToolError(f"espeak-ng failed with status {process.returncode}: {stderr}")
    spoken, rate = soundfile.read(io.BytesIO(process.stdout), dtype="float32")
    return np.resize(soxr.resample(spoken, rate, RATE), length)


@cache
def _espeak() -> list[str]:
    """Return the command that starts espeak-ng, with the path of any data unpacked beside it."""
    from timechroma.common.local_programs import provide

    try:
        program = provide("espeak-ng", "espeak-ng")
    except ToolError as error:
        raise ToolError(f"the speech attack needs espeak-ng on PATH ({error})") from error
    unpacked = Path(program).parents[1].glob("debian/espeak-ng/usr/lib/*/espeak-ng-data")
    return [program, *(f"--path={data.parent}" for data in unpacked)]
