"""Decode audio from a pipe as it arrives, for as long as it arrives."""

import io
import os
import stat
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import BinaryIO

import numpy as np

from timechroma.audio.decoder import decoding_options, mono_blocks
from timechroma.audio.process import ask
from timechroma.errors import AudioError


def stream_pipe(
    source: BinaryIO, name: str, sample_rate: int, track: int | None, stop: threading.Event
) -> Iterator[np.ndarray]:
    """Yield mono blocks of one second, shape (samples,), until the source ends or `stop` is set."""
    options = decoding_options(name, sample_rate, track or 0)
    if _is_whole_file(source):  # Some formats can be read only from a whole file.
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
    """Tell whether the source is a regular file with content, and stands at its start."""
    if not isinstance(getattr(source, "raw", source), io.FileIO):
        return False
    status = os.fstat(source.fileno())
    return stat.S_ISREG(status.st_mode) and status.st_size > 0 and source.tell() == 0


def _pump(source: BinaryIO, inlet: int, errors: list[Exception]) -> None:
    """Copy the source into the pipe `inlet`. A failure to read it is appended to `errors`."""
    with suppress(BrokenPipeError), open(inlet, "wb") as pipe:
        try:
            read = getattr(source, "read1", source.read)  # read1 does not wait for a full buffer.
            while (piece := read(1 << 16)) != b"":
                if piece is None:  # A source that does not block has nothing yet.
                    time.sleep(0.05)
                else:
                    pipe.write(piece)
                    pipe.flush()
        except Exception as error:
            if not isinstance(error, BrokenPipeError):
                errors.append(error)
