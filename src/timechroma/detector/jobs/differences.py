"""Where two versions of a song differ. Loudness, EQ, tempo and pitch do not count."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from timechroma.analysis.patches import unit
from timechroma.common.names import printable
from timechroma.copies import Copy
from timechroma.detector.extraction import inputs
from timechroma.detector.extraction.image import image_chunks
from timechroma.detector.extraction.inputs import Audio
from timechroma.detector.extraction.model import DetectorSettings, default_model
from timechroma.detector.jobs.passages import passages
from timechroma.errors import AudioError

SOUND, ONLY_IN_QUERY, ONLY_IN_ORIGINAL = "sound", "only in the query", "only in the original"
# The share of the sound that one has and the other lacks. Encoding, mastering and a change of tempo
# mostly stay under this, and a muted word lies over it.
DIFFERING_SHARE = 0.15
SMOOTHED_FRAMES, SMOOTHED_ROWS = 9, 9
TOP_ROWS = 12  # in which a resampler fades the sound out, so that a shift of pitch changes them
FEWEST_FRAMES = 7  # in a row, for a difference
CUT_FRAMES = 16  # at a passage's ends, which may hold some of what lies beside it
TOLERANCE = 5, 3  # frames and rows, within which a pixel may find its like
QUIET_SHARE = 0.03  # of the loud pixels; fainter sound hardly counts
ALIKE_SHARE = 0.25  # of the frames
LARGEST_SWELL = 1.65  # by which a compressor may raise or lower a frame's pixels
SHORTEST_SECONDS = 1  # of a cut, and of the like sound between two differences
LONGEST_MINUTES = 30  # of either version, which bounds the memory
Span = tuple[float, float]


@dataclass(frozen=True)
class Difference:
    """`kind` is "sound" if both have the stretch, or "only in the query" or "only in the original".

    In the version that lacks the stretch, it has no length and lies where it would belong.
    """

    kind: str
    query_start: float
    query_end: float
    song_start: float
    song_end: float


def differences_along(
    rows: Sequence[Copy], original_audio: Audio, query_audio: Audio, rate: float | None = None
) -> list[Difference]:
    """`rows` are those of the original in the query. Raises AudioError."""
    image, track = default_model().settings, rows[0].query_track if rows else None
    original, query = image_of(original_audio, rate), image_of(query_audio, rate, track)
    query_seconds = len(query) * image.frame_seconds
    shared = passages(rows, query_seconds)
    found = [own for passage in shared for own in _in_sound(original, query, passage, image)]
    in_query = [(own.query_start, own.query_end) for own in shared]
    in_song = [(own.song_start, own.song_end) for own in shared]
    for start, end, at in _gaps(in_query, in_song, query, image):
        found.append(Difference(ONLY_IN_QUERY, start, end, at, at))
    for start, end, at in _gaps(in_song, in_query, original, image):
        found.append(Difference(ONLY_IN_ORIGINAL, at, at, start, end))
    return sorted(found, key=lambda own: (own.query_start, own.song_start))


def image_of(audio: Audio, rate: float | None = None, track: int | None = None) -> np.ndarray:
    """The whole image, which is held in memory."""
    image, chunks, frames = default_model().settings, [], 0
    for chunk in image_chunks(inputs.stream(audio, rate, image, track=track), image):
        chunks.append(chunk)
        if (frames := frames + len(chunk)) * image.frame_seconds > 60 * LONGEST_MINUTES:
            name = "array" if isinstance(audio, np.ndarray) else printable(audio)
            raise AudioError(f"{name}: differences are given for up to {LONGEST_MINUTES} minutes")
    return np.concatenate(chunks)


def _gaps(
    spans: Iterable[Span], others: Iterable[Span], pixels: np.ndarray, image: DetectorSettings
) -> Iterator[tuple[float, float, float]]:
    """The stretches with sound that no span covers, each with the other version's second there."""
    seconds, levels = len(pixels) * image.frame_seconds, pixels.max(axis=1)
    is_sounding = levels > 2 * QUIET_SHARE * np.quantile(levels, 0.9)
    reached = at = 0.0
    for (start, end), other in [
        *sorted(zip(spans, others, strict=True)),
        ((seconds, seconds), None),
    ]:
        frames = slice(*(round(own / image.frame_seconds) for own in (reached, start)))
        if is_sounding[frames].sum() * image.frame_seconds >= SHORTEST_SECONDS:
            yield reached, start, at
        if other and end > reached:
            reached, at = end, other[1]


def _in_sound(
    original: np.ndarray, query: np.ndarray, passage: Copy, image: DetectorSettings
) -> Iterator[Difference]:
    step, span = image.frame_seconds, (passage.query_start, passage.query_end)
    first, last = (round(own / step) for own in span)
    heard = query[first:last]
    times, places = (first + np.arange(len(heard))) * step, (passage.song_start, passage.song_end)
    song_times = np.interp(times, span, places[:: -1 if passage.reversed else 1])
    stored = original.take(np.rint(song_times / step).astype(int), axis=0, mode="clip")
    shift = round(passage.pitch_semitones / 12 * image.pitches_per_octave)
    rows = np.arange(max(0, -shift), image.pitches - TOP_ROWS - max(0, shift))
    differs = _unlike_share(heard[:, rows + shift], stored[:, rows]) > DIFFERING_SHARE
    differs[:CUT_FRAMES] = differs[-CUT_FRAMES:] = False
    is_within = np.all(_around(differs, FEWEST_FRAMES), axis=1)
    frames = np.flatnonzero(_around(is_within, FEWEST_FRAMES).any(axis=1))
    for run in np.split(frames, np.flatnonzero(np.diff(frames) * step > SHORTEST_SECONDS) + 1):
        if len(run):
            ends = [run[0], run[-1] + 1]
            yield Difference(SOUND, *times[ends].tolist(), *sorted(song_times[ends].tolist()))


def _unlike_share(heard: np.ndarray, stored: np.ndarray) -> np.ndarray:
    """For each frame, once the two have one EQ and one loudness."""
    heard, stored = (cv2.blur(own, (1, 3)) + 1e-6 for own in (heard, stored))
    quiet = QUIET_SHARE * np.quantile(stored, 0.99)
    # A voice that only one has would pass for an EQ, so the frames that are most alike tell it.
    cosines = (unit(heard) * unit(stored)).sum(axis=1)
    is_alike = cosines >= np.quantile(cosines, 1 - ALIKE_SHARE)
    by_row = np.median(np.log(heard[is_alike] / stored[is_alike]), axis=0, keepdims=True)
    heard /= np.exp(cv2.blur(by_row, (SMOOTHED_ROWS, 1)))
    by_frame = np.median((heard + quiet / 3) / (stored + quiet / 3), axis=1, keepdims=True)
    heard /= by_frame.clip(1 / LARGEST_SWELL, LARGEST_SWELL)
    near = np.ones(TOLERANCE, np.uint8)
    excess = np.maximum(heard - cv2.dilate(stored, near), stored - cv2.dilate(heard, near)).clip(0)
    unlike, whole = (np.square(own).mean(axis=1) for own in (excess, np.maximum(heard, stored)))
    # An onset that falls between two frames differs much, but only for a moment.
    lasting = np.median(_around(unlike, SMOOTHED_FRAMES), axis=1)
    return np.sqrt(lasting / (_around(whole, SMOOTHED_FRAMES).mean(axis=1) + quiet**2))


def _around(values: np.ndarray, frames: int) -> np.ndarray:
    """For each frame, so many values about it."""
    return sliding_window_view(np.pad(values, frames // 2, "edge"), frames)
