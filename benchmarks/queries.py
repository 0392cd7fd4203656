"""What the benchmark searches for: files to time, and clips whose truth is known."""

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from benchmarks.timing import quietly
from timechroma.attacks.scenes import Scenery
from timechroma.audio import programs
from timechroma.audio.rates import RATE
from timechroma.copies import Copy
from timechroma.corpus.songs import Song
from timechroma.testbed.sets import field, lab
from timechroma.testbed.sets.roles import Roles, part_of

FEW_SONGS = 36  # about 2 hours
# Of the queries for a library of those songs.
SHORT_MIX_SNIPPETS, ABSENT_SECONDS, WHOLE_SECONDS = 44, 660, 3600


def few_songs(songs: Sequence[Song]) -> list[Song]:
    """A library of the size that most people start with."""
    usual = [song for song in songs if song.seconds < 600]
    return usual[:: max(1, len(usual) // FEW_SONGS)][:FEW_SONGS]


def write_mashup(songs: Roles, snippets: int, seed: int, mix: str) -> list[Copy]:
    """A mash-up as a stereo Ogg file. Returns what it holds."""
    samples, truth = lab.mixes(songs, snippets, seed)["mix@cuts@0"]
    with tempfile.TemporaryDirectory() as scratch:
        soundfile.write(plain := Path(scratch, "mix.wav"), samples, RATE, "FLOAT")
        quietly(programs.ffmpeg(), "-i", plain, "-ar", 44100, "-ac", 2, "-q:a", 4, mix)
    return truth


def write_joined(songs: Sequence[Song], seconds: float, joined: str) -> None:
    """Whole songs from their own files, one after another for up to so long, as stereo Ogg."""
    count = int(np.searchsorted(np.cumsum([song.seconds for song in songs]), seconds)) + 1
    inputs = [word for song in songs[:count] for word in ("-i", f"file:{song.path}")]
    options = "-t", seconds, "-ar", 44100, "-ac", 2, "-q:a", 4
    joining = f"concat=n={len(inputs) // 2}:v=0:a=1"
    # Debian's ffmpeg refuses three of the songs.
    quietly(programs.bundled_ffmpeg(), *inputs, "-filter_complex", joining, *options, joined)


def write_clip(mix: str, start: float, clip: str) -> None:
    quietly(programs.ffmpeg(), "-ss", start, "-t", 10, "-i", mix, clip)


def clips(
    songs: Roles, scenery: Scenery, options: Mapping[str, Any], seed: int, share: slice
) -> Iterator[tuple[str, np.ndarray, list[Copy]]]:
    """The core conditions, the field's, and absent songs, all from the test set."""
    part = part_of(songs, "test")
    plain = {"calibration_clips": 0, "chart_clips": 0, "tempo": [], "pitch": [], "seconds": []}
    planned = lab.clip_trials(Roles([], part.absent, part.indexed), {**options, **plain}, seed)
    for trial in [own for own in planned if own.name.startswith(("core", "absent"))][share]:
        samples, copy = lab.perform(trial, seed)
        yield trial.name, samples, [copy]
    in_field = field.queries(part, scenery, {**options, "absent_clips": 0}, seed, share)
    yield from (query for query in in_field if query[0].startswith("found"))
