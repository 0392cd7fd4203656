"""Open bytes with PyAV, and read what their header says."""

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

# With these formats, FFmpeg would open further files or a network session. It takes a picture's
# name as a pattern for a series of pictures.
REFUSED_FORMATS = {
    "a playlist that would open other files": "concat dash hls applehttp imf webm_dash_manifest",
    "a script that would open other files": "avisynth vapoursynth sbg lavfi",
    "a picture": "image2 alias_pix brender_pix",
    "the description of a network stream": "rtp rtsp sap sdp",
    "the index of a disc": "dvdvideo libcdio",
    "subtitles": "vobsub",
    "raw video that may go on in other files": "mlv",
}
ATTACHED_PICTURE, DEFAULT = av.stream.Disposition.attached_pic, av.stream.Disposition.default
ESCAPE = "surrogateescape"  # Tags need not be UTF-8.
# From version 19 on, PyAV always escapes.
ESCAPING: dict[str, Any] = {"metadata_errors": ESCAPE} if int(av.__version__[:2]) < 19 else {}
# Each entry has the level, the part of FFmpeg that logged it, and the message.
Log = list[tuple[int, str, str]]

av.logging.set_level(av.logging.WARNING)
av.logging.set_skip_repeated(False)


@contextmanager
def opened(source: Slice | Chain, **options: str) -> Iterator[tuple[InputContainer, Log]]:
    """Open a source, and yield its container and FFmpeg's growing log, or raise AudioError."""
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


def neutral_name(suffix: str) -> str:
    """Return the name under which FFmpeg gets a file. A picture's suffix would outrank content."""
    is_picture = suffix[1:].lower() in av.ContainerFormat("image2", "w").extensions
    return "audio" if is_picture else f"audio{suffix}"


def refusal(log: Log, default_cause: str | None) -> AudioError:
    """Return the error that says why FFmpeg refused a file."""
    for _, format_name, text in log:
        if "not on whitelist" in text:
            return AudioError(f"not audio, but {_refused_kind(format_name)}")
    # The first complaint names the cause, and the others what followed from it.
    cause = next(
        (text.strip() for level, _, text in log if level <= av.logging.ERROR), default_cause
    )
    return AudioError(f"not audio that can be decoded ({cause})")


def _refused_kind(format_name: str) -> str:
    kinds = (kind for kind, names in REFUSED_FORMATS.items() if format_name in names.split())
    return next(kinds, "a format that would open other files")


def log_contains(log: Log, words: str) -> bool:
    return any(words in text for *_, text in log)


def header(file: Slice) -> dict[str, Any]:
    """Return a file's codecs and seconds, and whether FFmpeg is certain of its format.

    A file that FFmpeg refuses has no codecs.
    """
    is_misstated = containers.inspect(file).wrong_length
    try:
        with opened(file) as (container, log):
            contexts = [track.codec_context for track in container.streams.audio]
            return {
                "codecs": [context.name if context else "unknown" for context in contexts],
                "seconds": 0 if is_misstated else stated_seconds(container, log),
                "is_certain": not log_contains(log, "misdetection possible"),
            }
    except AudioError:
        return {"codecs": [], "seconds": 0, "is_certain": False}


def stated_seconds(container: InputContainer, log: Log) -> float:
    """Return the length that the container states, or 0 if it is unknown."""
    is_guess = log_contains(log, "Estimating duration from bitrate")
    return 0 if is_guess else max(0, container.duration or 0) / av.time_base


def chosen_track(container: InputContainer, number: int | None) -> av.AudioStream:
    """Return the audio track `number`, or by default the one that a player would take."""
    if not (tracks := container.streams.audio):
        raise AudioError("no audio track")
    if number is None:
        return next((track for track in tracks if track.disposition & DEFAULT), tracks[0])
    if number >= len(tracks):
        raise AudioError(f"no audio track {number}; its tracks are 0 to {len(tracks) - 1}")
    return tracks[number]


def is_audio_only(container: InputContainer) -> bool:
    """Tell whether the container has one audio track, and nothing else that has a length."""
    return [
        stream.type
        for stream in container.streams
        if stream.type != "attachment" and not stream.disposition & ATTACHED_PICTURE
    ] == ["audio"]


@cache
def _allowed_formats() -> str:
    refused = " ".join(REFUSED_FORMATS.values()).split()
    return ",".join(name for name in av.formats_available if name not in refused)
