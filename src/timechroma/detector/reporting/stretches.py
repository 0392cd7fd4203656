"""Cut a copy's two stretches from their files, and change the original as the copy says.

All samples are mono, at RATE Hz.
"""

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
MP3_COMPRESSION = 0.9  # This gives 24 kbit/s, which keeps a report small enough to mail.


def middle(copy: Copy, seconds: float) -> Copy:
    """Shorten a copy to the `seconds` in its middle, if it is longer."""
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
    """Return spans of a file, each of shape (samples,), and the file's length in seconds.

    The spans are in seconds, and the file is decoded only once.
    """
    first_samples = [round(start * RATE) for start, _ in spans]
    pieces = [np.zeros(max(1, round((end - start) * RATE)), np.float32) for start, end in spans]
    position = 0
    for block in stream_audio(path, sample_rate=RATE, track=track):
        for first, piece in zip(first_samples, pieces, strict=True):
            start, stop = max(first, position), min(first + len(piece), position + len(block))
            if start < stop:
                piece[start - first : stop - first] = block[start - position : stop - position]
        position += len(block)
    return pieces, position / RATE


def cut_query(path: str, copies: Sequence[Copy]) -> tuple[list[np.ndarray], float]:
    """Return each copy's stretch from its track, shape (samples,), and the query's seconds."""
    pieces: dict[Copy, np.ndarray] = {}
    query_seconds = 0.0
    for track in {copy.query_track for copy in copies}:
        track_copies = [copy for copy in copies if copy.query_track == track]
        track_pieces, seconds = cut(
            path, [(copy.query_start, copy.query_end) for copy in track_copies], track
        )
        pieces |= zip(track_copies, track_pieces, strict=True)
        query_seconds = max(query_seconds, seconds)
    return [pieces[copy] for copy in copies], query_seconds


def apply_change(original: np.ndarray, copy: Copy, length: int) -> np.ndarray:
    """Give `original`, shape (samples,), the copy's tempo, pitch and direction.

    The result has the shape (length,).
    """
    samples = rubberband(original, RATE, tempo=copy.tempo, semitones=copy.pitch_semitones)
    return fit(samples[::-1] if copy.reversed else samples, length)


def as_wav(channels: Sequence[np.ndarray]) -> bytes:
    """Encode channels, each of shape (samples,), as a WAV file."""
    return _encoded(channels, format="WAV")


def as_mp3(samples: np.ndarray) -> bytes:
    """Encode mono samples, shape (samples,), as an MP3 file."""
    return _encoded(
        [samples], format="MP3", bitrate_mode="CONSTANT", compression_level=MP3_COMPRESSION
    )


def _encoded(channels: Sequence[np.ndarray], **options: Any) -> bytes:
    """Make the channels, each of shape (samples,), equally loud, and encode them."""
    levelled = np.stack([channel / max(channel.std(), 1e-9) for channel in channels], axis=1)
    buffer = io.BytesIO()
    soundfile.write(buffer, 0.9 * levelled / max(np.abs(levelled).max(), 1e-9), RATE, **options)
    return buffer.getvalue()
