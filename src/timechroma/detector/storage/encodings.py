"""Find the songs that are one recording from end to end, such as a FLAC and its MP3."""

from collections import Counter
from collections.abc import Callable

from timechroma.detector.extraction.features import ROW_BITS, Features, decode
from timechroma.detector.extraction.identity import is_one_recording
from timechroma.detector.storage.index.neighbours import SONG_SHIFT
from timechroma.detector.storage.searchable import LookUp

SAMPLED_POINTS, NEIGHBOURS, MIN_COSINE = 24, 12, 0.75


def encodings(song: int, look_up: LookUp, load: Callable[[int], Features | None]) -> set[int]:
    """Return the ids of the songs that are the same recording as this one, including its own id."""
    if not (features := load(song)) or not len(features.places):
        return {song}
    sampled = slice(None, None, max(1, len(features.places) // SAMPLED_POINTS))
    ids, cosines = look_up(decode(features.codes[sampled]), NEIGHBOURS)
    offsets = ((ids & (1 << SONG_SHIFT) - 1) >> ROW_BITS) - features.frames[sampled, None]
    is_hit = (cosines > MIN_COSINE) & (ids >> SONG_SHIFT != song)
    votes = Counter(
        zip((ids >> SONG_SHIFT)[is_hit].tolist(), offsets[is_hit].tolist(), strict=True)
    )
    same_recording = {song}
    for (other_id, offset), count in votes.most_common(4 * NEIGHBOURS):
        other = load(other_id) if count > 2 and other_id not in same_recording else None
        if other and is_one_recording(features, other, [offset]):
            same_recording.add(other_id)
    return same_recording
