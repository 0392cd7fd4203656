"""The songs that are one recording from end to end, such as a FLAC and its MP3."""

from collections import Counter
from collections.abc import Callable

from timechroma.detector.extraction.features import ROW_BITS, Features, decode
from timechroma.detector.extraction.identity import is_one_recording
from timechroma.detector.storage.index.neighbours import SONG_SHIFT
from timechroma.detector.storage.searchable import LookUp

ASKED_POINTS, NEIGHBOURS, LEAST_COSINE = 24, 12, 0.75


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
        other = load(number) if count > 2 and number not in found else None
        if other and is_one_recording(own, other, [frames]):
            found.add(number)
    return found
