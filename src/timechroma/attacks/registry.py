"""This module registers the kinds of attack, whether built in or from a plugin."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

Effect = Callable[[np.ndarray, float, Generator], np.ndarray]


@dataclass(frozen=True)
class AttackKind:
    """An AttackKind holds the function that `attack` decorated, and the options it was given."""

    effect: Effect
    limits: tuple[float, float]
    tempo: Callable[[float], float]
    semitones: Callable[[float], float]


KINDS: dict[str, AttackKind] = {}


def attack(
    *,
    limits: tuple[float, float] = (-math.inf, math.inf),
    tempo: Callable[[float], float] = lambda value: 1.0,
    semitones: Callable[[float], float] = lambda value: 0.0,
) -> Callable[[Effect], Effect]:
    """Register a function as a kind of attack, under the function's name.

    The function is called as ``effect(samples, value, random)``, and returns the attacked audio.
    Both are mono at 22,050 Hz, shape (samples,). `value` is the number in the attack's name, so
    ``clipping_0.2`` calls the function ``clipping`` with 0.2. `random` is a seeded
    `numpy.random.Generator`; draw only from it, so that a run can be repeated.

    Put the function in a file in ``plugins/``, which every job of the workflow loads.

    Parameters
    ----------
    limits : (float, float), optional
        The lowest and the highest value, both included. An attack whose name has another value
        is refused with a `SettingsError`. By default any number is allowed.
    tempo : callable, optional
        A function from the value to the tempo factor, for an attack that moves time. The
        original's time t is at t / tempo afterwards. By default the factor is 1.
    semitones : callable, optional
        A function from the value to the pitch shift in semitones, which is positive upwards.
        By default the shift is 0.

    Returns
    -------
    callable
        A decorator, which registers the function and returns it unchanged. It replaces any
        earlier kind of the same name.

    Notes
    -----
    `tempo` and `semitones` do not change the audio. They state what the function does to it, and
    the truth of every attacked query is worked out from them.

    Examples
    --------
    This attack limits the amplitude, and a config can name it as ``limiter_0.5``.

    >>> import numpy as np
    >>> import timechroma
    >>> @timechroma.attack(limits=(0, 1))
    ... def limiter(samples, level, random):
    ...     return samples.clip(-level, level)
    >>> limiter(np.array([-1.0, 0.25, 1.0]), 0.5, np.random.default_rng(0)).tolist()
    [-0.5, 0.25, 0.5]

    This one changes the speed, so it states its tempo and its pitch.

    >>> @timechroma.attack(limits=(0.5, 2), tempo=float, semitones=lambda f: 12 * np.log2(f))
    ... def tape(samples, factor, random):
    ...     return np.interp(np.arange(0, len(samples), factor), np.arange(len(samples)), samples)
    >>> tape(np.zeros(22050), 2, np.random.default_rng(0)).shape
    (11025,)
    """

    def register(effect: Effect) -> Effect:
        KINDS[effect.__name__] = AttackKind(effect, limits, tempo, semitones)
        return effect

    return register
