"""This module judges which of two versions of a song the query holds.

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

# A point's counterpart may lie this many frames later and rows higher. The nearest comes last.
NEAR_MOVES = [(later, higher) for later in (2, -2, 1, -1, 0) for higher in (1, -1, 0)]


class Trace(NamedTuple):
    """A trace holds a song's points along its lines, and how well the query fits each.

    Every field has an entry for each point, in the query's order. Levels are in decibels.
    """

    places: np.ndarray  # A place is the query's frame × 2^ROW_BITS + its row.
    codes: np.ndarray  # The codes and the levels are the song's, as stored.
    levels: np.ndarray
    query_levels: np.ndarray
    cosines: np.ndarray  # The cosines compare the song's descriptors with the query's.
    families: np.ndarray  # Each point has the `family` of its alignment.

    @classmethod
    def along(cls, alignment: Alignment, window: Window, cosine: float | None) -> Self:
        """Trace an alignment within its block, without the margins.

        A known `cosine` stands for every point's, to save time.
        """
        song, image = alignment.features, window.model.settings
        span = (
            max(alignment.start, window.in_block.start),
            min(alignment.stop, window.in_block.stop - 1),
        )
        points = window.points_on(song, alignment.line, *span)
        # A patch at the song's end holds what came before or after it on the air.
        song_frames = song.frames[points[0]]
        is_inside = (
            np.minimum(song_frames, song.seconds / image.frame_seconds - song_frames) > PATCH_REACH
        )
        indices, frames, rows = points = points[:, is_inside & (span[0] < span[1])]
        cosines = np.full(len(indices), cosine or 0, np.float32)
        if cosine is None and len(indices):
            _, song_vectors, query_vectors = window.compare(
                song, alignment.line, points, len(indices)
            )
            cosines = (song_vectors * query_vectors).sum(axis=1)
        places = (frames + window.block.origin) << ROW_BITS | rows
        query_levels = decibels(window.block.pixels[frames, rows], image)
        levels = song.levels[indices].astype(np.float32)
        families = np.full(len(indices), alignment.family)
        return cls(places, song.codes[indices], levels, query_levels, cosines, families)

    @classmethod
    def joined(cls, traces: Sequence[Self]) -> Self:
        whole = cls(*map(np.concatenate, zip(*traces, strict=True)))
        return whole.where(np.argsort(whole.places))

    @property
    def frames(self) -> np.ndarray:
        """These are the points' frames in the song, shape (points,)."""
        return self.places >> ROW_BITS

    def where(self, selection: np.ndarray) -> Self:
        """Select points by a mask of shape (points,), or by a flat array of their indices."""
        return type(self)(*(column[selection] for column in self))

    def between(self, start: float, stop: float) -> Self:
        return self.where((start <= self.frames) & (self.frames <= stop))


class Lead(NamedTuple):
    """A lead says how far one version is ahead of another, and is negative if it is behind."""

    sure: float  # The sound proves this lead.
    likely: float  # This adds what is likelier where the sound proves little.


def share_sound(one: Trace, other: Trace) -> bool:
    """Return whether two songs share sound, judged by their points and by their peaks.

    The points of songs that only sound together rarely meet. Nor do those of an instrumental and of
    a version with a loud voice, but many of their peaks do.
    """
    concurrent_points = min(_is_beside(one, other).sum(), _is_beside(other, one).sum())
    min_shared = max(settings.SHARED_POINTS * concurrent_points, settings.MIN_SHARED_POINTS)
    in_one_family = min(
        np.isin(a.families, b.families).sum() for a, b in ((one, other), (other, one))
    )
    return in_one_family >= min_shared or len(_paired(one, other)[0].places) >= min_shared


def lead(one: Trace, other: Trace, longer_seconds: float) -> Lead:
    """Return the lead of one song over another, than which it is `longer_seconds` longer."""
    first, second = _paired(one, other)
    fit, alone = _better_fit(first, second), _lead_alone(one, other) - _lead_alone(other, one)
    # A version that is heard whole is likelier than a part of a longer one.
    is_other_length = abs(longer_seconds) > settings.SAME_LENGTH_SECONDS
    prior = -settings.SHORTER_LEAD * np.sign(longer_seconds) * is_other_length
    if len(first.places) and _spread(first.levels - second.levels) > SAME_BALANCE_DECIBELS:
        errors = [_spread(trace.query_levels - trace.levels) for trace in (first, second)]
        if min(errors) < min(settings.UNPROCESSED_DECIBELS, max(errors) / 2):
            fit += settings.UNPROCESSED_LEAD * np.sign(errors[1] - errors[0])
        else:  # A station's compressor makes either master resemble the more compressed one.
            livelier = np.sign(_dynamics(first) - _dynamics(second))
            fit *= settings.COMPRESSED_SHARE if fit * livelier < 0 else 1
            prior += settings.LIVELIER_LEAD * livelier
    return Lead(fit + alone, fit + alone + prior)


def _paired(one: Trace, other: Trace) -> tuple[Trace, Trace]:
    """Return the points that both traces have, in matching order."""
    counterparts = np.full(len(one.places), -1)
    for later, higher in NEAR_MOVES if len(other.places) else ():
        sought = one.places + (later << ROW_BITS) + higher
        indices = np.searchsorted(other.places, sought).clip(max=len(other.places) - 1)
        counterparts = np.where(other.places[indices] == sought, indices, counterparts)
    return one.where(counterparts >= 0), other.where(counterparts[counterparts >= 0])


def _better_fit(first: Trace, second: Trace) -> float:
    """Return how much better the first of two paired traces fits the query.

    A pair counts the more, the more its two descriptors differ and the clearer the query is.
    """
    alike = (decode(first.codes) * decode(second.codes)).sum(axis=1)
    unlikeness = np.interp(alike, settings.UNLIKE_COSINES, (1, 0))
    clarity = np.maximum(first.cosines, second.cosines).clip(0) ** settings.CLARITY_POWER
    return float((first.cosines - second.cosines) @ (unlikeness * clarity))


def _lead_alone(one: Trace, other: Trace) -> float:
    """Return the lead that one song gains from clear points where the other was not found."""
    clarity = one.cosines[~_is_beside(one, other)].clip(0) ** (2 * settings.CLARITY_POWER)
    return settings.ALONE_LEAD * float(clarity.sum())


def _is_beside(one: Trace, other: Trace) -> np.ndarray:
    """Return whether the other song was found at the time of each point, with shape (points,)."""
    reaches = [one.frames - PATCH_REACH, one.frames + PATCH_REACH]
    before, after = np.searchsorted(other.frames, reaches)
    return before < after


def _spread(decibels: np.ndarray) -> float:
    """Return the median absolute deviation of levels with shape (points,)."""
    return float(np.median(np.abs(decibels - np.median(decibels))))


def _dynamics(trace: Trace) -> float:
    """Return how far the level varies within a band. A compressor lessens this; an EQ does not."""
    _, bands = np.unique(split(trace.places)[1] // settings.DYNAMICS_ROWS, return_inverse=True)
    usual = np.bincount(bands, trace.levels) / np.bincount(bands)
    return float(np.std(trace.levels - usual[bands]))
