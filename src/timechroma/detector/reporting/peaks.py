"""Find where a copy puts its song's peaks in the query."""

from contextlib import closing
from pathlib import Path

import numpy as np

from timechroma.common.names import on_disk
from timechroma.copies import Copy
from timechroma.detector.extraction import inputs
from timechroma.detector.extraction.features import song_features, split
from timechroma.detector.extraction.model import default_model
from timechroma.detector.reporting.originals import Original
from timechroma.detector.storage.database.store import Store

# Both arrays have the shape (peaks,). They hold seconds, and octaves above the image's lowest row.
Peaks = tuple[np.ndarray, np.ndarray]
NO_PEAKS = np.empty(0), np.empty(0)


def of_song(digest: str, original: Original | None, library: str | None) -> Peaks:
    """Return a song's peaks as the library stored them, or else from its original."""
    features = None
    if library is not None and digest:
        with closing(Store(Path(on_disk(library)))) as store:
            model = store.model
            features = next(map(store.features, store.entries(bytes.fromhex(digest))), None)
    if features is None:
        if original is None:
            return NO_PEAKS
        model = default_model()
        audio = inputs.stream(original.path, None, model.settings, track=original.track)
        features = song_features(audio, model)
    frames, rows = split(features.peaks)
    return frames * model.settings.frame_seconds, rows / model.settings.pitches_per_octave


def in_query(peaks: Peaks, copy: Copy) -> Peaks:
    """Map the song's peaks that lie within a copy to the query's times and pitches."""
    seconds, octaves = peaks
    inside = (copy.song_start <= seconds) & (seconds <= copy.song_end)
    elapsed = (seconds[inside] - copy.song_start) / copy.tempo
    times = copy.query_end - elapsed if copy.reversed else copy.query_start + elapsed
    return times, octaves[inside] + copy.pitch_semitones / 12
