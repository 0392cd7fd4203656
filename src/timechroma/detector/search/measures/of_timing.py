"""Measure whether the query peaks at the very frames at which the song does.

A held note swells and fades as its partials beat, and many of a song's peaks lie on those swells.
A copy keeps them. Another take of the same notes has the onsets alone.
"""

import numpy as np

from timechroma.detector.search import kernels
from timechroma.detector.search.align import Alignment
from timechroma.detector.search.measures.means import over_scatter, weighted_mean
from timechroma.detector.search.window import Window

REACH = 7  # The query is read for this many frames before and after each peak.
LAGS = np.arange(-REACH, REACH + 1)
ON_TIME, NEARBY = np.abs(LAGS) <= 1, np.abs(LAGS) <= 3
EARLIER = LAGS <= -5  # A note that sounds at these lags did not begin at the peak.
CHANCE_SHARE = 0.4  # Of the nearby lags, about this share are on time.
MAX_VARIANCE, MAX_CONTRAST = 1.5, 3  # A peak's say grows up to these.
SECTIONS = 4  # The peaks are divided into so many runs, to find the worst.


def timing(alignment: Alignment, window: Window) -> dict[str, float]:
    """Read the query's relief before and after each of the song's peaks.

    A *summit* is a peak of the query's own. A peak is *on time* if the query is highest there among
    the nearby lags, and *inside* a note as far as the query already sounded before it.
    """
    (frames, rows, _, variance), direction = alignment.samples, int(np.sign(alignment.line.tempo))
    lagged = (frames + direction * LAGS[:, None]).clip(0, window.frames - 1)
    heights, summits = (image[lagged, rows] for image in window.ridges)
    contrast = alignment.contrast.values[lagged[NEARBY], rows].max(axis=0) / kernels.STEPS
    heard, strong = variance.clip(0, MAX_VARIANCE), contrast.clip(0, MAX_CONTRAST) ** 2

    is_summit = (heights == summits) & (heights > 0)
    sections = np.arange(len(rows)) * SECTIONS // len(rows)
    on_summit = np.bincount(sections, heard * is_summit[ON_TIME].any(axis=0))
    summit_share = heights[ON_TIME].max(axis=0) / (np.abs(summits[REACH]) + 1e-9)

    highest, is_high = heights[NEARBY].max(axis=0), rows > np.median(rows)
    is_on_time = heights[ON_TIME].max(axis=0) == highest
    inside = (heights[EARLIER].min(axis=0) / (np.abs(highest) + 1e-9)).clip(0, 1)
    held = (heights.mean(axis=0) / (np.abs(heights).max(axis=0) + 1e-9)).clip(0, 1) ** 3
    is_swell = 2 * heights[REACH] > heights[REACH - 3] + heights[REACH + 3]
    return {
        "summit": weighted_mean(summit_share.clip(0, 1), heard),
        "fewest_summits": (on_summit / (np.bincount(sections, heard) + 1)).min(),
        "summits_beside": weighted_mean(is_summit[NEARBY & ~ON_TIME].sum(axis=0), heard),
        "treble_on_time": weighted_mean(is_on_time[is_high], strong[is_high]),
        "inside_notes": weighted_mean(inside, strong),
        "inside_on_time": over_scatter(strong * inside * (is_on_time - CHANCE_SHARE)),
        "swelling": weighted_mean(2 * is_swell - 1, held * heard),
    }
