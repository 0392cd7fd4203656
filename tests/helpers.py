"""Music, files and commands for the tests.

TIMECHROMA_TEST_MUSIC=FOLDER swaps the generated songs for real ones of 60 s or more.
TIMECHROMA_TEST_FULL=1 runs the accident tests at their full counts.
"""

import json
import os
import re
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import scipy.signal
import soundfile
import soxr
import yaml

from timechroma import load_audio
from timechroma.attacks.catalogue import Attack
from timechroma.audio import programs
from timechroma.audio.folders import list_audio
from timechroma.audio.rates import RATE
from timechroma.corpus.synthesis import generate_song

ROOT = Path(__file__).resolve().parents[1]
TINY_CONFIG = ROOT / "tests/data/tiny.yaml"
RELEASES = {
    path.stem.removeprefix("release-"): yaml.safe_load(path.read_text())
    for path in sorted((ROOT / "tests/promises").glob("release-*.yaml"))
}
FULL = bool(os.environ.get("TIMECHROMA_TEST_FULL"))
COMMAND = [sys.executable, "-m", "timechroma"]
SONG_SECONDS = 40


def promised(section):
    """The pairs of a name and its record, from every release, each once."""
    pairs = [pair for release in RELEASES.values() for pair in release[section].items()]
    return [pair for number, pair in enumerate(pairs) if pair not in pairs[:number]]


@cache
def song(number):
    if folder := os.environ.get("TIMECHROMA_TEST_MUSIC"):
        samples = load_audio(list_audio([folder]).files[number], sample_rate=RATE)
        samples = samples[15 * RATE :][: SONG_SECONDS * RATE]
        return samples * np.float32(0.7 / np.abs(samples).max())
    return generate_song(number, SONG_SECONDS)


def stretch(number, start, end):
    return song(number)[round(start * RATE) : round(end * RATE)]


def attacked(samples, name):
    return Attack.parse(name).apply(samples, np.random.default_rng(0))


def analysed(samples):
    return soxr.resample(samples, RATE, 8820)


def tone(hertz, seconds, rate=8820):
    return (
        np.sin(2 * np.pi * hertz * np.arange(round(seconds * rate)) / rate).astype(np.float32) / 2
    )


def voice(seconds):
    """Syllables of a gliding, harmonic voice."""
    time = np.arange(round(seconds * RATE)) / RATE
    phase = 2 * np.pi * np.cumsum(150 + 30 * np.sin(4.1 * time) + 20 * np.sin(9.7 * time)) / RATE
    return scipy.signal.sawtooth(phase) * np.maximum(0, np.sin(23 * time + 3 * np.sin(2 * time)))


def take(notes, phases, seconds=20):
    """Play chords on detuned oscillators. Takes of the same notes differ only in how they beat."""
    score, random, time = *map(np.random.default_rng, (notes, phases)), np.arange(RATE) / RATE
    chords = []
    for _ in range(seconds):
        hertz = 110 * 2 ** (score.choice(30, 3, replace=False) / 12)
        partials = np.outer(np.outer(hertz, np.arange(1, 9)), 2 ** random.normal(0, 0.015, 8))
        partials = partials.reshape(-1, 1)
        chords.append(np.sin(2 * np.pi * (partials * time + random.random(partials.shape))).sum(0))
    envelope = np.minimum(time, 1 - time).clip(max=0.02) * np.exp(-time)
    hiss = random.normal(0, 0.003, seconds * RATE)
    return (np.ravel(chords * envelope) / 3 + hiss).astype(np.float32)


def write(path, samples, subtype="PCM_16", rate=RATE):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    with open(path, "wb") as file:
        soundfile.write(file, samples, rate, subtype, format="WAV")
    return path


def ffmpeg(*arguments, **options):
    command = [programs.ffmpeg(), "-v", "error", "-y", *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, **options).stdout


def command(*arguments, **options):
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        errors="surrogateescape",
        timeout=600,
        **options,
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


def examples(page, language):
    return re.findall(f"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def rows(done):
    return [json.loads(line) for line in done.stdout.splitlines()]


def assert_copy(copy, query, source, tempo=1, semitones=0, within=0.2):
    """`query` and `source` are the true (start, end) in the query and in the song."""
    assert (copy.query_start, copy.query_end) == pytest.approx(query, abs=within)
    assert (copy.song_start, copy.song_end) == pytest.approx(source, abs=within * max(tempo, 1))
    assert copy.tempo == pytest.approx(tempo, abs=0.005)
    assert copy.pitch_semitones == pytest.approx(semitones, abs=0.1)


def load_config(changes):
    """The config as the Snakefile makes it."""
    from snakemake.utils import validate

    from timechroma.orchestration.planning import config

    defaults = config.read_config(ROOT / "config/config.yaml")
    loaded = config.merge(defaults, config.typed(changes))
    validate(loaded, str(config.SCHEMA_FILE))
    return loaded
