"""Find the audio that a library's song was made from. Any other would be false evidence."""

import os
from contextlib import closing
from pathlib import Path

from timechroma.common.names import on_disk, printable
from timechroma.detector.extraction import inputs
from timechroma.detector.storage.database.store import Store
from timechroma.errors import AudioError


def locate(song: str, library: str | None) -> tuple[str, int | None]:
    """Return a song's file and audio track, or raise AudioError if it is gone or has changed.

    Without a library, `song` is taken as it is.
    """
    if library is None:
        return song, None
    if not os.path.isabs(song):
        raise AudioError(f"{printable(song)}: added as an array, so it has no file")
    with closing(Store(Path(on_disk(library)))) as store:
        digests = {entry.digest for entry in store.entries_from(song) if entry.path == song}
    if inputs.digest(path := on_disk(song)) in digests:
        return path, None
    if any(inputs.still_holds(path, digest) for digest in digests):
        for track in range(inputs.MAX_TRACKS):
            if inputs.digest(path, track) in digests:
                return path, track
    raise AudioError(f"{printable(song)}: changed since it was added; add it again")
