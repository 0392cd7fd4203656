"""The audio of a copy's two stretches, and the original changed as the copy says it was."""

import io
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import soundfile

from timechroma.attacks.engines import fit, rubberband
from timechroma.audio.decoder import stream_audio
from timechroma.copies import Copy

RATE = 22050
MP3_COMPRESSION = 0.9  # 24 kbit/s, which keeps a report small enough to mail


def middle(copy: Copy, seconds: float) -> Copy:
    spare = max(0, copy.query_end - copy.query_start - seconds) / 2
    return replace(
        copy,
        query_start=copy.query_start + spare,
        query_end=copy.query_end - spare,
        song_start=copy.song_start + spare * copy.tempo,
        song_end=copy.song_end - spare * copy.tempo,
    )


def cut(
    path: str, spans: Sequence[tuple[float, float]], track: int | None = None
) -> tuple[list[np.ndarray], float]:
    """Spans of a file from one pass over it, and its length in seconds."""
    firsts = [round(start * RATE) for start, _ in spans]
    pieces = [np.zeros(max(1, round((end - start) * RATE)), np.float32) for start, end in spans]
    done = 0
    for block in stream_audio(path, sample_rate=RATE, track=track):
        for first, piece in zip(firsts, pieces, strict=True):
            start, stop = max(first, done), min(first + len(piece), done + len(block))
            if start < stop:
                piece[start - first : stop - first] = block[start - done : stop - done]
        done += len(block)
    return pieces, done / RATE


def of_query(path: str, copies: Sequence[Copy]) -> tuple[list[np.ndarray], float]:
    """The stretch of each copy, from its own track, and the query's length in seconds."""
    pieces: dict[Copy, np.ndarray] = {}
    longest = 0.0
    for track in {copy.query_track for copy in copies}:
        own = [copy for copy in copies if copy.query_track == track]
        found, seconds = cut(path, [(copy.query_start, copy.query_end) for copy in own], track)
        pieces |= zip(own, found, strict=True)
        longest = max(longest, seconds)
    return [pieces[copy] for copy in copies], longest


def changed(original: np.ndarray, copy: Copy, length: int) -> np.ndarray:
    samples = rubberband(original, RATE, tempo=copy.tempo, semitones=copy.pitch_semitones)
    return fit(samples[::-1] if copy.reversed else samples, length)


def as_wav(channels: Sequence[np.ndarray]) -> bytes:
    return _encoded(channels, format="WAV")


def as_mp3(samples: np.ndarray) -> bytes:
    return _encoded(
        [samples], format="MP3", bitrate_mode="CONSTANT", compression_level=MP3_COMPRESSION
    )


def _encoded(channels: Sequence[np.ndarray], **options: Any) -> bytes:
    """The channels are made equally loud."""
    level = np.stack([channel / max(channel.std(), 1e-9) for channel in channels], axis=1)
    buffer = io.BytesIO()
    soundfile.write(buffer, 0.9 * level / max(np.abs(level).max(), 1e-9), RATE, **options)
    return buffer.getvalue()
