"""Decoding a file or a stream to stereo float32 at the player's times, and noticing damage."""

import math
import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from itertools import chain

import av
import av.logging
from av.container import InputContainer

from timechroma.audio.decoding import containers, opening
from timechroma.audio.decoding.resampling import joined, resampled
from timechroma.audio.decoding.sources import Chain, Slice
from timechroma.audio.timeline import SAMPLE_BYTES, placed
from timechroma.errors import AudioError

FILE_RUN_SECONDS, STREAM_RUN_SECONDS = 1.0, 0.25
MOST_ERRORS_IN_PLACE = 100  # a demuxer that fails so often without moving on has ended
WARNING_SECONDS = 60  # of a stream, between two warnings of damage
NEEDS_SEEKING = ("mov", "avi", "caf", "mxf")
Warn = Callable[[str], None]


def read_file(file: Slice, rate: int, track: int | None, warn: Warn) -> Iterator[bytes]:
    """A part that cannot be read fails the file only if all do."""
    parts, errors, once = file.parts(), [], cache(warn)
    for part in parts:
        reading = Reading(part, rate, track, once)
        try:
            yield from reading.samples()
        except AudioError as error:
            if reading.seconds:
                raise
            errors.append(error)
    if len(errors) == len(parts):
        raise errors[0]
    if errors:
        warn(f"{errors[0]}; {len(errors)} of its {len(parts)} joined parts are left out")


def read_stream(descriptor: int, rate: int, track: int | None, warn: Warn) -> Iterator[bytes]:
    stream, seconds, once = Chain(partial(os.read, descriptor)), 0.0, cache(warn)
    if not stream.head:
        raise AudioError("it is empty")
    for part in stream.parts():
        reading = Reading(part, rate, track, once, seconds)
        try:
            yield from reading.samples()
        except AudioError as error:
            if reading.seconds or not seconds:
                raise
            warn(f"{error}; the part at {seconds:.1f} s is left out, and later times with it")
        seconds += reading.seconds
        once.cache_clear()


class Reading:
    """Of one part of a file or a stream. A stream has had `before` seconds already."""

    def __init__(
        self, source: Slice | Chain, rate: int, track: int | None, warn: Warn, before: float = 0
    ) -> None:
        self._source, self._rate, self._track, self._warn = source, rate, track, warn
        self._before, self._damaged_at = before, -math.inf
        self.seconds = 0.0  # given so far

    def samples(self) -> Iterator[bytes]:
        """Raises AudioError."""
        if isinstance(source := self._source, Slice):
            traits = containers.inspect(source)
        else:  # a WAV's header cannot know its length yet, and may state one of only 2 GB
            traits = containers.Traits(wrong_length=source.head.endswith(b"WAVE"))
        for piece in self._decoded({"ignore_length": "1"} if traits.wrong_length else {}):
            self.seconds += len(piece) / SAMPLE_BYTES / self._rate
            yield piece
        if isinstance(source, Slice) and (traits.cut_short or self._damaged_at >= 0):
            self._warn(f"cut short or damaged; using the {self.seconds:.1f} s that decode")

    def _decoded(self, options: dict[str, str]) -> Iterator[bytes]:
        try:
            with opening.opened(self._source, **options) as (container, log):
                yield from self._from(container, log)
        except AudioError as error:
            file = self._source
            if (
                isinstance(file, Chain)
                or self._track
                or self.seconds
                or not containers.is_ogg(file)
            ):
                raise
            from timechroma.audio.decoding.ogg_rescue import rescued

            yield from rescued(file, self._rate, error)

    def _from(self, container: InputContainer, log: opening.Log) -> Iterator[bytes]:
        track = opening.chosen_track(container, self._track)
        is_file, is_alone = isinstance(self._source, Slice), opening.is_sound_alone(container)
        start, stated = (container.start_time or 0) / av.time_base, 0.0
        if is_file and is_alone:  # the file's length says nothing of the sound's if more plays
            stated = opening.stated_length(container, log) - start
        kind = container.format.name.partition(",")[0]
        # The stamps of raw AAC are counted at its first rate, whatever follows.
        tick = 0 if kind == "aac" else float(track.time_base or 0)
        longest = FILE_RUN_SECONDS if is_file else STREAM_RUN_SECONDS
        runs = joined(self._frames(container, track, log), tick, longest)
        packets = resampled(runs, self._rate, self._warn)
        if (first := next(packets, None)) is None:
            if not is_file and kind in NEEDS_SEEKING:
                raise AudioError("this format cannot be streamed; name the file, or redirect it")
            raise opening.refusal(log, "no samples")
        lead = 0 if is_alone else max(0, first.stamp - round(start * self._rate))
        yield from placed(chain([first], packets), self._rate, lead, self._warn)
        if stated > self.seconds * 1.02 + 1:
            self._note_damage()

    def _frames(
        self, container: InputContainer, track: av.AudioStream, log: opening.Log
    ) -> Iterator[av.AudioFrame]:
        """All that decode. After an error it goes on, as a player would."""
        if not (decoder := track.codec_context):
            raise AudioError("not audio that can be decoded (its codec is unknown)")
        decoder.thread_count = 1
        for other in container.streams:
            with suppress(AttributeError):  # older versions of PyAV read every picture
                other.discard = other.discard if other is track else av.stream.Discard.all
        # Complaints about tags and pictures, which come while a file is opened, do not count.
        if opening.has_said(log, "ended prematurely") or opening.has_said(log, "partial file"):
            self._note_damage()
        is_joined = opening.has_said(log, "invalid concatenated file")  # the seam is no valid MP3
        log.clear()
        has_failed, errors, reached = False, 0, 0
        while errors < MOST_ERRORS_IN_PLACE:
            try:
                for packet in container.demux(track):
                    try:
                        yield from decoder.decode(packet)
                    except av.FFmpegError as error:
                        has_failed = _passed_over(error)
                    if log or has_failed:
                        has_failed |= any(level <= av.logging.ERROR for level, *_ in log)
                        if has_failed and not is_joined:
                            self._note_damage()
                        has_failed = False
                        log.clear()
                return
            except av.FFmpegError as error:
                has_failed = _passed_over(error)
                errors = errors + 1 if self._source.reached == reached else 0
                reached = self._source.reached
        self._note_damage()

    def _note_damage(self) -> None:
        if self.seconds >= self._damaged_at + WARNING_SECONDS:
            self._damaged_at = self.seconds
            if isinstance(self._source, Chain):
                at = self._before + self.seconds
                self._warn(f"damaged after {at:.0f} s; going on with what decodes")


def _passed_over(error: av.FFmpegError) -> bool:
    """A lack of memory is no damage, and what came so far is not the file."""
    if isinstance(error, MemoryError):
        raise error
    return True
