"""Find where two versions of a song differ. Loudness, EQ, tempo and pitch do not count."""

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
# A frame differs if one version has this share of the sound and the other lacks it. Encoding,
# mastering and a change of tempo mostly stay under this, and a muted word lies over it.
DIFFERING_SHARE = 0.15
SMOOTHED_FRAMES, SMOOTHED_ROWS = 9, 9
# These top rows are ignored: a resampler fades them out, so a shift of pitch changes them.
TOP_ROWS = 12
MIN_FRAMES = 7  # A difference lasts at least this many consecutive frames.
# These frames at a passage's ends are ignored, as they may hold some of what lies beside it.
CUT_FRAMES = 16
TOLERANCE = 5, 3  # A pixel may find its counterpart in a box of this many frames and rows.
QUIET_SHARE = 0.03  # Sound under this share of the loud pixels hardly counts.
ALIKE_SHARE = 0.25  # The EQ is estimated from this share of the frames, the most alike ones.
MAX_GAIN = 1.65  # A compressor may raise or lower a frame's pixels by this factor.
# A cut lasts at least this long, and so does the like sound between two differences.
MIN_SECONDS = 1
MAX_MINUTES = 30  # Neither version may be longer, which bounds the memory.
Span = tuple[float, float]


@dataclass(frozen=True)
class Difference:
    """A difference is a stretch in which two versions of a song do not agree.

    In a version that lacks the stretch, it has no length and lies where it would belong.

    Attributes
    ----------
    kind : {"sound", "only in the query", "only in the original"}
        It is "sound" if both versions have the stretch, but it sounds different.
    query_start, query_end : float
        The stretch of the query, in seconds.
    song_start, song_end : float
        The stretch of the original, in seconds.

    Examples
    --------
    >>> import timechroma
    >>> cut = timechroma.differences("my-music/1.wav", "mix.wav")[0]
    >>> cut.kind, cut.query_end - cut.query_start, round(cut.song_end - cut.song_start)
    ('only in the original', 0.0, 5)
    """

    kind: str
    query_start: float
    query_end: float
    song_start: float
    song_end: float


def differences_along(
    copies: Sequence[Copy], original_audio: Audio, query_audio: Audio, rate: float | None = None
) -> list[Difference]:
    """Return the differences, given the copies of the original in the query.

    Raise AudioError if a version cannot be read or is too long.
    """
    settings, track = default_model().settings, copies[0].query_track if copies else None
    original, query = image_of(original_audio, rate), image_of(query_audio, rate, track)
    query_seconds = len(query) * settings.frame_seconds
    shared_passages = passages(copies, query_seconds)
    differences = [
        difference
        for passage in shared_passages
        for difference in _sound_differences(original, query, passage, settings)
    ]
    in_query = [(passage.query_start, passage.query_end) for passage in shared_passages]
    in_song = [(passage.song_start, passage.song_end) for passage in shared_passages]
    for start, end, position in _gaps(in_query, in_song, query, settings):
        differences.append(Difference(ONLY_IN_QUERY, start, end, position, position))
    for start, end, position in _gaps(in_song, in_query, original, settings):
        differences.append(Difference(ONLY_IN_ORIGINAL, position, position, start, end))
    return sorted(
        differences, key=lambda difference: (difference.query_start, difference.song_start)
    )


def image_of(audio: Audio, rate: float | None = None, track: int | None = None) -> np.ndarray:
    """Return the whole image of a recording in memory, with shape (frames, rows)."""
    settings, chunks, frames = default_model().settings, [], 0
    for chunk in image_chunks(inputs.stream(audio, rate, settings, track=track), settings):
        chunks.append(chunk)
        if (frames := frames + len(chunk)) * settings.frame_seconds > 60 * MAX_MINUTES:
            name = "array" if isinstance(audio, np.ndarray) else printable(audio)
            raise AudioError(f"{name}: differences are given for up to {MAX_MINUTES} minutes")
    return np.concatenate(chunks)


