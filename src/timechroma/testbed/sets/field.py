"""The queries of the test set `field`. docs/accuracy.md describes each condition."""

import subprocess
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator

from timechroma.attacks import edits, recorded
from timechroma.attacks.catalogue import ORIGINAL, Attack
from timechroma.attacks.mashups import cut_snippet, draw, join
from timechroma.attacks.scenes import Scenery, simulate_room
from timechroma.audio import programs
from timechroma.audio.rates import RATE
from timechroma.common.seeds import generator
from timechroma.copies import Copy
from timechroma.corpus.songs import Song
from timechroma.corpus.voices import talks
from timechroma.errors import TimechromaError
from timechroma.testbed.sets.lab import TEMPO_AND_PITCH
from timechroma.testbed.sets.roles import Part

Query = tuple[np.ndarray, list[Copy]]
ROOMS = 12  # in each part
FILLER_SECONDS = 4  # of other music, on each side of a copy
LEAST_SIDE = 0.03  # a song whose side signal is weaker than this share is mono


@dataclass(frozen=True)
class Stage:
    """What one query is made from."""

    song: Song
    partner: Song  # another song of the same role
    fillers: Sequence[Song]  # songs that are not in the library
    scenery: Scenery
    random: Generator

    def cut(self, seconds: float, *, changed: bool = False, song: Song | None = None) -> Query:
        attack = Attack.parse(TEMPO_AND_PITCH(self.random) if changed else ORIGINAL)
        samples, copy = cut_snippet(song or self.song, seconds, attack, self.random)
        return samples / max(samples.std(), 1e-9), [copy]

    def between_others(self, query: Query, fade: float = 0) -> Query:
        before, after = (
            self.cut(FILLER_SECONDS + fade, song=song)
            for song in draw(self.fillers, 2, self.random)
        )
        return join([(samples, copy) for samples, (copy,) in (before, query, after)], fade)


def under_speech(stage: Stage, decibels: float, changed: bool = False) -> Query:
    samples, truth = stage.cut(10, changed=changed)
    return stage.scenery.under_speech(samples, decibels, stage.random), truth


def by_phone(stage: Stage, seconds: float, decibels: tuple[float, float] = (0, 10)) -> Query:
    """The recording begins a second into the music, so that the room already rings."""
    samples, (copy,) = stage.cut(seconds + 1)
    heard = stage.scenery.through_phone(samples, stage.random.uniform(*decibels), stage.random)
    return heard[RATE:], [replace(copy, query_end=seconds, song_start=copy.song_start + 1)]


def two_songs(stage: Stage, decibels: float) -> Query:
    (one, first), (other, second) = (
        stage.cut(10, changed=True, song=song) for song in (stage.song, stage.partner)
    )
    length = min(len(one), len(other))
    return one[:length] + other[:length] * 10 ** (-decibels / 20), first + second


def sample(stage: Stage, seconds: float) -> Query:
    return stage.between_others(stage.cut(seconds, changed=True))


def loop_under_speech(stage: Stage) -> Query:
    samples, (copy,) = stage.cut(2, changed=True)
    mixed = stage.scenery.under_speech(np.tile(samples, 5), 5, stage.random)
    return mixed, [replace(copy, query_end=len(mixed) / RATE)]


def filtered(stage: Stage, lowest: float = 0, highest: float = np.inf) -> Query:
    """A faint hiss takes the place of all that lies outside the band."""
    samples, truth = stage.cut(10)
    kept = edits.band(samples, lowest, highest)
    return kept + 0.01 * kept.std() * stage.random.standard_normal(len(kept)), truth


def stereo(song: Song, start: float, seconds: float) -> np.ndarray:
    """Shape (2, samples), from the original file. Empty for a song that has none."""
    command = [programs.ffmpeg(), "-v", "error", "-ss", str(start), "-t", str(seconds)]
    command += ["-i", f"file:{song.path}", "-ar", str(RATE), "-ac", "2", "-f", "f32le", "-"]
    decoded = subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL).stdout
    return np.frombuffer(decoded, "<f4").reshape(-1, 2).T


def without_centre(stage: Stage) -> Query | None:
    """Left minus right, as karaoke makes it. None for a song in mono."""
    _, (copy,) = stage.cut(10)
    left, right = stereo(stage.song, copy.song_start, 10)
    is_stereo = len(left) and (left - right).std() > LEAST_SIDE * (left + right).std()
    return (left - right, [copy]) if is_stereo else None


def in_pieces(stage: Stage, seconds: float) -> Query:
    samples, truth = stage.cut(10)
    return edits.shuffled(samples, seconds, stage.random), truth


def backwards(stage: Stage, changed: bool = False) -> Query:
    samples, (copy,) = stage.cut(10, changed=changed)
    return samples[::-1], [replace(copy, reversed=True)]


def drums_alone(stage: Stage) -> Query:
    samples, (copy,) = stage.cut(10, changed=True)
    return edits.separated(samples)[1], [replace(copy, partial=True)]


def part_over_another(stage: Stage, part: Callable[[np.ndarray], np.ndarray]) -> Query:
    """One part of the song, as loud as a song that is not in the library."""
    (samples, (copy,)), (other, truth) = (
        stage.cut(10, changed=True, song=song)
        for song in (stage.song, *draw(stage.fillers, 1, stage.random))
    )
    own, length = part(samples), min(len(samples), len(other))
    mixed = own[:length] / max(own.std(), 1e-9) + other[:length]
    return mixed, [replace(copy, partial=True), *truth]


