"""The one decoder: any local audio or video file to mono float32, block by block."""

import logging
from collections.abc import Generator, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from timechroma.audio.mixdown import BLOCK_SECONDS, to_mono
from timechroma.audio.process import answer, ask_about
from timechroma.audio.timeline import SAMPLE_BYTES
from timechroma.common.files import PathLike
from timechroma.common.names import printable
from timechroma.errors import AudioError

log = logging.getLogger(__name__)

MAX_HOURS = 24


class Track(NamedTuple):
    """An audio track."""

    codec: str


def load_audio(path: PathLike, *, sample_rate: int = 8820, track: int | None = None) -> np.ndarray:
    """A whole file as mono samples, shape (samples,). Raises AudioError.

    `track` counts the audio tracks from 0. By default it is the one that a player would take.
    """
    check_length(path)
    return np.concatenate(list(stream_audio(path, sample_rate=sample_rate, track=track)))


def stream_audio(
    path: PathLike, *, sample_rate: int = 8820, track: int | None = None
) -> Generator[np.ndarray, None, None]:
    """A file as consecutive blocks of mono samples. Raises AudioError; logs warnings."""
    name, samples = printable(path), 0
    pieces = ask_about(path, "file", **options_for(name, sample_rate, track))
    for block in mono_blocks(pieces, name, sample_rate, BLOCK_SECONDS):
        samples += len(block)
        if samples > MAX_HOURS * 3600 * sample_rate:
            raise _too_long(name)
        yield block
    if not samples:
        raise AudioError(f"{name}: not audio that can be decoded (no samples)")


def audio_tracks(path: PathLike) -> list[Track]:
    """Empty if FFmpeg cannot open the file. Raises AudioError if nothing could."""
    return [Track(codec) for codec in answer(path, "header")["codecs"]]


def stated_seconds(path: PathLike) -> float:
    """The length that a file's header gives, or 0."""
    try:
        return answer(path, "header")["seconds"]
    except AudioError:
        return 0


def check_length(path: PathLike) -> None:
    """Refuse a file by its header, and not after a whole day of its sound."""
    if stated_seconds(path) > MAX_HOURS * 3600:
        raise _too_long(printable(path))


def _too_long(name: str) -> AudioError:
    return AudioError(f"{name}: longer than the limit of {MAX_HOURS} hours")


def options_for(name: str, sample_rate: int, track: int | None) -> dict[str, int | None]:
    if track is not None and track < 0:
        raise AudioError(f"{name}: no audio track {track}; they are counted from 0")
    return {"rate": int(sample_rate), "track": None if track is None else int(track)}


def mono_blocks(
    pieces: Iterable[bytes], name: str, rate: int, seconds: int
) -> Iterator[np.ndarray]:
    """The decoder's stereo as mono, in blocks of so many seconds."""
    has_warned = False
    for block in _in_blocks(pieces, int(seconds * rate) * SAMPLE_BYTES):
        stereo = np.frombuffer(block, np.float32).reshape(-1, 2)
        if not np.isfinite(stereo).all():
            if not has_warned:
                log.warning("%s: NaN or infinite samples are treated as silence", name)
            stereo, has_warned = np.nan_to_num(stereo, nan=0, posinf=0, neginf=0), True
        yield to_mono(stereo, rate)


def _in_blocks(pieces: Iterable[bytes], size: int) -> Iterator[bytearray]:
    held = bytearray()
    for piece in pieces:
        held += piece
        while len(held) >= size:
            yield held[:size]
            del held[:size]
    if held:
        yield held
