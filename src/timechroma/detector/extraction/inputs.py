"""Audio as the detector takes it: a file, or an array with its sample rate."""

import os
from collections.abc import Callable, Iterator

import numpy as np
import xxhash

from timechroma.audio.decoder import stream_array, stream_audio
from timechroma.common.names import printable
from timechroma.detector.extraction.model import DetectorSettings
from timechroma.errors import AudioError

Audio = str | os.PathLike[str] | np.ndarray
SHORTEST_SECONDS = 1.5  # one patch; less would give too few points to tell songs apart


def stream(
    audio: Audio,
    rate: float | None,
    settings: DetectorSettings,
    progress: Callable[[int], object] = lambda seconds: None,
) -> Iterator[np.ndarray]:
    """Blocks of mono samples at the settings' rate. `rate` is an array's own."""
    blocks: Iterator[np.ndarray]
    if not isinstance(audio, np.ndarray):
        name, blocks = printable(audio), stream_audio(audio, sample_rate=settings.sample_rate)
    elif rate and rate > 0:
        name, blocks = "array", stream_array(audio, rate=rate, sample_rate=settings.sample_rate)
    else:
        raise AudioError("array: needs its sample_rate")
    samples = 0
    for block in blocks:
        samples += len(block)
        progress(len(block) // settings.sample_rate)
        yield block
    if (seconds := samples / settings.sample_rate) < SHORTEST_SECONDS:
        raise AudioError(
            f"{name}: too short to fingerprint ({seconds:.2f} s; at least {SHORTEST_SECONDS} s)"
        )


def digest(audio: Audio) -> bytes:
    """Identifies a file by its bytes, or an array by its samples."""
    if isinstance(audio, np.ndarray):
        return xxhash.xxh3_128_digest(audio.tobytes())
    try:
        if os.path.exists(audio) and not os.path.isfile(audio):
            raise AudioError(f"{printable(audio)}: not a regular file")
        hashed = xxhash.xxh3_128()
        with open(audio, "rb") as file:
            while piece := file.read(1 << 18):
                hashed.update(piece)
        return hashed.digest()
    except OSError as error:
        raise AudioError(f"{printable(audio)}: {error.strerror}") from error
