"""Which of two versions of a song the query holds.

Where two versions sound alike, both fit alike, and a sum over all of it would mostly add up noise.
So only the points count that both have at one place, but describe differently.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from timechroma.detector.extraction.features import ROW_BITS, decibels, decode, split
from timechroma.detector.extraction.likeness import PATCH_REACH, SAME_BALANCE_DECIBELS
from timechroma.detector.search import settings
from timechroma.detector.search.align import Alignment
from timechroma.detector.search.window import Window

# Where a point's counterpart may lie, as frames later and rows higher. The nearest comes last.
ASIDE = [(later, higher) for later in (2, -2, 1, -1, 0) for higher in (1, -1, 0)]


class Trace(NamedTuple):
    """A song's points along its lines, in the query's order, and how well the query fits each."""

    places: np.ndarray  # the query's frame × 2^ROW_BITS + its row
    codes: np.ndarray  # as stored
    levels: np.ndarray  # as stored
    heard: np.ndarray  # the query's levels
    cosines: np.ndarray  # with the query's descriptors
    families: np.ndarray  # the `family` of each point's alignment

    @classmethod
    def along(cls, own: Alignment, window: Window, cosine: float | None) -> Self:
        """In the block's own frames. A known `cosine` stands for every point's, to save time."""
        song, image = own.features, window.model.settings
        span = max(own.start, window.own.start), min(own.stop, window.own.stop - 1)
        points = window.points_on(song, own.line, *span)
        # A patch at the song's end holds what came before or after it on the air.
        in_song = song.frames[points[0]]
        is_inside = np.minimum(in_song, song.seconds / image.frame_seconds - in_song) > PATCH_REACH
        numbers, frames, rows = points = points[:, is_inside & (span[0] < span[1])]
        cosines = np.full(len(numbers), cosine or 0, np.float32)
        if cosine is None and len(numbers):
            _, stored, described = window.compare(song, own.line, points, len(numbers))
            cosines = (stored * described).sum(axis=1)
        places = (frames + window.block.origin) << ROW_BITS | rows
        heard = decibels(window.block.pixels[frames, rows], image)
        levels = song.levels[numbers].astype(np.float32)
        families = np.full(len(numbers), own.family)
        return cls(places, song.codes[numbers], levels, heard, cosines, families)

    @classmethod
    def joined(cls, traces: Sequence[Self]) -> Self:
        whole = cls(*map(np.concatenate, zip(*traces, strict=True)))
        return whole.where(np.argsort(whole.places))

    @property
    def frames(self) -> np.ndarray:
        return self.places >> ROW_BITS

    def where(self, kept: np.ndarray) -> Self:
        return type(self)(*(column[kept] for column in self))

    def between(self, start: float, stop: float) -> Self:
        return self.where((start <= self.frames) & (self.frames <= stop))


class Lead(NamedTuple):
    """Of one version over another. Each is negative if the other is ahead."""

    sure: float  # what the sound proves
    likely: float  # that, with what is likelier where it proves little


def share_sound(one: Trace, other: Trace) -> bool:
    """The points of songs that only sound together rarely meet.

    Nor do those of an instrumental and of a version with a loud voice, but many of their peaks do.
    """
    fewer = min(_is_beside(one, other).sum(), _is_beside(other, one).sum())
    least = max(settings.SHARED_POINTS * fewer, settings.FEWEST_SHARED_POINTS)
    in_one_family = min(
        np.isin(a.families, b.families).sum() for a, b in ((one, other), (other, one))
    )
    return in_one_family >= least or len(_paired(one, other)[0].places) >= least


def lead(one: Trace, other: Trace, longer_seconds: float) -> Lead:
    """The first song is so much longer than the other."""
    first, second = _paired(one, other)
    fit, alone = _better_fit(first, second), _alone(one, other) - _alone(other, one)
    # A version that is heard whole is likelier than a part of a longer one.
    is_other_length = abs(longer_seconds) > settings.SAME_LENGTH_SECONDS
    prior = -settings.SHORTER_LEAD * np.sign(longer_seconds) * is_other_length
    if len(first.places) and _spread(first.levels - second.levels) > SAME_BALANCE_DECIBELS:
        errors = [_spread(own.heard - own.levels) for own in (first, second)]
        if min(errors) < min(settings.UNPROCESSED_DECIBELS, max(errors) / 2):
            fit += settings.UNPROCESSED_LEAD * np.sign(errors[1] - errors[0])
        else:  # a station's compressor makes either master resemble the more compressed one
            livelier = np.sign(_dynamics(first) - _dynamics(second))
            fit *= settings.COMPRESSED_SHARE if fit * livelier < 0 else 1
            prior += settings.LIVELIER_LEAD * livelier
    return Lead(fit + alone, fit + alone + prior)


def _paired(one: Trace, other: Trace) -> tuple[Trace, Trace]:
    """The points that both have."""
    counterparts = np.full(len(one.places), -1)
    for later, higher in ASIDE if len(other.places) else ():
        sought = one.places + (later << ROW_BITS) + higher
        found = np.searchsorted(other.places, sought).clip(max=len(other.places) - 1)
        counterparts = np.where(other.places[found] == sought, found, counterparts)
    return one.where(counterparts >= 0), other.where(counterparts[counterparts >= 0])


def _better_fit(first: Trace, second: Trace) -> float:
    """A pair counts the more, the more its two descriptors differ and the clearer the query is."""
    alike = (decode(first.codes) * decode(second.codes)).sum(axis=1)
    unlikeness = np.interp(alike, settings.UNLIKE_COSINES, (1, 0))
    clarity = np.maximum(first.cosines, second.cosines).clip(0) ** settings.CLARITY_POWER
    return float((first.cosines - second.cosines) @ (unlikeness * clarity))


def _alone(one: Trace, other: Trace) -> float:
    """What one explains clearly, at times at which the other was not found."""
    clarity = one.cosines[~_is_beside(one, other)].clip(0) ** (2 * settings.CLARITY_POWER)
    return settings.ALONE_LEAD * float(clarity.sum())


def _is_beside(one: Trace, other: Trace) -> np.ndarray:
    """For each point of one, whether the other was found at that time too."""
    reaches = [one.frames - PATCH_REACH, one.frames + PATCH_REACH]
    before, after = np.searchsorted(other.frames, reaches)
    return before < after


def _spread(decibels: np.ndarray) -> float:
    return float(np.median(np.abs(decibels - np.median(decibels))))


def _dynamics(trace: Trace) -> float:
    """How far the level varies within a band, which a compressor lessens and an EQ does not."""
    _, bands = np.unique(split(trace.places)[1] // settings.DYNAMICS_ROWS, return_inverse=True)
    usual = np.bincount(bands, trace.levels) / np.bincount(bands)
    return float(np.std(trace.levels - usual[bands]))
