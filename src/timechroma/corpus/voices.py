"""Real voices come from Debian's packages: a game's actors, and studio prompts for telephones.

All audio is mono at RATE, shape (samples,).
"""

import io
import re
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
import soxr

from timechroma.audio import programs
from timechroma.audio.rates import RATE
from timechroma.common.debian import Archive, package_files
from timechroma.common.files import atomic
from timechroma.common.locks import locked
from timechroma.errors import ToolError

TALK_SECONDS = 600  # This much is taken of each voice.
STEP = RATE // 50
PAUSE_DECIBELS = -30  # A pause is this quiet, relative to the voice's mean power.
MAX_PAUSE_STEPS = 12
# These prompts hold tones, silence or animals.
NOT_SPEECH = re.compile(r"beep|2tone|monkeys|silence/|confbridge-(join|leave)\.")


class Voice(NamedTuple):
    package: str
    files: str  # This is a regular expression. The game marks its two heroes with -m- and -v-.
    part: str


VOICES = {
    "Czech woman": Voice("fillets-ng-data-cs", r"/cs/[^-/]*-m-.*\.ogg", "design"),
    "Czech man": Voice("fillets-ng-data-cs", r"/cs/[^-/]*-v-.*\.ogg", "report"),
    "Dutch woman": Voice("fillets-ng-data-nl", r"/nl/[^-/]*-m-.*\.ogg", "report"),
    "Dutch man": Voice("fillets-ng-data-nl", r"/nl/[^-/]*-v-.*\.ogg", "design"),
    "English woman": Voice("asterisk-core-sounds-en-g722", r"\.g722", "design"),
    "French woman": Voice("asterisk-core-sounds-fr-g722", r"\.g722", "report"),
    "Italian man": Voice("asterisk-core-sounds-it-g722", r"\.g722", "design"),
    "Russian woman": Voice("asterisk-core-sounds-ru-g722", r"\.g722", "report"),
}


def talks(part: str, cache: Path, mirror: str) -> list[np.ndarray]:
    """Return one long talk by each voice of a part. The talks are cached with their licences."""
    folder = cache / "voices"
    folder.mkdir(parents=True, exist_ok=True)
    paths = {folder / f"{name}.flac": voice for name, voice in VOICES.items() if voice.part == part}
    with tempfile.TemporaryDirectory() as scratch, locked(folder):
        archive = Archive(Path(scratch), mirror)
        for path, voice in paths.items():
            if not path.exists():
                _store(archive.download(voice.package), voice, path)
    return [soundfile.read(path, dtype="float32")[0] for path in paths]


def shorten_pauses(samples: np.ndarray) -> np.ndarray:
    """Cut every pause down to MAX_PAUSE_STEPS steps of 20 ms."""
    steps = samples[: len(samples) // STEP * STEP].reshape(-1, STEP)
    power = (steps**2).mean(axis=1)
    is_active = power > power.mean() * 10 ** (PAUSE_DECIBELS / 10)
    numbers = np.arange(len(steps))
    since_active = numbers - np.maximum.accumulate(numbers * is_active)
    return steps[since_active <= MAX_PAUSE_STEPS].ravel()


def _store(deb: Path, voice: Voice, path: Path) -> None:
    """Join a voice's utterances from its package, and write them to `path` with their licence."""
    utterances = {}
    for name, content in package_files(deb):
        if name.endswith("/copyright"):
            path.with_suffix(".copyright").write_bytes(content.read())
        elif re.search(voice.files, name) and not NOT_SPEECH.search(name):
            utterances[name] = content.read()
    if not utterances:
        raise ToolError(f"{deb.name} holds no lines of the {path.stem}")
    talk = shorten_pauses(np.concatenate(list(_decoded(dict(sorted(utterances.items()))))))
    with atomic(path) as scratch:
        soundfile.write(scratch, 0.9 * talk / np.abs(talk).max(), RATE)


def _decoded(utterances: dict[str, bytes]) -> Iterator[np.ndarray]:
    """Yield the audio of these files, given by name, until it has lasted TALK_SECONDS."""
    if next(iter(utterances)).endswith(".g722"):  # A bare stream's files can be joined.
        command = [programs.ffmpeg(), "-v", "error", "-f", "g722", "-i", "-"]
        command += ["-t", str(TALK_SECONDS), "-ar", str(RATE), "-f", "f32le", "-"]
        process = subprocess.run(command, input=b"".join(utterances.values()), capture_output=True)
        if process.returncode:
            raise ToolError(f"ffmpeg failed: {process.stderr.decode(errors='replace')[-300:]}")
        yield np.frombuffer(process.stdout, "<f4")
        return
    seconds = 0.0
    for content in utterances.values():
        samples, rate = soundfile.read(io.BytesIO(content), dtype="float32", always_2d=True)
        if len(samples) and seconds < TALK_SECONDS:
            seconds += len(samples) / rate
            utterance = soxr.resample(samples.mean(axis=1), rate, RATE)
            yield utterance / max(utterance.std(), 1e-6)
