"""Decoder processes: each is started once, and then answers for one file after another."""

import atexit
import fcntl
import json
import logging
import os
import selectors
import signal
import socket
import stat
import struct
import subprocess
import sys
import threading
from collections.abc import Generator
from contextlib import suppress
from typing import Any, BinaryIO

from timechroma.common.files import PathLike
from timechroma.common.names import on_disk, printable
from timechroma.errors import AudioError, DecoderKilled, ToolError

log = logging.getLogger(__name__)

START_SECONDS = 300.0  # a cluster's shared disk can be slow to load libraries from
STALL_SECONDS = 60.0
TICK_SECONDS = 0.2  # waiting is counted in ticks, so that a spell asleep or stopped counts as one
MESSAGE = struct.Struct("<cI")  # its kind, and the length of what follows; see `decoding.child`
CRASHES = (signal.SIGSEGV, signal.SIGBUS, signal.SIGABRT, signal.SIGFPE, signal.SIGILL)
PROGRAM = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from timechroma.audio.decoding.child import main; main()"
)


class Decoder:
    def __init__(self) -> None:
        self._is_ready = False
        self._requests, theirs = socket.socketpair()
        self._answers, inlet = os.pipe()
        with suppress(AttributeError, OSError):  # lets it decode on while we analyse
            fcntl.fcntl(inlet, fcntl.F_SETPIPE_SZ, 1 << 20)
        try:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-c", PROGRAM, str(inlet), *map(str, sys.path)],
                stdin=theirs.fileno(),
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                pass_fds=[inlet],
                process_group=0,  # Ctrl-C is for the caller to handle
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            )
        except OSError as error:
            self._requests.close()
            os.close(self._answers)
            raise ToolError(f"the decoder (PyAV) cannot start: {error}") from error
        finally:
            theirs.close()
            os.close(inlet)
        self._selector = selectors.PollSelector()
        self._selector.register(self._answers, selectors.EVENT_READ)

    def close(self) -> None:
        with self.process, self._requests:
            self.process.kill()
            os.close(self._answers)

    def send(self, request: dict[str, Any], file: BinaryIO) -> None:
        with suppress(ConnectionError):  # `receive` finds out why it has gone
            socket.send_fds(self._requests, [json.dumps(request).encode()], [file.fileno()])

    def receive(self, name: str, stop: threading.Event | None) -> tuple[bytes, bytes]:
        """The next message. Raises InterruptedError at `stop`."""
        kind, length = MESSAGE.unpack(self._read(MESSAGE.size, name, stop))
        self._is_ready = True
        return kind, self._read(length, name, stop)

    def _read(self, length: int, name: str, stop: threading.Event | None) -> bytes:
        held, waited = b"", 0.0
        while len(held) < length:
            if stop and stop.is_set():
                raise InterruptedError
            if self._selector.select(TICK_SECONDS):
                if not (piece := os.read(self._answers, length - len(held))):
                    raise self._death(name)
                held += piece
            elif (waited := waited + TICK_SECONDS) > START_SECONDS and not self._is_ready:
                raise ToolError(f"the decoder (PyAV) did not start in {START_SECONDS:g} s")
            elif waited > STALL_SECONDS and self._is_ready and not stop:  # a stream may pause
                raise AudioError(f"{name}: the decoder gave nothing for {STALL_SECONDS:g} s")
        return held

    def _death(self, name: str) -> Exception:
        said = self.process.communicate()[1].decode(errors="replace").strip().rpartition("\n")[2]
        status = self.process.returncode
        how = signal.strsignal(-status) if status < 0 else f"status {status}"
        if not self._is_ready and (status >= 0 or -status in CRASHES):
            return ToolError(f"the decoder (PyAV) cannot start: {printable(said) or how}")
        if -status in CRASHES:
            return AudioError(f"{name}: the decoder (PyAV) crashed on it ({how})")
        return DecoderKilled(f"{name}: {DecoderKilled.CAUSE} ({how}); try again")


_idle: list[Decoder] = []
os.register_at_fork(after_in_child=_idle.clear)  # they stay the parent's


def start_early() -> None:
    """Lets a decoder load on another core while the caller does other work."""
    if not _idle:
        _idle.append(Decoder())


def check() -> None:
    """Raises ToolError unless a decoder starts."""
    with open(os.devnull, "rb") as nothing:
        list(ask({"job": "header"}, nothing, "a trial"))


@atexit.register
def close_idle() -> None:
    """Only a process that has ended counts towards its parent's processor time."""
    with suppress(IndexError):
        while True:
            _idle.pop().close()


def ask(
    request: dict[str, Any], file: BinaryIO, name: str, stop: threading.Event | None = None
) -> Generator[bytes, None, Any]:
    """Yields the samples that a request brings, and returns its answer. Logs its warnings."""
    decoder, is_free = _take(), False
    try:
        decoder.send(request, file)
        while not is_free:
            kind, content = decoder.receive(name, stop)
            is_free = kind in b"AET"
            if kind == b"S":
                yield content
            elif kind == b"W":
                log.warning("%s: %s", name, printable(json.loads(content)))
    except InterruptedError:
        return None
    finally:
        if is_free:
            _idle.append(decoder)
        else:
            decoder.close()
    if kind == b"E":
        raise AudioError(f"{name}: {printable(json.loads(content))}")
    if kind == b"T":
        raise ToolError(f"the decoder (PyAV) is incomplete: {json.loads(content)}")
    return json.loads(content)


def ask_about(path: PathLike, job: str, **options: Any) -> Generator[bytes, None, Any]:
    """`ask`, of the file at a path."""
    name, path = printable(path), on_disk(os.fsdecode(path))
    try:
        status = os.stat(path)
        if not stat.S_ISREG(status.st_mode):
            raise AudioError(f"{name}: not a regular file")
        if not status.st_size:
            raise AudioError(f"{name}: the file is empty")
        file = open(path, "rb", buffering=0)  # noqa: SIM115
    except OSError as error:
        raise AudioError(f"{name}: {error.strerror}") from error
    with file:
        # Formats without a header are known by their extension alone.
        suffix = os.path.splitext(path)[1][:9].encode("ascii", "ignore").decode()
        return (yield from ask({"job": job, "suffix": suffix, **options}, file, name))


def answer(path: PathLike, job: str, **options: Any) -> Any:
    """What a job that brings no samples says of a file."""
    try:
        next(ask_about(path, job, **options))
    except StopIteration as done:
        return done.value


def _take() -> Decoder:
    with suppress(IndexError):
        while (decoder := _idle.pop()).process.poll() is not None:
            decoder.close()
        return decoder
    return Decoder()
