"""Decode a file or a stream to stereo float32 at the player's times, and notice damage."""

import math
import os
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import chain

import av
from av.container import InputContainer

from timechroma.audio.decoding import containers, opening
from timechroma.audio.decoding.frames import decode_frames
from timechroma.audio.decoding.resampling import join_frames, resample_runs
from timechroma.audio.decoding.sources import Chain, Slice
from timechroma.audio.timeline import SAMPLE_BYTES, place_packets
from timechroma.errors import AudioError

FILE_RUN_SECONDS, STREAM_RUN_SECONDS = 1.0, 0.25
WARNING_SECONDS = 60  # So much of a stream passes between two warnings of damage.
NEEDS_SEEKING = ("mov", "avi", "caf", "mxf")
# These formats store the time of their sound. In others, such as MP3, it is counted from the start.
STAMPED_FORMATS = ("asf", "flac", "flv", "matroska", "mov", "mpeg", "mpegts", "nut", "ogg")
Warn = Callable[[str], None]


def read_file(file: Slice, rate: int, track: int | None, warn: Warn) -> Iterator[bytes]:
    """Yield a file as stereo bytes. Unreadable joined parts fail the file only if all are so."""
    parts, errors, seconds, warn_once = file.parts(), [], 0.0, cache(warn)
    for part in parts:
        reader = PartReader(part, rate, track, warn_once, seconds)
        try:
            yield from reader.samples()
        except AudioError as error:
            if reader.seconds:
                raise
            errors.append(error)
        seconds += reader.seconds
    if len(errors) == len(parts):
        raise errors[0]
    if errors:
        warn(
            f"{errors[0]}; {len(errors)} of its {len(parts)} joined parts are left out, "
            "and later times with them"
        )


def read_stream(descriptor: int, rate: int, track: int | None, warn: Warn) -> Iterator[bytes]:
    """Yield a stream as stereo bytes. An unreadable later part is left out with a warning."""
    stream, seconds, warn_once = Chain(partial(os.read, descriptor)), 0.0, cache(warn)
    if not stream.head:
        raise AudioError("it is empty")
    for part in stream.parts():
        reader = PartReader(part, rate, track, warn_once, seconds)
        try:
            yield from reader.samples()
        except AudioError as error:
            if reader.seconds or not seconds:
                raise
            warn(f"{error}; the part at {seconds:.1f} s is left out, and later times with it")
        seconds += reader.seconds
        warn_once.cache_clear()


class PartReader:
    """A reader decodes one part of a file or a stream. The part begins at `start_seconds`."""

    def __init__(
        self,
        source: Slice | Chain,
        rate: int,
        track: int | None,
        warn: Warn,
        start_seconds: float,
    ) -> None:
        self._source, self._rate, self._track, self._warn = source, rate, track, warn
        self._start_seconds, self._last_damage_seconds = start_seconds, -math.inf
        self._has_stamps = self._has_lost_time = False
        self.seconds = 0.0  # So much audio has been yielded.

    def samples(self) -> Iterator[bytes]:
        """Yield the part as stereo bytes, or raise AudioError."""
        if isinstance(source := self._source, Slice):
            defects = containers.inspect(source)
        else:  # A WAV's header cannot know its length yet, and may state one of only 2 GB.
            defects = containers.Defects(wrong_length=source.head.endswith(b"WAVE"))
        for piece in self._decoded({"ignore_length": "1"} if defects.wrong_length else {}):
            self.seconds += len(piece) / SAMPLE_BYTES / self._rate
            yield piece
        if isinstance(source, Slice) and (defects.cut_short or self._last_damage_seconds >= 0):
            self._warn(f"cut short or damaged; using the {self.seconds:.1f} s that decode")

    def _decoded(self, options: dict[str, str]) -> Iterator[bytes]:
        try:
            with opening.opened(self._source, **options) as (container, log):
                yield from self._decode_container(container, log)
        except AudioError as error:
            file = self._source
            if (
                isinstance(file, Chain)
                or self._track
                or self.seconds
                or not containers.is_ogg(file)
            ):
                raise
            from timechroma.audio.decoding.ogg_rescue import rescue_ogg

            yield from rescue_ogg(file, self._rate, error)

    def _decode_container(self, container: InputContainer, log: opening.Log) -> Iterator[bytes]:
        track = opening.chosen_track(container, self._track)
        is_file, is_audio_only = isinstance(self._source, Slice), opening.is_audio_only(container)
        start, stated_seconds = (container.start_time or 0) / av.time_base, 0.0
        # If the file holds more than this track, its length says nothing of the track's.
        if is_file and is_audio_only:
            stated_seconds = opening.stated_seconds(container, log) - start
        format_name = container.format.name.partition(",")[0]
        # The stamps of raw AAC are counted at its first rate, whatever follows.
        tick_seconds = 0 if format_name == "aac" else float(track.time_base or 0)
        max_run_seconds = FILE_RUN_SECONDS if is_file else STREAM_RUN_SECONDS
        runs = join_frames(self._frames(container, track, log), tick_seconds, max_run_seconds)
        packets = resample_runs(runs, self._rate, self._warn)
        if (first := next(packets, None)) is None:
            if not is_file and format_name in NEEDS_SEEKING:
                raise AudioError("this format cannot be streamed; name the file, or redirect it")
            raise opening.refusal(log, "no samples")
        lead = 0 if is_audio_only else max(0, first.stamp - round(start * self._rate))
        yield from place_packets(chain([first], packets), self._rate, lead, self._warn)
        if stated_seconds > self.seconds * 1.02 + 1:
            self._note_damage()

    def _frames(
        self, container: InputContainer, track: av.AudioStream, log: opening.Log
    ) -> Iterator[av.AudioFrame]:
        # Complaints about tags and pictures, which come while a file is opened, do not count.
        if any(opening.log_contains(log, words) for words in ("ended prematurely", "partial file")):
            self._note_damage()
        log.clear()
        self._has_stamps = container.format.name.partition(",")[0] in STAMPED_FORMATS
        return decode_frames(
            self._source, container, track, log, self._note_damage, self._note_resuming
        )

    def _note_damage(self) -> None:
        if self.seconds >= self._last_damage_seconds + WARNING_SECONDS:
            self._last_damage_seconds = self.seconds
            if isinstance(self._source, Chain):
                stream_seconds = self._start_seconds + self.seconds
                self._warn(f"damaged after {stream_seconds:.0f} s; going on with what decodes")

    def _note_resuming(self, seconds: float) -> None:
        """Warn of the first damage whose length is unknown. The caller may not read to the end."""
        if not (self._has_stamps or self._has_lost_time):
            self._has_lost_time = True
            self._warn(f"damaged at {self._start_seconds + seconds:.1f} s; later times may be off")
