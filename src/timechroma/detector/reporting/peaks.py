"""Where a row puts its song's peaks in the query."""

from contextlib import closing
from pathlib import Path

import numpy as np

from timechroma.common.names import on_disk
from timechroma.copies import Copy
from timechroma.detector.extraction import inputs
from timechroma.detector.extraction.features import song_features, split
from timechroma.detector.extraction.model import default_model
from timechroma.detector.storage.database.store import Store

Peaks = tuple[np.ndarray, np.ndarray]  # seconds, and octaves above the image's lowest row
NONE = np.empty(0), np.empty(0)


def of_song(song: str, library: str | None) -> Peaks:
    """As the library stored them. Without a library, they are taken from the song's file."""
    if library is None:
        model = default_model()
        found = song_features(inputs.stream(song, None, model.settings), model)
        frames, rows = split(found.peaks)
    else:
        with closing(Store(Path(on_disk(library)))) as store:
            model = store.model
            own = (store.features(e) for e in store.entries_from(song) if e.path == song)
            stored = next(own, None)
        frames, rows = split(stored.peaks if stored else np.empty(0, np.uint32))
    return frames * model.settings.frame_seconds, rows / model.settings.pitches_per_octave


def in_query(peaks: Peaks, copy: Copy) -> Peaks:
    seconds, octaves = peaks
    inside = (copy.song_start <= seconds) & (seconds <= copy.song_end)
    played = (seconds[inside] - copy.song_start) / copy.tempo
    times = copy.query_end - played if copy.reversed else copy.query_start + played
    return times, octaves[inside] + copy.pitch_semitones / 12
