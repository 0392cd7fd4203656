"""Find the copies in a stored song whose original is gone.

Its stored points are looked up in the index, and its peaks stand in for the contrast. There is no
image to measure, so the share of the peaks that coincide stands in for the classifier.
"""

from collections.abc import Iterator

import numpy as np

from timechroma.copies import Copy
from timechroma.detector.extraction.features import Features, decode, split
from timechroma.detector.extraction.image import Block, blocks
from timechroma.detector.search import kernels, retrieve, settings
from timechroma.detector.search.align import align
from timechroma.detector.search.contrast import Contrast
from timechroma.detector.search.score import Odds
from timechroma.detector.search.select import Scored, Selector
from timechroma.detector.storage.index.neighbours import SONG_SHIFT
from timechroma.detector.storage.searchable import Searchable

PEAK_CONTRAST = 3  # A peak is given this contrast, as in a clean copy.
# An alignment is a copy if this share of its peaks coincide. From there, its log odds rise with
# this slope.
MIN_SHARE, STEEPNESS = 0.35, 20


def stored_copies(query_id: int, query: Features, songs: Searchable) -> Iterator[Copy]:
    """Yield the copies of other songs in a stored one, whose id among them is `query_id`."""
    image_settings = songs.model.settings
    selector, (frames, rows) = Selector(image_settings, all_positions=False), split(query.places)
    no_pixels = [np.empty((round(query.seconds / image_settings.frame_seconds) + 1, 0))]
    for block in blocks(no_pixels, settings.MARGIN_FRAMES, settings.BLOCK_FRAMES):
        contrast = _contrast_from_peaks(query, block, image_settings.pitches)
        points = query.points_between(block.start, block.stop)
        ids, cosines = songs.look_up(decode(query.codes[points]), 12)
        is_hit = (cosines > settings.MIN_COSINE) & (ids >> SONG_SHIFT != query_id)
        query_points = frames[points] - block.origin, rows[points], np.ones(len(points))
        hypotheses = retrieve.best_hits(
            retrieve.as_hits(*query_points, ids, is_hit), contrast, songs
        )
        passed = []
        for alignment in align(hypotheses, contrast, songs)[0]:
            odds = Odds(
                STEEPNESS * (float(alignment.samples.values.mean()) / PEAK_CONTRAST - MIN_SHARE), -1
            )
            if odds.copy > 0 and alignment.evidence >= settings.STRONG_EVIDENCE:
                passed.append(Scored(alignment, odds, songs.copy_fields(alignment.song)))
        yield from (places[0] for places in selector.take(block, contrast, passed))


def _contrast_from_peaks(song: Features, block: Block, pitches: int) -> Contrast:
    """Paint a song's peaks in a block as a contrast image of shape (frames, pitches)."""
    length = len(block.pixels)
    frames, rows = split(kernels.between(song.peaks, block.origin, block.origin + length - 1))
    values = np.zeros((length, pitches), np.int8)
    for reach, height in (
        (1, PEAK_CONTRAST * kernels.STEPS - 4),
        (0, PEAK_CONTRAST * kernels.STEPS),
    ):
        kernels.paint(values, frames - block.origin, rows, reach, height)
    variance = np.full(values.shape, kernels.VARIANCE_STEPS, np.uint8)
    return Contrast(values, variance, values.max(axis=1).astype(np.float32))
