"""The one decoder: any local audio or video file to mono float32, block by block."""

import logging
import os
import stat
from collections.abc import Generator, Iterable, Iterator

import numpy as np

from timechroma.audio import containers, seams
from timechroma.audio.header import Track
from timechroma.audio.mixdown import BLOCK_SECONDS, to_mono
from timechroma.audio.reading import Reading, TryAgain, probe, read
from timechroma.common.files import PathLike
from timechroma.common.names import on_disk, printable
from timechroma.errors import AudioError

log = logging.getLogger(__name__)

MAX_HOURS = 24


def load_audio(path: PathLike, *, sample_rate: int = 8820, track: int | None = None) -> np.ndarray:
    """A whole file as mono samples, shape (samples,). Raises AudioError.

    `track` counts the audio tracks from 0. By default it is the one that a player would take.
    """
    return np.concatenate(list(stream_audio(path, sample_rate=sample_rate, track=track)))


def stream_audio(
    path: PathLike, *, sample_rate: int = 8820, track: int | None = None
) -> Generator[np.ndarray, None, None]:
    """A file as consecutive blocks of mono samples. Raises AudioError; logs warnings."""
    name, full_path = printable(path), os.path.abspath(on_disk(path))
    if track is not None and track < 0:
        raise AudioError(f"{name}: no audio track {track}; they are counted from 0")
    parts, samples = _inspect(full_path, name), 0
    readings = [
        Reading(full_path, name, sample_rate, track, traits, part if len(parts) > 1 else None)
        for part, traits in parts.items()
    ]
    for stereo in in_blocks(_in_turn(readings), BLOCK_SECONDS * sample_rate):
        samples += len(stereo)
        if samples > MAX_HOURS * 3600 * sample_rate:
            raise AudioError(f"{name}: longer than the limit of {MAX_HOURS} hours")
        yield to_mono(stereo, sample_rate)
    if not samples:
        raise AudioError(f"{name}: not audio that can be decoded (no samples)")


def audio_tracks(path: PathLike) -> list[Track]:
    """Empty if ffmpeg cannot open the file. Raises AudioError if nothing could."""
    name, full_path = printable(path), os.path.abspath(on_disk(path))
    _inspect(full_path, name)
    return probe(full_path, name).tracks


def stated_seconds(path: PathLike) -> float:
    """The length that a file's header gives, or 0."""
    return probe(os.path.abspath(on_disk(path)), printable(path)).seconds


def _inspect(path: str, name: str) -> dict[tuple[int, int], containers.Traits]:
    try:
        status = os.stat(path)
        if not stat.S_ISREG(status.st_mode):
            raise AudioError(f"{name}: not a regular file")
        if not status.st_size:
            raise AudioError(f"{name}: the file is empty")
        with open(path, "rb") as file:
            return {part: containers.inspect(file, *part) for part in seams.parts(file)}
    except OSError as error:
        raise AudioError(f"{name}: {error.strerror}") from error


def _in_turn(parts: list[Reading]) -> Iterator[np.ndarray]:
    """A part that cannot be read fails the file only if all do."""
    errors = []
    for part in parts:
        has_begun = False
        try:
            for stereo in _persistently(part):
                has_begun = True
                yield stereo
        except AudioError as error:
            if has_begun:
                raise
            errors.append(error)
    if len(errors) == len(parts):
        raise errors[0]
    if errors:
        log.warning(
            "%s; %d of its %d joined parts are left out", errors[0], len(errors), len(parts)
        )


def _persistently(reading: Reading) -> Iterator[np.ndarray]:
    """Each new try starts from the beginning, and skips what earlier ones gave."""
    given = 0
    while True:
        position = 0
        try:
            for stereo in read(reading):
                position += len(stereo)
                if position > given:
                    yield stereo[max(0, len(stereo) - (position - given)) :]
                    given = position
            return
        except TryAgain as again:
            reading = again.reading


def in_blocks(pieces: Iterable[np.ndarray], size: int) -> Iterator[np.ndarray]:
    held, samples = [], 0
    for piece in pieces:
        held.append(piece)
        samples += len(piece)
        while samples >= size:
            joined = np.concatenate(held)
            yield joined[:size]
            held, samples = [joined[size:]], samples - size
    if samples:
        yield np.concatenate(held)
