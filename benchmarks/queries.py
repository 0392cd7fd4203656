"""What the benchmark searches for: files to time, and clips whose truth is known."""

import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from benchmarks.timing import quietly
from timechroma.attacks.scenes import Scenery
from timechroma.audio import programs
from timechroma.audio.rates import RATE
from timechroma.copies import Copy
from timechroma.experiments.evaluation import field_trials, trials
from timechroma.experiments.evaluation.roles import Roles, part_of


def write_mashup(songs: Roles, snippets: int, seed: int, mix: str, clip: str) -> None:
    """A mash-up and 10 s of it, as stereo Ogg files."""
    samples, truth = trials.mixes(songs, snippets, seed)["mix@cuts@0"]
    with tempfile.TemporaryDirectory() as scratch:
        soundfile.write(plain := Path(scratch, "mix.wav"), samples, RATE, "FLOAT")
        quietly(programs.ffmpeg(), "-i", plain, "-ar", 44100, "-ac", 2, "-q:a", 4, mix)
    quietly(programs.ffmpeg(), "-ss", truth[1].query_start, "-t", 10, "-i", mix, clip)


def clips(
    songs: Roles, scenery: Scenery, options: Mapping[str, Any], seed: int, share: slice
) -> Iterator[tuple[str, np.ndarray, list[Copy]]]:
    """The core conditions, the field's, and absent songs, all from the part to report on."""
    part = part_of(songs, "report")
    plain = {"calibration_clips": 0, "chart_clips": 0, "tempo": [], "pitch": [], "seconds": []}
    planned = trials.clip_trials(Roles([], part.absent, part.indexed), {**options, **plain}, seed)
    for trial in [own for own in planned if own.name.startswith(("core", "absent"))][share]:
        samples, copy = trials.perform(trial, seed)
        yield trial.name, samples, [copy]
    in_field = field_trials.queries(part, scenery, {**options, "absent_clips": 0}, seed, share)
    yield from (query for query in in_field if query[0].startswith("found"))
