"""The benchmarks search for these queries: files to time, and clips whose truth is known."""

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.timing import run_quietly
from timechroma.attacks.scenes import Scenery
from timechroma.audio import programs
from timechroma.audio.rates import RATE
from timechroma.copies import Copy
from timechroma.corpus.songs import Song
from timechroma.testbed.sets import field, lab
from timechroma.testbed.sets.roles import Roles, part_of

FEW_SONGS = 36  # This many songs last about 2 hours.
# These are the sizes of the queries for a library of those few songs.
SHORT_MIX_SNIPPETS, ABSENT_SECONDS, WHOLE_SECONDS = 44, 660, 3600


def few_songs(songs: Sequence[Song]) -> list[Song]:
    """Choose songs for a library of the size that most people start with."""
    usual = [song for song in songs if song.seconds < 600]
    return usual[:: max(1, len(usual) // FEW_SONGS)][:FEW_SONGS]


def write_mashup(songs: Roles, snippets: int, seed: int, output_path: str) -> list[Copy]:
    """Write a mash-up as a stereo Ogg file, and return the copies that it holds."""
    samples, truth = lab.mixes(songs, snippets, seed)["mix@cuts@0"]
    with tempfile.TemporaryDirectory() as scratch:
        soundfile.write(wav := Path(scratch, "mix.wav"), samples, RATE, "FLOAT")
        run_quietly(programs.ffmpeg(), "-i", wav, "-ar", 44100, "-ac", 2, "-q:a", 4, output_path)
    return truth


def write_joined(songs: Sequence[Song], seconds: float, output_path: str) -> None:
    """Join whole songs from their files, for up to so many seconds, into a stereo Ogg file."""
    count = int(np.searchsorted(np.cumsum([song.seconds for song in songs]), seconds)) + 1
    inputs = [word for song in songs[:count] for word in ("-i", f"file:{song.path}")]
    options = "-t", seconds, "-ar", 44100, "-ac", 2, "-q:a", 4
    joining = f"concat=n={len(inputs) // 2}:v=0:a=1"
    # Debian's ffmpeg refuses three of the songs.
    run_quietly(
        programs.bundled_ffmpeg(), *inputs, "-filter_complex", joining, *options, output_path
    )


def write_clip(mix: str, start: float, clip: str) -> None:
    """Write the 10 s of the file `mix` from the second `start` on to the file `clip`."""
    run_quietly(programs.ffmpeg(), "-ss", start, "-t", 10, "-i", mix, clip)


def clips(
    songs: Roles, scenery: Scenery, count: int, seed: int, share: slice
) -> Iterator[tuple[str, np.ndarray, list[Copy]]]:
    """Yield clips of the test set in the core conditions, and in the field.

    Each has a name, its audio with shape (samples,), and its true copies.
    """
    part = part_of(songs, "test")
    options = {"clips": count, "absent_clips": 0}
    no_sweeps = {"calibration_clips": 0, "chart_clips": 0, "tempo": [], "pitch": [], "seconds": []}
    planned = lab.clip_trials(Roles([], part.absent, part.indexed), {**options, **no_sweeps}, seed)
    for trial in [trial for trial in planned if trial.name.startswith("core")][share]:
        samples, copy = lab.perform(trial, seed)
        yield trial.name, samples, [copy]
    in_field = field.queries(part, scenery, options, seed, share)
    yield from (query for query in in_field if query[0].startswith("found"))
