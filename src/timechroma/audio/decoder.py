"""Decode any local audio or video file to mono float32, block by block."""

import logging
from collections.abc import Generator, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from timechroma.audio.mixdown import BLOCK_SECONDS, to_mono
from timechroma.audio.process import ask_about, file_info
from timechroma.audio.timeline import SAMPLE_BYTES
from timechroma.common.files import PathLike
from timechroma.common.names import printable
from timechroma.errors import AudioError

log = logging.getLogger(__name__)

MAX_HOURS = 24


class Track(NamedTuple):
    """An audio track is one of a file's audio streams."""

    codec: str


def load_audio(path: PathLike, *, sample_rate: int = 8820, track: int | None = None) -> np.ndarray:
    """Decode a whole audio or video file to mono float32 samples.

    A file that is cut short or damaged gives what decodes, with a warning to the `timechroma`
    logger.

    Parameters
    ----------
    path : str or path-like
        The local file to decode.
    sample_rate : int, default 8820
        The rate in Hz to which the audio is resampled.
    track : int, optional
        The audio track, counted from 0. By default it is the one that a player would take.

    Returns
    -------
    numpy.ndarray, shape (samples,)
        The mono samples as float32, in which full scale is 1.

    Raises
    ------
    AudioError
        If the file cannot be read or decoded, lacks the track, or is longer than 24 hours.
    ToolError
        If the decoder (PyAV) cannot start.

    Examples
    --------
    >>> import timechroma
    >>> samples = timechroma.load_audio("my-music/0.wav")
    >>> samples.shape, samples.dtype.name
    ((352800,), 'float32')
    >>> len(timechroma.load_audio("my-music/0.wav", sample_rate=22050)) / 22050
    40.0
    """
    check_length(path)
    return np.concatenate(list(stream_audio(path, sample_rate=sample_rate, track=track)))


def stream_audio(
    path: PathLike, *, sample_rate: int = 8820, track: int | None = None
) -> Generator[np.ndarray, None, None]:
    """Yield a file as consecutive blocks of mono float32, each of shape (samples,).

    It raises AudioError if the file cannot be decoded, and logs a warning if it is damaged.
    """
    name, sample_count = printable(path), 0
    pieces = ask_about(path, "file", **decoding_options(name, sample_rate, track))
    for block in mono_blocks(pieces, name, sample_rate, BLOCK_SECONDS):
        sample_count += len(block)
        if sample_count > MAX_HOURS * 3600 * sample_rate:
            raise _too_long(name)
        yield block
    if not sample_count:
        raise AudioError(f"{name}: not audio that can be decoded (no samples)")


def audio_tracks(path: PathLike) -> list[Track]:
    """List a file's audio tracks. The list is empty if FFmpeg cannot open the file.

    It raises AudioError if no decoder could open it, as when the file is missing or empty.
    """
    return [Track(codec) for codec in file_info(path, "header")["codecs"]]


def stated_seconds(path: PathLike) -> float:
    """Return the length that a file's header states, or 0 if that is unknown."""
    try:
        return file_info(path, "header")["seconds"]
    except AudioError:
        return 0


def check_length(path: PathLike) -> None:
    """Refuse an overlong file by its header, and not after decoding a whole day of its sound."""
    if stated_seconds(path) > MAX_HOURS * 3600:
        raise _too_long(printable(path))


def _too_long(name: str) -> AudioError:
    return AudioError(f"{name}: longer than the limit of {MAX_HOURS} hours")


def decoding_options(name: str, sample_rate: int, track: int | None) -> dict[str, int | None]:
    """Check the track, and return the options of a request to the decoder's process."""
    if track is not None and track < 0:
        raise AudioError(f"{name}: no audio track {track}; they are counted from 0")
    return {"rate": int(sample_rate), "track": None if track is None else int(track)}


def mono_blocks(
    pieces: Iterable[bytes], name: str, rate: int, seconds: int
) -> Iterator[np.ndarray]:
    """Mix the decoder's stereo bytes down to mono blocks of shape (seconds * rate,).

    `rate` is in Hz. The last block may be shorter.
    """
    has_warned = False
    for block in _in_blocks(pieces, int(seconds * rate) * SAMPLE_BYTES):
        stereo = np.frombuffer(block, np.float32).reshape(-1, 2)
        if not np.isfinite(stereo).all():
            if not has_warned:
                log.warning("%s: NaN or infinite samples are treated as silence", name)
            stereo, has_warned = np.nan_to_num(stereo, nan=0, posinf=0, neginf=0), True
        yield to_mono(stereo, rate)


def _in_blocks(pieces: Iterable[bytes], size: int) -> Iterator[bytearray]:
    """Regroup pieces of any length into blocks of `size` bytes, and a shorter last one."""
    buffer = bytearray()
    for piece in pieces:
        buffer += piece
        while len(buffer) >= size:
            yield buffer[:size]
            del buffer[:size]
    if buffer:
        yield buffer
