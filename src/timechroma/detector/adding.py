"""From files and arrays to stored songs. A bad file fails alone."""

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

SONGS_AHEAD = 32  # per thread, so that one long song leaves no core idle


@dataclass(frozen=True)
class Addition:
    """What became of one file. `detail` is the error, or the song that it duplicates."""

    song: str
    outcome: Outcome | Literal["failed"]
    detail: str = ""


def add_files(
    store: Store, files: Sequence[str], track: int | None, threads: int
) -> Iterator[Addition]:
    def analyse(file: str) -> tuple[str, bytes, Features | None, Tags | None] | Addition:
        try:
            digest = inputs.digest(file, track)
            known = store.entries(digest)
            features = None if known else features_of(store, file, track=track)
            has_tags = any(
                s.path == os.path.abspath(file) and store.has_sound_tags(s.id) for s in known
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
    return Addition(name, stored[0], stored[1] if stored[0] == "duplicate" else "")
