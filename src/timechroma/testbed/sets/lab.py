"""This module makes the queries of the test set `lab`.

Values are drawn from ranges, so they lie on no grid. All audio is mono at RATE, shape (samples,).
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from timechroma.attacks.catalogue import ORIGINAL, Attack
from timechroma.attacks.mashups import cut_snippet, draw, join
from timechroma.common.seeds import generator
from timechroma.copies import Copy
from timechroma.corpus.songs import Song
from timechroma.testbed.sets.roles import Roles

Recipe = Callable[[Generator], str]  # A recipe draws the name of an attack.
CROSSFADE_SECONDS = 3


def between(kind: str, low: float, high: float) -> Recipe:
    return lambda random: f"{kind}_{random.uniform(low, high):.3f}"


def either(*attacks: str) -> Recipe:
    return lambda random: str(random.choice(attacks))


def chain(*recipes: Recipe) -> Recipe:
    return lambda random: "+".join(recipe(random) for recipe in recipes)


TEMPO_AND_PITCH = chain(between("tempo", 0.75, 1.3), between("pitch", -4, 4))
# Each group maps its cases to a clip's length in seconds and a recipe.
CASES: dict[str, dict[str, tuple[float, Recipe]]] = {
    "core": {
        "tempo 0.6, R2": (10, either("tempo_0.6")),
        "tempo 1.6, R2": (10, either("tempo_1.6")),
        "tempo 0.6 to 1.6, R2": (10, between("tempo", 0.6, 1.6)),
        "tempo 0.6 to 1.6, R3": (10, between("tempo_r3", 0.6, 1.6)),
        "tempo 0.6 to 1.6, atempo": (10, between("atempo", 0.6, 1.6)),
        "pitch ±7, R2": (10, either("pitch_7", "pitch_-7")),
        "pitch -7 to 7, R2": (10, between("pitch", -7, 7)),
        "pitch -7 to 7, R3": (10, between("pitch_r3", -7, 7)),
        "speed 0.8 to 1.25": (10, between("speed", 0.8, 1.25)),
        "noise 0 dB": (10, either("noise_0")),
        "EQ 40 dB": (10, either("eq_40")),
        "MP3 32 kbps": (10, either("mp3_32")),
        "tempo, pitch, noise 10 dB and MP3 32 kbps": (
            10,
            chain(TEMPO_AND_PITCH, either("noise_10+mp3_32")),
        ),
        "5 s, tempo ±20%": (5, either("tempo_0.8", "tempo_1.2")),
        "5 s, pitch ±2": (5, either("pitch_2", "pitch_-2")),
    },
    "extreme": {
        attack.replace("_", " "): (10, either(attack))
        for attack in ("tempo_0.5", "tempo_2", "pitch_-12", "pitch_12", "speed_0.5", "speed_2")
    },
    "hard": {
        "3 s, clean": (3, either(ORIGINAL)),
        "reverb 0.8 s and noise 10 dB": (10, either("reverb_0.8+noise_10")),
        "speech at equal level": (10, either("speech_0")),
    },
}
NEGATIVES = (
    either(ORIGINAL),
    between("speed", 0.8, 1.25),
    between("tempo", 0.6, 1.6),
    between("noise", 0, 20),
)
LENGTH_ATTACKS = (ORIGINAL, "tempo_1.13+pitch_-1.7+noise_10")


class Trial(NamedTuple):
    """A trial is the plan of one clip. Archives name its signal GROUP@CASE@NUMBER."""

    name: str
    song: Song
    seconds: float
    recipe: Recipe


def clip_trials(songs: Roles, options: Mapping[str, Any], seed: int) -> Iterator[Trial]:
    """Yield the plan of every clip in the lab, without making any audio."""

    def trials(
        name: str, pool: Sequence[Song], count: int, seconds: float, *recipes: Recipe
    ) -> Iterator[Trial]:
        for number, song in enumerate(draw(pool, count, generator(seed, name))):
            # Each pass over the songs takes the next recipe.
            recipe = recipes[(number // len(pool) + number % len(pool)) % len(recipes)]
            yield Trial(f"{name}@{number}", song, seconds, recipe)

    for group, cases in CASES.items():
        for case, (seconds, recipe) in cases.items():
            yield from trials(f"{group}@{case}", songs.indexed, options["clips"], seconds, recipe)
    yield from trials("absent@absent songs", songs.absent, options["absent_clips"], 10, *NEGATIVES)
    count = options["calibration_clips"]
    yield from trials("calibration@calibration", songs.calibration, count, 10, *NEGATIVES)
    count = options["chart_clips"]
    for tempo, pitch in product(options["tempo"], options["pitch"]):
        recipe = either(f"tempo_{tempo}+pitch_{pitch}")
        yield from trials(f"map@{tempo} {pitch}", songs.indexed, count, 10, recipe)
    for seconds, attack in product(options["seconds"], LENGTH_ATTACKS):
        name = f"length@{seconds} {attack}"
        yield from trials(name, songs.indexed, 2 * count, seconds, either(attack))


def perform(trial: Trial, seed: int) -> tuple[np.ndarray, Copy]:
    """Cut and attack a trial's clip. Return its samples and its truth."""
    random = generator(seed, trial.name)
    return cut_snippet(trial.song, trial.seconds, Attack.parse(trial.recipe(random)), random)


def mixes(songs: Roles, count: int, seed: int) -> dict[str, tuple[np.ndarray, list[Copy]]]:
    """Join one set of snippets by cuts, and by crossfades. Each has its own tempo and pitch."""
    random = generator(seed, "mixes")
    chosen = draw(songs.indexed, count - count // 5, random) + draw(
        songs.absent, count // 5, random
    )
    snippets = [
        perform(Trial(f"mix {i}", chosen[i], random.uniform(10, 20), TEMPO_AND_PITCH), seed)
        for i in random.permutation(len(chosen))
    ]
    return {"mix@cuts@0": join(snippets), "mix@crossfades@0": join(snippets, CROSSFADE_SECONDS)}


def batch(
    name: str, shards: int, songs: Roles, options: Mapping[str, Any], seed: int
) -> Iterator[tuple[str, np.ndarray, list[Copy]]]:
    """Yield the name, samples and truth of each query in the batch clips-N or mixes-0."""
    subject, shard = name.split("-")
    if subject == "mixes":
        for query, (mix, copies) in mixes(songs, options["snippets"], seed).items():
            yield query, mix, copies
        return
    for trial in list(clip_trials(songs, options, seed))[int(shard) :: shards]:
        clip, copy = perform(trial, seed)
        yield trial.name, clip, [copy]
