"""The songs that are one recording from end to end, such as a FLAC and its MP3."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from timechroma.detector.extraction.features import ROW_BITS, Features, decode
from timechroma.detector.storage.index import SONG_SHIFT
from timechroma.detector.storage.searchable import LookUp

ASKED_POINTS, NEIGHBOURS, LEAST_COSINE = 24, 12, 0.75
# So many of each one's peaks must lie on the other's: in all, and in each tenth of them. Two edits
# of a song differ in some tenth.
LEAST_SHARE, LEAST_LOCAL_SHARE = 0.5, 0.3


def encodings(song: int, look_up: LookUp, load: Callable[[int], Features | None]) -> set[int]:
    """The song itself is among them."""
    if not (own := load(song)) or not len(own.places):
        return {song}
    asked = slice(None, None, max(1, len(own.places) // ASKED_POINTS))
    ids, cosines = look_up(decode(own.codes[asked]), NEIGHBOURS)
    later = ((ids & (1 << SONG_SHIFT) - 1) >> ROW_BITS) - own.frames[asked, None]
    is_hit = (cosines > LEAST_COSINE) & (ids >> SONG_SHIFT != song)
    votes = Counter(zip((ids >> SONG_SHIFT)[is_hit].tolist(), later[is_hit].tolist(), strict=True))
    found = {song}
    for (number, frames), count in votes.most_common(4 * NEIGHBOURS):
        if count > 2 and number not in found and (other := load(number)):
            has_peaks = own.own_peaks is not None and other.own_peaks is not None
            one, two = (song.peaks if has_peaks else song.places for song in (own, other))
            if _lies_on(one, two, frames) and _lies_on(two, one, -frames):
                found.add(number)
    return found


def _lies_on(places: np.ndarray, others: np.ndarray, later: int) -> bool:
    frames, rows = np.mgrid[-1:2, -1:2].reshape(2, -1, 1)
    near = places.astype(np.int64) + ((later + frames) << ROW_BITS) + rows
    is_on = np.isin(near, others).any(axis=0)
    tenths = np.array_split(is_on, min(10, len(places)))
    return is_on.mean() > LEAST_SHARE and all(own.mean() > LEAST_LOCAL_SHARE for own in tenths)