def _gaps(
    spans: Iterable[Span],
    other_spans: Iterable[Span],
    pixels: np.ndarray,
    settings: DetectorSettings,
) -> Iterator[tuple[float, float, float]]:
    """Yield the stretches with sound that no span covers. `pixels` has shape (frames, rows).

    Each stretch comes as its start, its end and the matching time in the other version, in seconds.
    """
    seconds, levels = len(pixels) * settings.frame_seconds, pixels.max(axis=1)
    is_sounding = levels > 2 * QUIET_SHARE * np.quantile(levels, 0.9)
    covered_until = other_time = 0.0
    for (start, end), other_span in [
        *sorted(zip(spans, other_spans, strict=True)),
        ((seconds, seconds), None),
    ]:
        frames = slice(*(round(time / settings.frame_seconds) for time in (covered_until, start)))
        if is_sounding[frames].sum() * settings.frame_seconds >= MIN_SECONDS:
            yield covered_until, start, other_time
        if other_span and end > covered_until:
            covered_until, other_time = end, other_span[1]


def _sound_differences(
    original: np.ndarray, query: np.ndarray, passage: Copy, settings: DetectorSettings
) -> Iterator[Difference]:
    """Yield the stretches of a passage that sound different.

    Each image has shape (frames, rows).
    """
    frame_seconds, query_span = settings.frame_seconds, (passage.query_start, passage.query_end)
    first, last = (round(time / frame_seconds) for time in query_span)
    query_pixels = query[first:last]
    times = (first + np.arange(len(query_pixels))) * frame_seconds
    song_span = passage.song_start, passage.song_end
    song_times = np.interp(times, query_span, song_span[:: -1 if passage.reversed else 1])
    song_pixels = original.take(
        np.rint(song_times / frame_seconds).astype(int), axis=0, mode="clip"
    )
    shift = round(passage.pitch_semitones / 12 * settings.pitches_per_octave)
    rows = np.arange(max(0, -shift), settings.pitches - TOP_ROWS - max(0, shift))
    differs = (
        _differing_share(query_pixels[:, rows + shift], song_pixels[:, rows]) > DIFFERING_SHARE
    )
    differs[:CUT_FRAMES] = differs[-CUT_FRAMES:] = False
    is_lasting = np.all(_windows(differs, MIN_FRAMES), axis=1)
    frames = np.flatnonzero(_windows(is_lasting, MIN_FRAMES).any(axis=1))
    for run in np.split(frames, np.flatnonzero(np.diff(frames) * frame_seconds > MIN_SECONDS) + 1):
        if len(run):
            ends = [run[0], run[-1] + 1]
            yield Difference(SOUND, *times[ends].tolist(), *sorted(song_times[ends].tolist()))


def _differing_share(query: np.ndarray, song: np.ndarray) -> np.ndarray:
    """Return the share of the sound that differs, shape (frames,), after matching EQ and loudness.

    The two images are aligned, and have shape (frames, rows).
    """
    query, song = (cv2.blur(pixels, (1, 3)) + 1e-6 for pixels in (query, song))
    quiet_level = QUIET_SHARE * np.quantile(song, 0.99)
    # A voice that only one version has would pass for an EQ, so the EQ is estimated from the frames
    # that are most alike.
    cosines = (unit(query) * unit(song)).sum(axis=1)
    is_alike = cosines >= np.quantile(cosines, 1 - ALIKE_SHARE)
    log_eq = np.median(np.log(query[is_alike] / song[is_alike]), axis=0, keepdims=True)
    query /= np.exp(cv2.blur(log_eq, (SMOOTHED_ROWS, 1)))
    gains = np.median((query + quiet_level / 3) / (song + quiet_level / 3), axis=1, keepdims=True)
    query /= gains.clip(1 / MAX_GAIN, MAX_GAIN)
    neighbourhood = np.ones(TOLERANCE, np.uint8)
    excess = np.maximum(
        query - cv2.dilate(song, neighbourhood), song - cv2.dilate(query, neighbourhood)
    ).clip(0)
    excess_energy, total_energy = (
        np.square(pixels).mean(axis=1) for pixels in (excess, np.maximum(query, song))
    )
    # An onset that falls between two frames differs much, but only for a moment.
    lasting = np.median(_windows(excess_energy, SMOOTHED_FRAMES), axis=1)
    return np.sqrt(
        lasting / (_windows(total_energy, SMOOTHED_FRAMES).mean(axis=1) + quiet_level**2)
    )


def _windows(values: np.ndarray, width: int) -> np.ndarray:
    """Return a centred window about each of the (frames,) values, with shape (frames, width)."""
    return sliding_window_view(np.pad(values, width // 2, "edge"), width)
