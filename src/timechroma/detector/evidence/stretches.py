"""The audio of a copy's two stretches, and the original changed as the copy says it was."""

import io
from collections.abc import Sequence

import numpy as np
import soundfile

from timechroma.attacks.engines import fit, rubberband
from timechroma.audio.decoder import stream_audio
from timechroma.copies import Copy

RATE = 22050
LONGEST_SECONDS = 20  # of each stretch; its middle is taken


def shown(copy: Copy) -> tuple[tuple[float, float], tuple[float, float]]:
    """The spans of the query and of the song that are shown and played."""
    spare = max(0, copy.query_end - copy.query_start - LONGEST_SECONDS) / 2
    query = copy.query_start + spare, copy.query_end - spare
    return query, (copy.song_start + spare * copy.tempo, copy.song_end - spare * copy.tempo)


def cut(
    path: str, spans: Sequence[tuple[float, float]], track: int | None = None
) -> tuple[list[np.ndarray], float]:
    """Spans of a file as 16-bit floats, from one pass over it, and its length in seconds."""
    firsts = [round(start * RATE) for start, _ in spans]
    pieces = [np.zeros(max(1, round((end - start) * RATE)), np.float16) for start, end in spans]
    done = 0
    for block in stream_audio(path, sample_rate=RATE, track=track):
        for first, piece in zip(firsts, pieces, strict=True):
            start, stop = max(first, done), min(first + len(piece), done + len(block))
            if start < stop:
                piece[start - first : stop - first] = block[start - done : stop - done].clip(
                    -6e4, 6e4
                )
        done += len(block)
    return pieces, done / RATE


def of_query(path: str, copies: Sequence[Copy]) -> tuple[list[np.ndarray], float]:
    """The shown span of each copy, from its own track, and the query's length in seconds."""
    pieces: dict[Copy, np.ndarray] = {}
    longest = 0.0
    for track in {copy.query_track for copy in copies}:
        own = [copy for copy in copies if copy.query_track == track]
        found, seconds = cut(path, [shown(copy)[0] for copy in own], track)
        pieces |= zip(own, found, strict=True)
        longest = max(longest, seconds)
    return [pieces[copy] for copy in copies], longest


def changed(original: np.ndarray, copy: Copy, length: int) -> np.ndarray:
    samples = rubberband(original, RATE, tempo=copy.tempo, semitones=copy.pitch_semitones)
    return fit(samples[::-1] if copy.reversed else samples, length)


def encoded(channels: Sequence[np.ndarray], container: str) -> bytes:
    """A WAV or MP3 file of equally loud channels."""
    level = np.stack([channel / max(channel.std(), 1e-9) for channel in channels], axis=1)
    buffer = io.BytesIO()
    soundfile.write(buffer, 0.9 * level / max(np.abs(level).max(), 1e-9), RATE, format=container)
    return buffer.getvalue()
