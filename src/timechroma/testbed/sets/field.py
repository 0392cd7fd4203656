"""This module makes the queries of the test set `field`.

docs/accuracy.md describes each condition. A `Query` is its mono samples at RATE, shape (samples,),
and its truth.
"""

import logging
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
from timechroma.common.names import printable
from timechroma.common.seeds import generator
from timechroma.copies import Copy
from timechroma.corpus.songs import Song
from timechroma.corpus.voices import talks
from timechroma.errors import TimechromaError
from timechroma.testbed.sets.lab import TEMPO_AND_PITCH
from timechroma.testbed.sets.roles import Part

log = logging.getLogger(__name__)

Query = tuple[np.ndarray, list[Copy]]
ROOMS = 12  # The development set and the test set each have this many simulated rooms.
FILLER_SECONDS = 4  # This much other music plays on each side of a copy.
MIN_SIDE_SHARE = 0.03  # A song is mono if its side signal is under this share of its mid signal.


@dataclass(frozen=True)
class QueryContext:
    """A context holds all that one query is made from."""

    song: Song
    partner: Song  # The partner is another song of the same role.
    fillers: Sequence[Song]  # These songs are not in the library.
    scenery: Scenery
    random: Generator

    def cut(self, seconds: float, *, changed: bool = False, song: Song | None = None) -> Query:
        """Cut a random clip with a power of 1. With `changed`, it has a random tempo and pitch."""
        attack = Attack.parse(TEMPO_AND_PITCH(self.random) if changed else ORIGINAL)
        samples, copy = cut_snippet(song or self.song, seconds, attack, self.random)
        return samples / max(samples.std(), 1e-9), [copy]

    def between_others(self, query: Query, fade: float = 0) -> Query:
        """Put a query between two fillers, with crossfades of `fade` seconds."""
        before, after = (
            self.cut(FILLER_SECONDS + fade, song=song)
            for song in draw(self.fillers, 2, self.random)
        )
        return join([(samples, copy) for samples, (copy,) in (before, query, after)], fade)


def under_speech(context: QueryContext, decibels: float, changed: bool = False) -> Query:
    samples, truth = context.cut(10, changed=changed)
    return context.scenery.under_speech(samples, decibels, context.random), truth


def by_phone(
    context: QueryContext, seconds: float, decibels: tuple[float, float] = (0, 10)
) -> Query:
    """Record a clip by phone, from a second into the music, so that the room already rings."""
    samples, (copy,) = context.cut(seconds + 1)
    snr_decibels = context.random.uniform(*decibels)
    recording = context.scenery.through_phone(samples, snr_decibels, context.random)
    return recording[RATE:], [replace(copy, query_end=seconds, song_start=copy.song_start + 1)]


def two_songs(context: QueryContext, decibels: float) -> Query:
    """Mix the song with its partner, which is `decibels` quieter. Both are changed."""
    (louder, louder_truth), (quieter, quieter_truth) = (
        context.cut(10, changed=True, song=song) for song in (context.song, context.partner)
    )
    length = min(len(louder), len(quieter))
    return louder[:length] + quieter[:length] * 10 ** (-decibels / 20), louder_truth + quieter_truth


def sample(context: QueryContext, seconds: float) -> Query:
    """Put a short, changed clip between other music, as a sampler would."""
    return context.between_others(context.cut(seconds, changed=True))


def loop_under_speech(context: QueryContext) -> Query:
    samples, (copy,) = context.cut(2, changed=True)
    mixed = context.scenery.under_speech(np.tile(samples, 5), 5, context.random)
    return mixed, [replace(copy, query_end=len(mixed) / RATE)]


def filtered(context: QueryContext, lowest: float = 0, highest: float = np.inf) -> Query:
    """Keep one band, in hertz. A faint hiss takes the place of all that lies outside it."""
    samples, truth = context.cut(10)
    passed = edits.band(samples, lowest, highest)
    return passed + 0.01 * passed.std() * context.random.standard_normal(len(passed)), truth


def stereo(song: Song, start: float, seconds: float) -> np.ndarray:
    """Decode a stretch of the original file, shape (2, samples).

    It is empty for a generated song, and with a warning for a file that ffmpeg refuses to open.
    Any other failure is an error, because the song would pass for one in mono.
    """
    if not song.path:
        return np.empty((2, 0), np.float32)
    command = [programs.ffmpeg(), "-v", "error", "-ss", str(start), "-t", str(seconds)]
    command += ["-i", f"file:{song.path}", "-ar", str(RATE), "-ac", "2", "-f", "f32le", "-"]
    done = subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL)
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        message = printable(f"{song.path}: ffmpeg failed with status {done.returncode} ({cause})")
        if done.stdout or "Invalid data found" not in cause:
            raise TimechromaError(message)
        log.warning("%s, so no query is made from its two channels", message)
    return np.frombuffer(done.stdout, "<f4").reshape(-1, 2).T


