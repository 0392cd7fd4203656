"""This module registers the kinds of attack, whether built in or from a plugin."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

Effect = Callable[[np.ndarray, float, Generator], np.ndarray]


@dataclass(frozen=True)
class Kind:
    """A kind of attack holds the function that `attack` decorated, and the options it was given."""

    effect: Effect
    limits: tuple[float, float]
    tempo: Callable[[float], float]
    semitones: Callable[[float], float]


KINDS: dict[str, Kind] = {}


def attack(
    *,
    limits: tuple[float, float] = (-math.inf, math.inf),
    tempo: Callable[[float], float] = lambda value: 1.0,
    semitones: Callable[[float], float] = lambda value: 0.0,
) -> Callable[[Effect], Effect]:
    """Register `effect(samples, value, random)` under its name. Samples are mono, at 22,050 Hz."""

    def register(effect: Effect) -> Effect:
        KINDS[effect.__name__] = Kind(effect, limits, tempo, semitones)
        return effect

    return register
