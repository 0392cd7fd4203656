"""Define the interface that the paper's method and every baseline share."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from timechroma.analysis.settings import FingerprintSettings
from timechroma.paper import matching

WHOLE = (-math.inf, math.inf)


@dataclass(frozen=True)
class Recording:
    """A recording is what the workflow gives to a function that `method` has registered.

    The arrays that the method's `needs` do not name are empty.

    Attributes
    ----------
    settings : Settings
        The run's settings of the image and the fingerprints, changed by the method's `reading`.
    samples : numpy.ndarray, shape (samples,)
        The mono audio at `settings.sample_rate` Hz.
    image : numpy.ndarray, shape (frames, rows)
        The time-chroma image, with the pixels that `settings.pixel` names.
    dictionary : numpy.ndarray, shape (patterns, length)
        The patterns that the run has learned.
    span : tuple of two floats
        Only the points from this start to this end, in seconds, are used, so a method may skip the
        others. By default it is the whole recording.

    Examples
    --------
    Make one by hand to try a method outside the workflow.

    >>> import timechroma
    >>> samples = timechroma.load_audio("mix.wav", sample_rate=8820)
    >>> image = timechroma.time_chroma(samples, sample_rate=8820)
    >>> dictionary = timechroma.learn_dictionary([image])
    >>> recording = timechroma.Recording(timechroma.Settings(), samples, image, dictionary)
    >>> points = timechroma.fingerprint(recording.image, recording.dictionary, recording.settings)
    """

    settings: FingerprintSettings
    samples: np.ndarray
    image: np.ndarray
    dictionary: np.ndarray
    span: tuple[float, float] = WHOLE


Extractor = Callable[..., np.ndarray]  # It takes a Recording, and any choices as keywords.


@dataclass(frozen=True)
class Method:
    """A method is a registered way to make fingerprints. `method` describes the fields."""

    extract: Extractor
    label: str
    needs: tuple[str, ...] = ("image",)
    match: Callable[..., tuple[np.ndarray, np.ndarray]] = matching.match
    searchable: bool = True
    neighbour_radians: float | None = None
    neighbour_ratio: float | None = None
    choices: Mapping[str, Sequence[float]] = field(default_factory=dict)
    reading: Mapping[str, Any] = field(default_factory=dict)


ON_MAGNITUDES = {"pixel": "magnitude"}  # The baselines were built and tuned on these pixels.
METHODS: dict[str, Method] = {}


def method(**options: Any) -> Callable[[Extractor], Extractor]:
    """Register a function as a fingerprinting method, under the function's name.

    The function takes a `Recording`, and returns fingerprints of shape (points,), as
    `make_fingerprints` builds them. Put it in a file in `plugins/`, and add its name to the
    config's `methods`.

    Parameters
    ----------
    label : str
        The method's name in tables and figures. It must be given.
    needs : tuple of {"samples", "image", "dictionary"}, default ("image",)
        The arrays of the `Recording` that the function reads.
    match : callable, default `timechroma.match`
        It is called as `match(reference, query, ratio=...)`, and returns the indices into both sets
        of fingerprints, each of shape (matches,).
    searchable : bool, default True
        Whether the method also takes part in Table I and song identification, which need scales.
    neighbour_radians, neighbour_ratio : float, optional
        The method's values for the settings of these names, which song identification uses.
    choices : mapping of str to sequence of float, optional
        The values that tuning may try for each keyword of the function, starting from the first.
        A method without choices is never tuned.
    reading : mapping of str to value, optional
        The settings in which the method differs from the config, such as {"pixel": "magnitude"}.

    Returns
    -------
    callable
        A decorator, which registers the function and returns it unchanged.

    Examples
    --------
    This method keeps the paper's points whose patches are narrow.

    >>> import timechroma
    >>> @timechroma.method(
    ...     label="Narrow", needs=("image", "dictionary"), choices={"max_seconds": (2, 1.5, 3)}
    ... )
    ... def narrow(recording, *, max_seconds):
    ...     points = timechroma.fingerprint(
    ...         recording.image, recording.dictionary, recording.settings, span=recording.span
    ...     )
    ...     return points[points["scale"] <= max_seconds]
    """

    def register(extract: Extractor) -> Extractor:
        METHODS[extract.__name__] = Method(extract, **options)
        return extract

    return register
