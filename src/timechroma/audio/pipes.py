"""Audio that arrives through a pipe: decoded as it comes, for as long as it comes."""

import os
import threading
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import BinaryIO

import numpy as np

from timechroma.audio import containers
from timechroma.audio.decoder import in_blocks
from timechroma.audio.header import parse_header
from timechroma.audio.mixdown import to_mono
from timechroma.audio.process import Decoding
from timechroma.audio.reading import PIPE, Reading, TryAgain, command_for, failure
from timechroma.audio.timeline import placed
from timechroma.errors import AudioError


def stream_pipe(
    source: BinaryIO, name: str, sample_rate: int, track: int | None, stop: threading.Event
) -> Iterator[np.ndarray]:
    """Mono samples, a second at a time, until the source ends or `stop` is set."""
    if not (first := source.read(4)):
        raise AudioError(f"{name}: it is empty")
    # A WAV's header cannot know its length yet, and may state one of only 2 GB.
    traits = containers.Traits(wrong_length=b"RIFF".startswith(first))
    reading = Reading(PIPE, name, sample_rate, track, traits, None, by_packet=True, is_common=False)
    outlet, inlet = os.pipe()
    threading.Thread(target=_pump, args=(first, source, inlet), daemon=True).start()
    try:
        decoding = Decoding(command_for(reading), name, source=outlet, stop=stop)
    finally:
        os.close(outlet)
    with decoding:
        packets = decoding.packets()
        if (packet := next(packets, None)) is None:
            if stop.is_set():
                return
            error = failure(reading, parse_header(decoding.log()), decoding.errors())
            if isinstance(error, TryAgain):
                error = AudioError(f"{name}: this audio can be read from a file only")
            raise error
        stereo = placed(chain([packet], packets), sample_rate, max(0, packet.stamp), name)
        for second in in_blocks(stereo, sample_rate):
            yield to_mono(np.nan_to_num(second, nan=0, posinf=0, neginf=0), sample_rate)


def _pump(first: bytes, source: BinaryIO, inlet: int) -> None:
    read = getattr(source, "read1", source.read)  # which does not wait for a full buffer
    with suppress(OSError, ValueError), open(inlet, "wb") as pipe:
        piece = first
        while piece:
            pipe.write(piece)
            pipe.flush()
            piece = read(1 << 16)
