"""Audio that arrives through a pipe: decoded as it comes, for as long as it comes."""

import io
import os
import stat
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import BinaryIO

import numpy as np

from timechroma.audio.decoder import mono_blocks, options_for
from timechroma.audio.process import ask
from timechroma.errors import AudioError


def stream_pipe(
    source: BinaryIO, name: str, sample_rate: int, track: int | None, stop: threading.Event
) -> Iterator[np.ndarray]:
    """Mono samples, a second at a time, until the source ends or `stop` is set."""
    options = options_for(name, sample_rate, track or 0)
    if _is_whole_file(source):  # which some formats must be, to be read at all
        pieces = ask({"job": "file", **options}, source, name, stop)
        yield from mono_blocks(pieces, name, sample_rate, 1)
        return
    outlet, inlet = os.pipe()
    errors: list[Exception] = []
    threading.Thread(target=_pump, args=(source, inlet, errors), daemon=True).start()
    with open(outlet, "rb", buffering=0) as pipe:
        try:
            pieces = ask({"job": "stream", **options}, pipe, name, stop)
            yield from mono_blocks(pieces, name, sample_rate, 1)
        except AudioError:
            if not errors:
                raise
    if errors and not stop.is_set():
        raise AudioError(f"{name}: reading it failed ({errors[0]})") from errors[0]


def _is_whole_file(source: BinaryIO) -> bool:
    if not isinstance(getattr(source, "raw", source), io.FileIO):
        return False
    status = os.fstat(source.fileno())
    return stat.S_ISREG(status.st_mode) and status.st_size > 0 and source.tell() == 0


def _pump(source: BinaryIO, inlet: int, errors: list[Exception]) -> None:
    with suppress(BrokenPipeError), open(inlet, "wb") as pipe:
        try:
            read = getattr(source, "read1", source.read)  # which does not wait for a full buffer
            while (piece := read(1 << 16)) != b"":
                if piece is None:  # a source that does not block has nothing yet
                    time.sleep(0.05)
                else:
                    pipe.write(piece)
                    pipe.flush()
        except Exception as error:
            if not isinstance(error, BrokenPipeError):
                errors.append(error)