def without_centre(context: QueryContext) -> Query | None:
    """Subtract the right channel from the left, as karaoke does. Return None for a song in mono."""
    _, (copy,) = context.cut(10)
    left, right = stereo(context.song, copy.song_start, 10)
    is_stereo = len(left) and (left - right).std() > MIN_SIDE_SHARE * (left + right).std()
    return (left - right, [copy]) if is_stereo else None


def in_pieces(context: QueryContext, seconds: float) -> Query:
    samples, truth = context.cut(10)
    return edits.shuffled(samples, seconds, context.random), truth


def backwards(context: QueryContext, changed: bool = False) -> Query:
    samples, (copy,) = context.cut(10, changed=changed)
    return samples[::-1], [replace(copy, reversed=True)]


def drums_alone(context: QueryContext) -> Query:
    samples, (copy,) = context.cut(10, changed=True)
    return edits.separated(samples)[1], [replace(copy, partial=True)]


def part_over_another(context: QueryContext, extract: Callable[[np.ndarray], np.ndarray]) -> Query:
    """Mix one part of the song, at equal loudness, with a song that is not in the library."""
    (samples, (copy,)), (other, truth) = (
        context.cut(10, changed=True, song=song)
        for song in (context.song, *draw(context.fillers, 1, context.random))
    )
    stem, length = extract(samples), min(len(samples), len(other))
    mixed = stem[:length] / max(stem.std(), 1e-9) + other[:length]
    return mixed, [replace(copy, partial=True), *truth]


def lead(samples: np.ndarray) -> np.ndarray:
    """Return the harmonic part in a singer's range. Both arrays have shape (samples,)."""
    return edits.band(edits.separated(samples)[0], 250, 2000)


def noisy_stretch(context: QueryContext) -> Query:
    samples, truth = context.between_others(context.cut(15, changed=True))
    return context.scenery.in_noise(samples, 0, context.random), truth


def faded_stretch(context: QueryContext) -> Query:
    return context.between_others(context.cut(15, changed=True), fade=4)


def unsteady(context: QueryContext, speed: Callable[[np.ndarray], np.ndarray]) -> Query:
    """Play a stretch at a changing speed. `speed` maps times in seconds to factors."""
    samples, (copy,) = context.cut(18)
    played = edits.at_speeds(samples, speed(np.arange(15 * RATE) / RATE))
    return context.between_others((played, [copy]))


def looped_stretch(context: QueryContext) -> Query:
    samples, truth = context.cut(11, changed=True)
    return context.between_others((edits.with_loop(samples, 5, 1, 5), truth))


Case = Callable[[QueryContext], Query | None]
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
    "Lead over another song, both changed": partial(part_over_another, extract=lead),
    "Drums over another song, both changed": partial(
        part_over_another, extract=lambda samples: edits.separated(samples)[1]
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


def scenery_of(part: str, cache: Path, mirror: str, *, with_user_recordings: bool) -> Scenery:
    """Return the voices and rooms of the development set, `design`, or of the test set, `report`.

    `with_user_recordings` takes the user's noises and rooms, where the config names any.
    """
    noises, measured = (
        recorded.read_all(key) if with_user_recordings else [] for key in ("noises", "rooms")
    )
    rooms = [*map(recorded.without_delay, measured)] or [
        simulate_room(generator(0, "room", part, number)) for number in range(ROOMS)
    ]
    return Scenery(talks(part, cache, mirror), rooms, noises)


def queries(
    part: Part, scenery: Scenery, options: Mapping[str, Any], seed: int, shard: slice
) -> Iterator[tuple[str, np.ndarray, list[Copy]]]:
    """Yield the name, samples and truth of the queries in the slice `shard`.

    Names are GROUP@CASE@NUMBER.
    """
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
    for group, case, number, song, partner in planned[shard]:
        name = f"{group}@{case}@{number}"
        fillers = [other for other in part.absent if other != song] or part.absent
        context = QueryContext(song, partner, fillers, scenery, generator(seed, name))
        if query := CASES[case](context):
            yield name, query[0].astype(np.float32), query[1]
