"""Decode a track's packets to frames. After damage it goes on, as a player would."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress

import av
import av.logging
from av.container import InputContainer

from timechroma.audio.decoding.opening import Log
from timechroma.audio.decoding.sources import Chain, Slice
from timechroma.errors import AudioError

MAX_ERRORS_IN_PLACE = 100  # A demuxer that fails so often without moving on has ended.
MAX_PACKET_SECONDS = 1  # A lost packet that claims to be longer is not believed.
# No MPEG audio frame is longer. A longer packet holds a hole, which the decoder skips in silence.
MAX_MPEG_FRAME_BYTES = 2881
# Where files were joined, their tags lie between the frames. They do not decode, but are no damage.
TAG = re.compile(rb"^TAG|ID3[\2-\4]\0|APETAGEX|LYRICSBEGIN")


def decode_frames(
    source: Slice | Chain,
    container: InputContainer,
    track: av.AudioStream,
    log: Log,
    on_damage: Callable[[], None],
    on_resuming: Callable[[float], None],
) -> Iterator[av.AudioFrame]:
    """Yield all frames that decode, and silence in the place of each packet that does not.

    The silence keeps the sound around it in step, which small gaps in the time stamps would not.
    `on_resuming` is called where sound goes on after damage, with the seconds that came before.
    """
    if not track.codec_context:
        raise AudioError("not audio that can be decoded (its codec is unknown)")
    track.codec_context.thread_count = 1
    is_mpeg, tick_seconds = container.format.name == "mp3", float(track.time_base or 0)
    seconds, lost_seconds, is_interrupted, is_in_tag = 0.0, 0.0, False, False
    for packet in _packets(source, container, track):
        is_damaged = _take_complaints(log) or packet is None
        frames: list[av.AudioFrame] = []
        if packet is not None:
            frames, has_failed = _decode(track, packet, log, has_begun=seconds > 0)
            if has_failed or (is_mpeg and seconds and packet.size > MAX_MPEG_FRAME_BYTES):
                is_in_tag = is_in_tag or bool(TAG.search(bytes(packet)))
                is_damaged |= not is_in_tag
            if has_failed and seconds and not frames and not is_in_tag:
                lost_seconds += min((packet.duration or 0) * tick_seconds, MAX_PACKET_SECONDS)
        if is_damaged:
            on_damage()
            is_interrupted = seconds > 0
        for frame in frames:
            if is_interrupted:
                on_resuming(seconds)
                yield from _silence(frame, lost_seconds)
            seconds += lost_seconds + frame.samples / frame.sample_rate
            lost_seconds, is_interrupted, is_in_tag = 0.0, False, False
            yield frame


def _packets(
    source: Slice | Chain, container: InputContainer, track: av.AudioStream
) -> Iterator[av.Packet | None]:
    """Yield the track's packets, and None for each error of the demuxer."""
    for other in container.streams:
        with suppress(AttributeError):  # Older versions of PyAV read every picture.
            other.discard = other.discard if other is track else av.stream.Discard.all
    errors_in_place, reached = 0, 0
    while errors_in_place < MAX_ERRORS_IN_PLACE:
        try:
            yield from container.demux(track)
            return
        except MemoryError:  # This is no damage, and what came so far is not the file.
            raise
        except av.FFmpegError:
            errors_in_place = errors_in_place + 1 if source.reached == reached else 0
            reached = source.reached
            yield None


def _decode(
    track: av.AudioStream, packet: av.Packet, log: Log, has_begun: bool
) -> tuple[list[av.AudioFrame], bool]:
    """Return a packet's frames, and whether sound was lost.

    A lossy decoder's complaint counts only if the packet gives no sound, because many whole files
    draw one, such as Vorbis's "Overread". A decoder gives none until it has begun, and an empty
    packet has none to lose.
    """
    decoder = track.codec_context
    try:
        frames = decoder.decode(packet)
    except MemoryError:
        raise
    except av.FFmpegError:
        log.clear()
        return [], packet.size > 0
    is_silent = has_begun and not frames
    return frames, _take_complaints(log) and (decoder.codec.lossless or is_silent)


def _take_complaints(log: Log) -> bool:
    """Empty the log, and tell whether it held an error. A wrong time stamp costs no sound."""
    if not log:
        return False
    has_error = any(
        level <= av.logging.ERROR and "invalid pts" not in text for level, _, text in log
    )
    log.clear()
    return has_error


def _silence(model: av.AudioFrame, seconds: float) -> Iterator[av.AudioFrame]:
    """Yield silent frames in the format of `model`. They have no time stamps."""
    rate = model.sample_rate
    samples = round(seconds * rate)
    for start in range(0, samples, rate):
        frame = av.AudioFrame(model.format, model.layout, min(rate, samples - start))
        frame.sample_rate, frame.time_base = rate, model.time_base
        for plane in frame.planes:
            plane.update((b"\x80" if model.format.bits == 8 else b"\0") * plane.buffer_size)
        yield frame
