"""How alike two stored songs sound where they run together, judged by their points alone."""

from typing import NamedTuple

import numpy as np

from timechroma.detector.extraction.features import Features, decode

SAME_FRAMES, SAME_ROWS = 1.5, 0.6  # within which a point has a counterpart
NEAR_FRAMES, NEAR_ROWS = 10, 10  # within which a louder maximum hides a point
RIVAL_FRAMES = 40  # within which maxima compete to be points
PATCH_REACH = 31  # frames; so near an end or a cut, a patch holds other sound
AUDIBLE_DECIBELS = 20  # under the median point; an encoder spends few bits on quieter ones
# Lossy encoders keep this cosine between counterparts, and a muted word does not.
ALIKE_COSINE = 0.8
UNPAIRED_RUN = 24  # so many points in a row do not lose their counterparts by chance
JUDGED_POINTS = 13  # about a second's, which tell whether a moment sounds alike
SAME_BALANCE_DECIBELS = 0.5  # encoders move half of the points by less, and mastering by more
OWN_DECIBELS = 3  # over all that the other song can have there


class Likeness(NamedTuple):
    """Of one song's points on a stretch, in time order. Without a counterpart, values are NaN."""

    cosines: np.ndarray  # of the descriptors
    gains: np.ndarray  # decibels, less their median
    is_own: np.ndarray  # whether the other song surely lacks this sound

    @property
    def is_same(self) -> bool:
        """Whether it sounds the same throughout, as far as an encoder leaves it so."""
        paired = np.flatnonzero(~np.isnan(self.cosines))
        if not len(paired):
            return not len(self.cosines)
        return bool(
            self.cosines[paired].min() >= ALIKE_COSINE
            and np.diff(paired, prepend=-1, append=len(self.cosines)).max() <= UNPAIRED_RUN
            and self.is_mastered_alike
        )

    @property
    def is_mastered_alike(self) -> bool:
        gains = np.abs(self.gains[~np.isnan(self.gains)])
        return bool(not len(gains) or np.median(gains) < SAME_BALANCE_DECIBELS)

    @property
    def is_alike(self) -> np.ndarray:
        """For each point, whether those about it have counterparts, none of which differs."""

        def count(flags: np.ndarray) -> np.ndarray:
            return np.convolve(np.r_[flags, 0], np.ones(JUDGED_POINTS))[JUDGED_POINTS // 2 :]

        is_alike = (count(self.cosines >= ALIKE_COSINE) > 0) & (
            count(self.cosines < ALIKE_COSINE) == 0
        )
        return is_alike[: len(self.cosines)]


def likeness(
    one: Features,
    span: tuple[float, float],
    other: Features,
    other_span: tuple[float, float],
    shift: float = 0,
) -> Likeness:
    """The frames of one span lie on those of the other, and `other` is `shift` rows higher."""
    (first, last), levels = span, one.levels.astype(np.float32)
    own = one.points_between(first + PATCH_REACH, max(first, last - 2 * PATCH_REACH) + PATCH_REACH)
    if not len(own) or not len(other.places):
        unknown = np.full(len(own), np.nan)
        return Likeness(unknown, unknown, np.zeros(len(own), bool))
    own = own[levels[own] > np.median(levels) - AUDIBLE_DECIBELS]
    frames = np.interp(one.frames[own], span, other_span)

    # Shape (points, rivals): the other's points about each one.
    starts, stops = np.searchsorted(other.frames, [frames - RIVAL_FRAMES, frames + RIVAL_FRAMES])
    rivals = starts[:, None] + np.arange(max((stops - starts).max(initial=0), 1))
    is_rival, rivals = rivals < stops[:, None], rivals.clip(max=len(other.places) - 1)
    later = np.abs(other.frames[rivals] - frames[:, None])
    higher = np.abs(other.rows[rivals] - one.rows[own, None] - shift)

    cosines, gains = np.full((2, len(own)), np.nan)
    paired, column = np.nonzero(is_rival & (later <= SAME_FRAMES) & (higher <= SAME_ROWS))
    counterparts = rivals[paired, column]
    cosines[paired] = (decode(one.codes[own[paired]]) * decode(other.codes[counterparts])).sum(1)
    gains[paired] = other.levels[counterparts] - levels[own[paired]]
    gain = np.median(gains[paired]) if len(paired) else 0

    # Sound that is louder than the other's weakest point would have left a point near it.
    heights = other.levels[rivals].astype(np.float32)
    is_near = is_rival & (later <= NEAR_FRAMES) & (higher <= NEAR_ROWS)
    weakest = heights.min(axis=1, where=is_rival, initial=np.inf)
    ceiling = np.maximum(weakest, heights.max(axis=1, where=is_near, initial=-np.inf))
    is_own = (levels[own] + gain > ceiling + OWN_DECIBELS) & ~(cosines >= ALIKE_COSINE)
    return Likeness(cosines, gains - gain, is_own)
