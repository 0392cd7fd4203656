"""A mash-up is a query made by joining snippets of songs, with the truth about each.

All audio is mono at RATE, shape (samples,).
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Protocol, TypeVar

import numpy as np

from timechroma.attacks.catalogue import Attack
from timechroma.audio.rates import RATE
from timechroma.common.files import PathLike, read_json, write_json
from timechroma.copies import Copy

UNCHANGED = Attack(())
Drawn = TypeVar("Drawn")


class Song(Protocol):
    """A mash-up needs only a song's id and random excerpts of it."""

    @property
    def id(self) -> str: ...

    def excerpt(self, seconds: float, random: np.random.Generator) -> tuple[float, np.ndarray]: ...


def draw(songs: Sequence[Drawn], count: int, random: np.random.Generator) -> list[Drawn]:
    """Draw `count` songs at random, and none twice until all have been used."""
    if not songs:
        return []
    order = random.permutation(len(songs))
    return [songs[order[index % len(songs)]] for index in range(count)]


def cut_snippet(
    song: Song, seconds: float, attack: Attack, random: np.random.Generator
) -> tuple[np.ndarray, Copy]:
    """Return a random stretch of a song that lasts `seconds` after the attack, and its truth."""
    start, original = song.excerpt(seconds * attack.tempo, random)
    samples = attack.apply(original, random)
    end = start + len(original) / RATE
    return samples, Copy(
        song.id, 0, len(samples) / RATE, start, end, attack.tempo, attack.semitones, 1
    )


def join(
    snippets: Sequence[tuple[np.ndarray, Copy]], crossfade_seconds: float = 0
) -> tuple[np.ndarray, list[Copy]]:
    """Join snippets one after another. The truth includes the equal-power fades."""
    fade = round(crossfade_seconds * RATE)
    rise = np.sin(np.linspace(0, np.pi / 2, fade, dtype=np.float32))
    mix = np.zeros(sum(len(samples) - fade for samples, _ in snippets) + fade, np.float32)
    truth, start = [], 0
    for samples, copy in snippets:
        faded = samples.copy()
        faded[:fade] *= rise
        faded[len(faded) - fade :] *= rise[::-1]
        end = start + len(samples)
        mix[start:end] += faded
        truth.append(replace(copy, query_start=start / RATE, query_end=end / RATE))
        start = end - fade
    return mix, truth


def make_mashup(
    songs: Sequence[Song], seconds: Sequence[float], random: np.random.Generator
) -> tuple[np.ndarray, list[Copy]]:
    """Join one unchanged snippet of each song, in a random order.

    `seconds` holds the shortest and the longest length of a snippet.
    """
    shortest, longest = seconds
    return join(
        [
            cut_snippet(songs[index], random.uniform(shortest, longest), UNCHANGED, random)
            for index in _order_without_repeats([song.id for song in songs], random)
        ]
    )


def _order_without_repeats(names: Sequence[str], random: np.random.Generator) -> list[int]:
    """Return a random order in which no name follows itself, if there is one.

    Two consecutive snippets of one song would be voted for as one interval.
    """
    waiting, order = [int(index) for index in random.permutation(len(names))], list[int]()
    while waiting:
        name, count = Counter(names[index] for index in waiting).most_common(1)[0]
        allowed = [index for index in waiting if not order or names[index] != names[order[-1]]]
        urgent = [index for index in allowed if names[index] == name and 2 * count > len(waiting)]
        order.append((urgent or allowed or waiting)[0])
        waiting.remove(order[-1])
    return order


def after_attack(truth: Sequence[Copy], attack: Attack) -> list[Copy]:
    """Return the truth as it is once the whole mash-up has been attacked."""
    return [
        replace(
            copy,
            query_start=copy.query_start / attack.tempo,
            query_end=copy.query_end / attack.tempo,
            tempo=copy.tempo * attack.tempo,
            pitch_semitones=copy.pitch_semitones + attack.semitones,
        )
        for copy in truth
    ]


def write_truth(path: PathLike, truth: Sequence[Copy]) -> None:
    write_json(path, [asdict(copy) for copy in truth])


def read_truth(path: PathLike) -> list[Copy]:
    return [Copy(**copy) for copy in read_json(path)]
