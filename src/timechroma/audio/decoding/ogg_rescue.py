"""Decode with libsndfile the Ogg files that FFmpeg refuses over a faulty comment header."""

from collections.abc import Iterator

import numpy as np
import soundfile
import soxr

from timechroma.audio.decoding.sources import Slice
from timechroma.errors import AudioError


def rescue_ogg(source: Slice, rate: int, refusal: AudioError) -> Iterator[bytes]:
    """Yield stereo float32 bytes at `rate` Hz. Raise FFmpeg's `refusal` if this fails too."""
    source.seek(0)
    try:
        with soundfile.SoundFile(source) as file:
            resampler = soxr.ResampleStream(file.samplerate, rate, 2)
            while len(block := file.read(1 << 16, dtype="float32", always_2d=True)):
                if file.channels != 2:
                    block = np.repeat(block.mean(axis=1, keepdims=True), 2, axis=1)
                yield resampler.resample_chunk(block).tobytes()
            yield resampler.resample_chunk(np.zeros((0, 2), np.float32), last=True).tobytes()
    except soundfile.SoundFileError:
        raise refusal from None
