"""Find the files that a row was made from. Any other would be false evidence."""

from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from timechroma.common.names import on_disk, printable
from timechroma.detector.extraction import inputs
from timechroma.detector.storage.database.store import Store
from timechroma.errors import AudioError


class Original(NamedTuple):
    """An original is a file and the audio track of it that was fingerprinted."""

    path: str
    track: int | None


def locate(song: str, digest: str, library: str | None) -> Original:
    """Return the original of a row's song, or raise AudioError if it is gone or has changed.

    A library knows where the file is now, if it has moved since the search.
    """
    if library is not None and digest:
        with closing(Store(Path(on_disk(library)))) as store:
            entries = store.entries(bytes.fromhex(digest))
        if entries and not Path(song := entries[0].path).is_absolute():
            raise AudioError(f"{printable(song)}: added as an array, so it has no file")
    return verified(song, digest)


def verified(name: str, digest: str) -> Original:
    """Return the file called `name` if it has a row's digest, and otherwise raise AudioError."""
    if inputs.digest(path := on_disk(name)).hex() == digest:
        return Original(path, None)
    if not digest:
        raise AudioError(f"{printable(name)}: its rows have no digest to know it by; search again")
    if inputs.still_holds(path, bytes.fromhex(digest)):
        for track in range(inputs.MAX_TRACKS):
            if inputs.digest(path, track).hex() == digest:
                return Original(path, track)
    raise AudioError(f"{printable(name)}: changed since it was fingerprinted")
