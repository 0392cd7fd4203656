"""A running decoder: its packets, its log and its errors."""

import fcntl
import os
import selectors
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from typing import IO, NamedTuple, Self

import numpy as np

from timechroma.common.parallel import run_as_batch
from timechroma.errors import AudioError

STALL_SECONDS = 60.0
TICKS = 60  # waiting is counted in ticks, so that a spell asleep or stopped counts as only one
LOG_BYTES = 1 << 22


class Packet(NamedTuple):
    stamp: int  # its time, in samples
    stereo: np.ndarray  # (samples, 2)


class Decoding:
    """Runs a command that writes, in turn, a line of ffmpeg's framecrc and that packet's samples.

    ffmpeg's full log echoes the file's tags, so its errors are taken from a channel of their own.
    """

    def __init__(self, command: list[str], name: str) -> None:
        self._name, self._held = name, bytearray()
        with ExitStack() as stack:
            # Files, because a second pipe could fill up and block the first.
            self._log = stack.enter_context(tempfile.TemporaryFile())
            self._errors = stack.enter_context(tempfile.TemporaryFile())
            report = f"file=/dev/fd/{self._log.fileno()}:level=32"
            self._process = stack.enter_context(
                subprocess.Popen(
                    command,
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.PIPE,
                    stderr=self._errors,
                    bufsize=0,
                    pass_fds=[self._log.fileno()],
                    env={**os.environ, "FFREPORT": report, "AV_LOG_FORCE_NOCOLOR": "1"},
                )
            )
            stack.callback(self._process.kill)
            assert self._process.stdout is not None
            self._pipe = self._process.stdout.fileno()
            run_as_batch(self._process.pid)
            with suppress(AttributeError, OSError):  # lets it decode on while we analyse
                fcntl.fcntl(self._pipe, fcntl.F_SETPIPE_SZ, 1 << 20)
            self._selector = stack.enter_context(selectors.DefaultSelector())
            self._selector.register(self._pipe, selectors.EVENT_READ)
            self._stack = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def packets(self) -> Iterator[Packet]:
        while line := self._line():
            if not line.startswith(b"#"):
                _, _, stamp, _, size = map(int, line.split(b",")[:5])
                while len(self._held) < size and self._receive():
                    pass
                whole = min(size, len(self._held) // 8 * 8)
                yield Packet(stamp, np.frombuffer(self._take(whole), "<f4").reshape(-1, 2))
        for _ in range(TICKS):
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(STALL_SECONDS / TICKS)
        # 255 is how ffmpeg leaves after a signal it caught. What came so far is not the file.
        if (status := self._process.returncode) is None or status < 0 or status == 255:
            raise AudioError(f"{self._name}: the decoder was stopped before the end")

    def log(self) -> str:
        return _read(self._log)

    def errors(self) -> list[str]:
        return _read(self._errors).splitlines()

    def _line(self) -> bytearray:
        while not (length := self._held.find(b"\n") + 1) and self._receive():
            pass
        return self._take(length)

    def _take(self, length: int) -> bytearray:
        taken = self._held[:length]
        del self._held[:length]
        return taken

    def _receive(self) -> bool:
        if not any(self._selector.select(STALL_SECONDS / TICKS) for _ in range(TICKS)):
            raise AudioError(f"{self._name}: the decoder gave nothing for {STALL_SECONDS:g} s")
        piece = os.read(self._pipe, 1 << 16)
        self._held += piece
        return bool(piece)


def _read(file: IO[bytes]) -> str:
    # pread leaves alone the file position that ffmpeg shares. Tags need not be UTF-8.
    size = min(os.fstat(file.fileno()).st_size, LOG_BYTES)
    return os.pread(file.fileno(), size, 0).decode("utf-8", "replace")
