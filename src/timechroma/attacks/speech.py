"""A voice to talk over the music. It is espeak-ng's, so it is synthetic."""

import io
import subprocess
from functools import cache
from pathlib import Path

import numpy as np
from numpy.random import Generator

from timechroma.audio.rates import RATE
from timechroma.errors import ToolError

WORDS_PER_SECOND = 4  # more than any voice speaks
TRIES = 3  # espeak-ng 1.51 crashes now and then, on words that it speaks at another try
VOICES = ("en-us+m3", "en-gb+f2", "en-us+f4", "en-gb+m1")
VOCABULARY = (
    "good evening and welcome back to the late show where we play your favourite records until "
    "morning traffic is moving slowly on the northern bridge while rain reaches the coast tomorrow "
    "our next caller wants a song for her brother who just finished seven years at sea"
)


def synthetic_talk(length: int, random: Generator) -> np.ndarray:
    """`length` samples of random words."""
    import soundfile
    import soxr

    words = random.choice(VOCABULARY.split(), WORDS_PER_SECOND * (length // RATE + 2))
    command = [*_espeak(), "--stdout", "-v", str(random.choice(VOICES))]
    for _ in range(TRIES):
        done = subprocess.run(command, input=" ".join(words).encode(), capture_output=True)
        if done.returncode >= 0:
            break
    if done.returncode or not done.stdout:
        said = done.stderr.decode(errors="replace")[-300:]
        raise ToolError(f"espeak-ng failed with status {done.returncode}: {said}")
    spoken, rate = soundfile.read(io.BytesIO(done.stdout), dtype="float32")
    return np.resize(soxr.resample(spoken, rate, RATE), length)


@cache
def _espeak() -> list[str]:
    from timechroma.common.local_programs import provide

    try:
        program = provide("espeak-ng", "espeak-ng")
    except ToolError as error:
        raise ToolError(f"the speech attack needs espeak-ng on PATH ({error})") from error
    unpacked = Path(program).parents[1].glob("debian/espeak-ng/usr/lib/*/espeak-ng-data")
    return [program, *(f"--path={data.parent}" for data in unpacked)]
