"""This module judges by their points alone how alike two stored songs sound on a stretch."""

from typing import NamedTuple

import numpy as np

from timechroma.detector.extraction.features import Features, decode

SAME_FRAMES, SAME_ROWS = 1.5, 0.6  # A point's counterpart lies within this distance.
NEAR_FRAMES, NEAR_ROWS = 10, 10  # A louder maximum hides a point within this distance.
RIVAL_FRAMES = 40  # Maxima within this many frames compete to be points.
PATCH_REACH = 31  # Within this many frames of an end or a cut, a patch holds other sound.
# Points further under the median one are left out, because an encoder spends few bits on them.
AUDIBLE_DECIBELS = 20
# Lossy encoders keep this cosine between counterparts, and a muted word does not.
ALIKE_COSINE = 0.8
UNPAIRED_RUN = 24  # This many consecutive points do not lose their counterparts by chance.
JUDGED_POINTS = 13  # The points of about a second tell whether a moment sounds alike.
SAME_BALANCE_DECIBELS = 0.5  # Encoders move half of the points by less, and mastering by more.
UNIQUE_DECIBELS = (
    3  # A point is unique if it is this far over all that the other song can have there.
)


class Likeness(NamedTuple):
    """A Likeness compares one song's points on a stretch with their counterparts in another song.

    Each array has shape (points,), in time order. A point without a counterpart has NaN.
    """

    cosines: np.ndarray  # The cosines compare the descriptors.
    gains: np.ndarray  # The gains are in decibels, less their median.
    is_unique: np.ndarray  # This is true where the other song surely lacks the sound.

    @property
    def is_same(self) -> bool:
        """This is true if the songs sound the same throughout, as far as an encoder allows."""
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
        """This is true for a point if those about it have counterparts, none of which differs."""

        def count(flags: np.ndarray) -> np.ndarray:
            """Count the flags, shape (points,), that are set around each point."""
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
    """Compare the points of one song with those of another that is `shift` rows higher.

    The frames of `span` in the first song lie on those of `other_span` in the second.
    """
    (first, last), levels = span, one.levels.astype(np.float32)
    points = one.points_between(
        first + PATCH_REACH, max(first, last - 2 * PATCH_REACH) + PATCH_REACH
    )
    if not len(points) or not len(other.places):
        unknown = np.full(len(points), np.nan)
        return Likeness(unknown, unknown, np.zeros(len(points), bool))
    points = points[levels[points] > np.median(levels) - AUDIBLE_DECIBELS]
    frames = np.interp(one.frames[points], span, other_span)

    # A point's rivals are the other song's points about it. These arrays have shape (points,
    # rivals).
    starts, stops = np.searchsorted(other.frames, [frames - RIVAL_FRAMES, frames + RIVAL_FRAMES])
    rivals = starts[:, None] + np.arange(max((stops - starts).max(initial=0), 1))
    is_rival, rivals = rivals < stops[:, None], rivals.clip(max=len(other.places) - 1)
    later = np.abs(other.frames[rivals] - frames[:, None])
    higher = np.abs(other.rows[rivals] - one.rows[points, None] - shift)

    cosines, gains = np.full((2, len(points)), np.nan)
    paired, column = np.nonzero(is_rival & (later <= SAME_FRAMES) & (higher <= SAME_ROWS))
    counterparts = rivals[paired, column]
    cosines[paired] = (decode(one.codes[points[paired]]) * decode(other.codes[counterparts])).sum(1)
    gains[paired] = other.levels[counterparts] - levels[points[paired]]
    gain = np.median(gains[paired]) if len(paired) else 0

    # Sound that is louder than the other's weakest point would have left a point near it.
    heights = other.levels[rivals].astype(np.float32)
    is_near = is_rival & (later <= NEAR_FRAMES) & (higher <= NEAR_ROWS)
    weakest = heights.min(axis=1, where=is_rival, initial=np.inf)
    ceiling = np.maximum(weakest, heights.max(axis=1, where=is_near, initial=-np.inf))
    is_unique = (levels[points] + gain > ceiling + UNIQUE_DECIBELS) & ~(cosines >= ALIKE_COSINE)
    return Likeness(cosines, gains - gain, is_unique)