def lead(samples: np.ndarray) -> np.ndarray:
    """The held notes in a singer's range."""
    return edits.band(edits.separated(samples)[0], 250, 2000)


def noisy_stretch(stage: Stage) -> Query:
    samples, truth = stage.between_others(stage.cut(15, changed=True))
    return stage.scenery.in_noise(samples, 0, stage.random), truth


def faded_stretch(stage: Stage) -> Query:
    return stage.between_others(stage.cut(15, changed=True), fade=4)


def unsteady(stage: Stage, speed: Callable[[np.ndarray], np.ndarray]) -> Query:
    samples, (copy,) = stage.cut(18)
    played = edits.at_speeds(samples, speed(np.arange(15 * RATE) / RATE))
    return stage.between_others((played, [copy]))


def looped_stretch(stage: Stage) -> Query:
    samples, truth = stage.cut(11, changed=True)
    return stage.between_others((edits.with_loop(samples, 5, 1, 5), truth))


Case = Callable[[Stage], Query | None]
FOUND_CASES: dict[str, Case] = {
    "10 dB under speech": partial(under_speech, decibels=10),
    "15 dB under speech": partial(under_speech, decibels=15),
    "20 dB under speech": partial(under_speech, decibels=20),
    "Changed, 10 dB under speech": partial(under_speech, decibels=10, changed=True),
    "Phone, 2 s": partial(by_phone, seconds=2),
    "Phone, 3 s": partial(by_phone, seconds=3),
    "Phone, 5 s": partial(by_phone, seconds=5),
    "Phone, 10 s": partial(by_phone, seconds=10),
    "Phone, 10 s, noise 5 dB louder": partial(by_phone, seconds=10, decibels=(-5, -5)),
    "Two changed songs, equal": partial(two_songs, decibels=0),
    "Two changed songs, 6 dB apart": partial(two_songs, decibels=6),
    "Changed, 3 s between other music": partial(sample, seconds=3),
    "Changed, 2 s between other music": partial(sample, seconds=2),
    "Changed 2 s loop under speech": loop_under_speech,
    "Centre removed": without_centre,
    "Only below 300 Hz": partial(filtered, highest=300),
    "Only above 2 kHz": partial(filtered, lowest=2000),
    "2 s pieces in another order": partial(in_pieces, seconds=2),
    "1 s pieces in another order": partial(in_pieces, seconds=1),
    "Reversed": backwards,
    "Changed and reversed": partial(backwards, changed=True),
}
PART_CASES: dict[str, Case] = {
    "Drums alone, changed": drums_alone,
    "Lead over another song, both changed": partial(part_over_another, part=lead),
    "Drums over another song, both changed": partial(
        part_over_another, part=lambda samples: edits.separated(samples)[1]
    ),
}
STRETCH_CASES: dict[str, Case] = {
    "Noise at 0 dB": noisy_stretch,
    "Crossfades of 4 s": faded_stretch,
    "A moving pitch fader": partial(
        unsteady, speed=lambda time: np.interp(time, [4, 10], [0.98, 1.06])
    ),
    "Wow of 1%": partial(unsteady, speed=lambda time: 1 + 0.01 * np.sin(3.5 * time)),
    "A 1 s loop in the song": looped_stretch,
}
CASES = FOUND_CASES | PART_CASES | STRETCH_CASES


def scenery_of(part: str, cache: Path, mirror: str, *, with_own: bool) -> Scenery:
    """The voices and rooms of the development set, `design`, or of the test set, `report`.

    `with_own` takes the user's noises and rooms, where the config names any.
    """
    noises, measured = (recorded.every(key) if with_own else [] for key in ("noises", "rooms"))
    rooms = [*map(recorded.from_arrival, measured)] or [
        simulate_room(generator(0, "room", part, number)) for number in range(ROOMS)
    ]
    return Scenery(talks(part, cache, mirror), rooms, noises)


def queries(
    part: Part, scenery: Scenery, options: Mapping[str, Any], seed: int, share: slice
) -> Iterator[tuple[str, np.ndarray, list[Copy]]]:
    """The name, samples and truth of a share of the queries. Names are GROUP@CASE@NUMBER."""
    if len(part.indexed) < 2 or not part.absent:
        raise TimechromaError("the evaluation in the field needs more songs")
    planned = []
    for group, songs, cases, count in (
        ("found", part.indexed, FOUND_CASES, options["clips"]),
        ("part", part.indexed, PART_CASES, options["clips"]),
        ("stretch", part.indexed, STRETCH_CASES, -(-options["clips"] // 2)),
        ("absent", part.absent, FOUND_CASES, -(-options["absent_clips"] // len(FOUND_CASES))),
    ):
        for case in cases:
            drawn = draw(songs, count + 1, generator(seed, group, case))
            planned += [(group, case, n, drawn[n], drawn[n + 1]) for n in range(count)]
    for group, case, number, song, partner in planned[share]:
        name = f"{group}@{case}@{number}"
        fillers = [other for other in part.absent if other != song] or part.absent
        if query := CASES[case](Stage(song, partner, fillers, scenery, generator(seed, name))):
            yield name, query[0].astype(np.float32), query[1]
