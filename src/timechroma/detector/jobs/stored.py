"""The copies in a stored song whose original is gone.

Its stored points ask the index, and its peaks stand in for the contrast. There is no image to
measure, so the share of the peaks that coincide stands in for the classifier.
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

HEIGHT = 3  # of the contrast at a peak, as in a clean copy
# From this share on it is a copy, and its log odds rise by so much up to a share of 1.
LEAST_SHARE, STEEPNESS = 0.35, 20


def stored_copies(own: int, query: Features, songs: Searchable) -> Iterator[Copy]:
    """`own` is the query's id among the songs."""
    image = songs.model.settings
    selector, (frames, rows) = Selector(image, all_positions=False), split(query.places)
    no_pixels = [np.empty((round(query.seconds / image.frame_seconds) + 1, 0))]
    for block in blocks(no_pixels, settings.MARGIN_FRAMES, settings.BLOCK_FRAMES):
        contrast = _painted(query, block, image.pitches)
        points = query.points_between(block.start, block.stop)
        ids, cosines = songs.look_up(decode(query.codes[points]), 12)
        is_hit = (cosines > settings.LEAST_COSINE) & (ids >> SONG_SHIFT != own)
        where = frames[points] - block.origin, rows[points], np.ones(len(points))
        candidates = retrieve.best_hits(retrieve.as_hits(*where, ids, is_hit), contrast, songs)
        passed = []
        for found in align(candidates, contrast, songs)[0]:
            odds = Odds(STEEPNESS * (float(found.samples.values.mean()) / HEIGHT - LEAST_SHARE), -1)
            if odds.copy > 0 and found.evidence >= settings.STRONG_EVIDENCE:
                passed.append(Scored(found, odds, songs.about(found.song)))
        yield from (places[0] for places in selector.take(block, contrast, passed))


def _painted(song: Features, block: Block, pitches: int) -> Contrast:
    length = len(block.pixels)
    frames, rows = split(kernels.between(song.peaks, block.origin, block.origin + length - 1))
    values = np.zeros((length, pitches), np.int8)
    for reach, height in ((1, HEIGHT * kernels.STEPS - 4), (0, HEIGHT * kernels.STEPS)):
        kernels.paint(values, frames - block.origin, rows, reach, height)
    variance = np.full(values.shape, kernels.VARIANCE_STEPS, np.uint8)
    return Contrast(values, variance, values.max(axis=1).astype(np.float32))
