"""The detector takes its audio as a file, or as an array with its sample rate."""

import math
import os
from collections.abc import Callable, Iterable, Iterator

import numpy as np
import xxhash

from timechroma.audio.decoder import MAX_HOURS, audio_tracks, check_length, stream_audio
from timechroma.audio.mixdown import stream_array
from timechroma.common.files import PathLike
from timechroma.common.names import printable
from timechroma.detector.extraction.model import DetectorSettings
from timechroma.errors import AudioError, SettingsError

MAX_TRACKS = 64
Audio = str | os.PathLike[str] | np.ndarray
# Audio must last a second, less what a codec may drop. Shorter audio has too few points to tell
# sounds apart.
SHORTEST_SECONDS = 0.95
Part = tuple[float, float]  # A part has a start and an end in seconds.
WHOLE = (0, math.inf)


def stream(
    audio: Audio,
    rate: float | None,
    settings: DetectorSettings,
    progress: Callable[[int], object] = lambda seconds: None,
    track: int | None = None,
    part: Part = WHOLE,
) -> Iterator[np.ndarray]:
    """Yield mono audio at the settings' rate, in blocks of shape (samples,).

    `rate` is the sample rate in hertz of audio that comes as an array.
    """
    blocks: Iterator[np.ndarray]
    if not isinstance(audio, np.ndarray):
        name = printable(_path(audio))
        if part[1] > MAX_HOURS * 3600:
            check_length(audio)
        blocks = stream_audio(audio, sample_rate=settings.sample_rate, track=track)
    elif rate and rate > 0:
        name, blocks = "array", stream_array(audio, rate=rate, sample_rate=settings.sample_rate)
    else:
        raise AudioError("array: needs its sample_rate")
    yield from within(blocks, part, name, settings, progress)


def part_between(start: float, end: float | None) -> Part:
    """Check a start and an end in seconds, and return them as a Part. None means no end."""
    if not 0 <= start < (end := math.inf if end is None else end):
        raise SettingsError(f"start ({start:g} s) must be at least 0, and before the end")
    return start, end


def within(
    blocks: Iterable[np.ndarray],
    part: Part,
    name: str,
    settings: DetectorSettings,
    progress: Callable[[int], object],
) -> Iterator[np.ndarray]:
    """Yield the blocks of shape (samples,) cut to a part. Raise AudioError if it is too short."""
    first, last = (seconds * settings.sample_rate for seconds in part)
    position = samples = 0
    for block in blocks:
        in_part = block[max(0, round(first) - position) : round(min(last - position, len(block)))]
        position, samples = position + len(block), samples + len(in_part)
        progress(len(in_part) // settings.sample_rate)
        yield from [in_part] if len(in_part) else []
        if position >= last:
            break
    if position <= first > 0:
        raise AudioError(
            f"{name}: ends at {position / settings.sample_rate:.1f} s, before the start"
        )
    if (seconds := samples / settings.sample_rate) < SHORTEST_SECONDS:
        raise AudioError(f"{name}: too short to fingerprint ({seconds:.2f} s; it needs 1 s)")


def codecs(audio: Audio) -> list[str]:
    """Return the codec of each audio track of a file. An array has none."""
    if isinstance(audio, np.ndarray):
        return []
    return [track.codec for track in audio_tracks(_path(audio))]


def digest(audio: Audio, track: int | None = None) -> bytes:
    """Hash a file by its bytes and the chosen track, or an array by its samples."""
    if isinstance(audio, np.ndarray):
        return xxhash.xxh3_128_digest(audio.tobytes())
    return _with_track(_hash_file(_path(audio)), track)


def file_digest(audio: Audio) -> str:
    """Return a file's digest in hexadecimal, or an empty text for audio that is no file."""
    return (
        digest(audio).hex() if not isinstance(audio, np.ndarray) and os.path.isfile(audio) else ""
    )


def still_holds(path: str, stored_digest: bytes) -> bool:
    """Return whether a file is the one that gave this digest, with any of its tracks."""
    try:
        hashed = _hash_file(path)
    except AudioError:
        return False
    return any(_with_track(hashed, track) == stored_digest for track in (None, *range(MAX_TRACKS)))


def _path(audio: object) -> str:
    if isinstance(audio, str | os.PathLike) or (isinstance(audio, bytes) and os.path.exists(audio)):
        if "\0" in (path := os.fsdecode(audio)):
            raise AudioError(f"{printable(path[:200])}: not a valid path")
        return path
    raise AudioError(
        f"{type(audio).__name__}: expected a path or a NumPy array; "
        "Library.monitor reads an open file, or bytes in an io.BytesIO"
    )


def _with_track(hashed: xxhash.xxh3_128, track: int | None) -> bytes:
    marked = hashed.copy()
    marked.update(b"" if track is None else f"track {track}".encode())
    return marked.digest()


def _hash_file(path: PathLike) -> xxhash.xxh3_128:
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            raise AudioError(f"{printable(path)}: not a regular file")
        hashed = xxhash.xxh3_128()
        with open(path, "rb") as file:
            while piece := file.read(1 << 18):
                hashed.update(piece)
        return hashed
    except OSError as error:
        raise AudioError(f"{printable(path)}: {error.strerror}") from error
