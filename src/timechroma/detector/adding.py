"""Turn files and arrays into stored songs. A bad file does not stop the others."""

import logging
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from timechroma.audio.tags import read_tags
from timechroma.common.names import printable
from timechroma.common.parallel import ordered_map
from timechroma.copies import Tags
from timechroma.detector.extraction import inputs
from timechroma.detector.extraction.features import Features, song_features
from timechroma.detector.extraction.inputs import Audio
from timechroma.detector.storage.database.store import Outcome, Store
from timechroma.errors import AudioError, DecoderKilled

log = logging.getLogger(__name__)

# Each thread may work this many songs ahead, so that one long song leaves no core idle.
SONGS_AHEAD = 32


@dataclass(frozen=True)
class Addition:
    """An addition says what became of one file or array that was given to a library.

    Attributes
    ----------
    song : str
        The absolute path of the file or of an unreadable folder, or the array's name.
    outcome : {"added", "replaced", "unchanged", "duplicate", "moved", "failed"}
        "replaced" means that the path held another file before, and "unchanged" that it held this
        one. A "duplicate" is stored already under another path. A song has "moved" if it was
        stored under a path at which it no longer is.
    detail : str
        The error of a failure, or the song that a duplicate is stored as. Otherwise it is empty.

    Examples
    --------
    >>> import timechroma
    >>> with timechroma.Library("songs.library", create=True) as library:
    ...     library.add("my-music/0.wav")
    [Addition(song='.../my-music/0.wav', outcome='added', detail='')]
    """

    song: str
    outcome: Outcome | Literal["failed"]
    detail: str = ""


def add_files(
    store: Store, files: Sequence[str], track: int | None, threads: int
) -> Iterator[Addition]:
    """Analyse the files in parallel and store them in order.

    A stored file is not analysed again.
    """

    def analyse(file: str) -> tuple[str, bytes, Features | None, Tags | None] | Addition:
        try:
            digest = inputs.digest(file, track)
            same_digest = store.entries(digest)
            features = None if same_digest else features_of(store, file, track=track)
            has_tags = any(
                entry.path == os.path.abspath(file) and store.has_intact_tags(entry.id)
                for entry in same_digest
            )
            return file, digest, features, None if has_tags else read_tags(file, track)
        except (AudioError, DecoderKilled) as error:
            return Addition(os.path.abspath(file), "failed", str(error))

    for result in ordered_map(analyse, files, threads, ahead=SONGS_AHEAD):
        if not isinstance(result, Addition):
            result = put(store, os.path.abspath(result[0]), *result[1:], track)
        yield result


def features_of(
    store: Store, audio: Audio, rate: float | None = None, track: int | None = None
) -> Features:
    """Extract the features of a file or an array with the library's model."""
    model = store.model
    return song_features(inputs.stream(audio, rate, model.settings, track=track), model)


def put(
    store: Store,
    name: str,
    digest: bytes,
    features: Features | None,
    tags: Tags | None = None,
    track: int | None = None,
) -> Addition:
    """Store one song, and report what became of it. `features` may be None for a stored digest."""
    if features and not len(features.places):
        log.warning(
            "%s: only silence, steady sound or clicks, so it cannot be found", printable(name)
        )
    try:
        # The song that made this one look known may have been replaced since.
        while not (stored := store.put(name, digest, features, tags)):
            features = features_of(store, name, track=track)
    except (AudioError, DecoderKilled) as error:
        return Addition(name, "failed", str(error))
    outcome, stored_path = stored
    return Addition(name, outcome, stored_path if outcome == "duplicate" else "")
