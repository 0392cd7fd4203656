"""Opening bytes with PyAV, and what their header says."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import av
import av.logging
from av.container import InputContainer

from timechroma.audio.decoding import containers
from timechroma.audio.decoding.sources import Chain, Slice
from timechroma.errors import AudioError

# Playlists, scripts, patterns of file names, network sessions, and formats with files beside them.
REFUSED = re.compile(
    r"concat|dash|hls|applehttp|imf|webm_dash_manifest|avisynth|vapoursynth|sbg|lavfi|image2"
    r"|alias_pix|brender_pix|rtp|rtsp|sap|sdp|dvdvideo|libcdio|vobsub|mlv"
)
ATTACHED_PICTURE, DEFAULT = av.stream.Disposition.attached_pic, av.stream.Disposition.default
ESCAPE = "surrogateescape"  # tags need not be UTF-8
# From version 19 on, PyAV always escapes.
ESCAPING: dict[str, Any] = {"metadata_errors": ESCAPE} if int(av.__version__[:2]) < 19 else {}
Log = list[tuple[int, str, str]]  # the level, the part of FFmpeg that speaks, and its message

av.logging.set_level(av.logging.WARNING)
av.logging.set_skip_repeated(False)


@contextmanager
def opened(source: Slice | Chain, **options: str) -> Iterator[tuple[InputContainer, Log]]:
    """The container, and FFmpeg's log as it grows. Raises AudioError."""
    options |= {"protocol_whitelist": "none", "format_whitelist": _allowed_formats()}
    if isinstance(source, Slice):
        source.seek(0)
    with av.logging.Capture() as log:
        try:
            container = av.open(source, "r", container_options=options, **ESCAPING)
        except av.FFmpegError as error:
            if isinstance(error, MemoryError):
                raise
            raise refusal(log, error.strerror) from error
        with container:
            yield container, log


def refusal(log: Log, otherwise: str | None) -> AudioError:
    if has_said(log, "not on whitelist"):
        return AudioError("not audio, but a playlist or a script that would open other files")
    # The first complaint names the cause, and the others what followed from it.
    cause = next((text.strip() for level, _, text in log if level <= av.logging.ERROR), otherwise)
    return AudioError(f"not audio that can be decoded ({cause})")


def has_said(log: Log, words: str) -> bool:
    return any(words in text for *_, text in log)


def header(file: Slice) -> dict[str, Any]:
    """It has no tracks if FFmpeg refuses the file."""
    is_misstated = containers.inspect(file).wrong_length
    try:
        with opened(file) as (container, log):
            contexts = [track.codec_context for track in container.streams.audio]
            return {
                "codecs": [context.name if context else "unknown" for context in contexts],
                "seconds": 0 if is_misstated else stated_length(container, log),
                "is_certain": not has_said(log, "misdetection possible"),
            }
    except AudioError:
        return {"codecs": [], "seconds": 0, "is_certain": False}


def stated_length(container: InputContainer, log: Log) -> float:
    """In seconds, or 0 if it is unknown."""
    is_guess = has_said(log, "Estimating duration from bitrate")
    return 0 if is_guess else max(0, container.duration or 0) / av.time_base


def chosen_track(container: InputContainer, number: int | None) -> av.AudioStream:
    """By default, the one that a player would take."""
    if not (tracks := container.streams.audio):
        raise AudioError("no audio track")
    if number is None:
        return next((track for track in tracks if track.disposition & DEFAULT), tracks[0])
    if number >= len(tracks):
        raise AudioError(f"no audio track {number}; its tracks are 0 to {len(tracks) - 1}")
    return tracks[number]


def is_sound_alone(container: InputContainer) -> bool:
    """Whether it has one track, and nothing else that has a length."""
    return [
        stream.type
        for stream in container.streams
        if stream.type != "attachment" and not stream.disposition & ATTACHED_PICTURE
    ] == ["audio"]


@cache
def _allowed_formats() -> str:
    return ",".join(name for name in av.formats_available if not REFUSED.fullmatch(name))
