"""A running decoder: its packets, its log and its errors."""

import fcntl
import os
import re
import selectors
import subprocess
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from typing import NamedTuple, Self

import numpy as np

from timechroma.common.parallel import run_as_batch
from timechroma.errors import AudioError

STALL_SECONDS = 60.0
TICKS = 60  # waiting is counted in ticks, so that a spell asleep or stopped counts as only one
LOG_BYTES = 1 << 22
COLOUR = re.compile(r"\x1b\[[\d;]*m")
# A red message, after the names of the parts of ffmpeg that gave it.
ERROR = re.compile(r"(?:\x1b\[\d;3[^1]m\[[^\x1b]*\x1b\[0m)*\x1b\[\d;31m[^\x1b]*")
OTHER_COLOURS = {"TERM", "NO_COLOR", "AV_LOG_FORCE_NOCOLOR", "AV_LOG_FORCE_256COLOR"}


class Packet(NamedTuple):
    stamp: int  # its time, in samples
    stereo: np.ndarray  # (samples, 2)


class Decoding:
    """Runs a command that writes, in turn, a line of ffmpeg's framecrc and that packet's samples.

    ffmpeg's log echoes the file's tags, which can look like errors. Errors are told by colour,
    because ffmpeg strips escape codes from tags. A second log (FFREPORT) would slow it by 5%.
    """

    def __init__(
        self,
        command: list[str],
        name: str,
        *,
        source: int = subprocess.DEVNULL,
        stop: threading.Event | None = None,
    ) -> None:
        """A stream gives the descriptor of its `source`. It may pause, and ends at `stop`."""
        self._name, self._held, self._stop = name, bytearray(), stop
        with ExitStack() as stack:
            # A file, because a second pipe could fill up and block the first.
            self._log = stack.enter_context(tempfile.TemporaryFile("a+b"))
            kept = {key: value for key, value in os.environ.items() if key not in OTHER_COLOURS}
            self._process = stack.enter_context(
                subprocess.Popen(
                    command,
                    stdin=source,
                    start_new_session=stop is not None,  # Ctrl-C is for the caller to handle
                    stdout=subprocess.PIPE,
                    stderr=self._log,
                    bufsize=0,
                    env=kept | {"AV_LOG_FORCE_COLOR": "1"},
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
        if self._stop and self._stop.is_set():
            return
        for _ in range(TICKS):
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(STALL_SECONDS / TICKS)
        # 255 is how ffmpeg leaves after a signal it caught. What came so far is not the file.
        if (status := self._process.returncode) is None or status < 0 or status == 255:
            raise AudioError(f"{self._name}: the decoder was stopped before the end")

    def log(self) -> str:
        return COLOUR.sub("", self._coloured_log())

    def errors(self) -> list[str]:
        return COLOUR.sub("", "".join(ERROR.findall(self._coloured_log()))).splitlines()

    def _coloured_log(self) -> str:
        # pread leaves alone the file position that ffmpeg shares. Tags need not be UTF-8.
        size = min(os.fstat(self._log.fileno()).st_size, LOG_BYTES)
        return os.pread(self._log.fileno(), size, 0).decode("utf-8", "replace")

    def _line(self) -> bytearray:
        while not (length := self._held.find(b"\n") + 1) and self._receive():
            pass
        return self._take(length)

    def _take(self, length: int) -> bytearray:
        taken = self._held[:length]
        del self._held[:length]
        return taken

    def _receive(self) -> bool:
        if self._stop:
            while not (self._stop.is_set() or self._selector.select(0.2)):
                pass
            if self._stop.is_set():
                return False
            if os.fstat(self._log.fileno()).st_size > LOG_BYTES:
                self._log.truncate(0)
        elif not any(self._selector.select(STALL_SECONDS / TICKS) for _ in range(TICKS)):
            raise AudioError(f"{self._name}: the decoder gave nothing for {STALL_SECONDS:g} s")
        piece = os.read(self._pipe, 1 << 16)
        self._held += piece
        return bool(piece)
