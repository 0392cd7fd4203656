"""Run the decoder processes. Each starts once, and then answers for one file after another."""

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

START_SECONDS = 300.0  # A cluster's shared disk can be slow to load libraries from.
STALL_SECONDS = 60.0
# Waiting is counted in ticks, so that a spell asleep or stopped counts as a single tick.
TICK_SECONDS = 0.2
# A message begins with its kind and the length of its content; see `decoding.child`.
MESSAGE_HEADER = struct.Struct("<cI")
CRASH_SIGNALS = (signal.SIGSEGV, signal.SIGBUS, signal.SIGABRT, signal.SIGFPE, signal.SIGILL)
PROGRAM = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from timechroma.audio.decoding.child import main; main()"
)


class Decoder:
    """A decoder is one child process, with a socket for requests and a pipe for its answers."""

    def __init__(self) -> None:
        self._is_ready = False
        self._requests, child_socket = socket.socketpair()
        self._answers, inlet = os.pipe()
        with suppress(AttributeError, OSError):  # A large pipe lets it decode while we analyse.
            fcntl.fcntl(inlet, fcntl.F_SETPIPE_SZ, 1 << 20)
        try:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-c", PROGRAM, str(inlet), *map(str, sys.path)],
                stdin=child_socket.fileno(),
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                pass_fds=[inlet],
                process_group=0,  # Ctrl-C is for the caller to handle.
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            )
        except OSError as error:
            self._requests.close()
            os.close(self._answers)
            raise ToolError(f"the decoder (PyAV) cannot start: {error}") from error
        finally:
            child_socket.close()
            os.close(inlet)
        self._selector = selectors.PollSelector()
        self._selector.register(self._answers, selectors.EVENT_READ)

    def close(self) -> None:
        with self.process, self._requests:
            self.process.kill()
            os.close(self._answers)

    def send(self, request: dict[str, Any], file: BinaryIO) -> None:
        with suppress(ConnectionError):  # `receive` finds out why the process has gone.
            socket.send_fds(self._requests, [json.dumps(request).encode()], [file.fileno()])

    def receive(self, name: str, stop: threading.Event | None) -> tuple[bytes, bytes]:
        """Return the next message's kind and content. Raise InterruptedError at `stop`."""
        kind, length = MESSAGE_HEADER.unpack(self._read(MESSAGE_HEADER.size, name, stop))
        self._is_ready = True
        return kind, self._read(length, name, stop)

    def _read(self, length: int, name: str, stop: threading.Event | None) -> bytes:
        content, waited_seconds = b"", 0.0
        while len(content) < length:
            if stop and stop.is_set():
                raise InterruptedError
            if self._selector.select(TICK_SECONDS):
                if not (piece := os.read(self._answers, length - len(content))):
                    raise self._exit_error(name)
                content += piece
            elif (
                waited_seconds := waited_seconds + TICK_SECONDS
            ) > START_SECONDS and not self._is_ready:
                raise ToolError(f"the decoder (PyAV) did not start in {START_SECONDS:g} s")
            # Only a stream has a `stop`, and a stream may pause for any time.
            elif waited_seconds > STALL_SECONDS and self._is_ready and not stop:
                raise AudioError(f"{name}: the decoder gave nothing for {STALL_SECONDS:g} s")
        return content

    def _exit_error(self, name: str) -> Exception:
        """Return the error that says why the process has ended."""
        last_line = (
            self.process.communicate()[1].decode(errors="replace").strip().rpartition("\n")[2]
        )
        status = self.process.returncode
        cause = signal.strsignal(-status) if status < 0 else f"status {status}"
        if not self._is_ready and (status >= 0 or -status in CRASH_SIGNALS):
            return ToolError(f"the decoder (PyAV) cannot start: {printable(last_line) or cause}")
        if -status in CRASH_SIGNALS:
            return AudioError(f"{name}: the decoder (PyAV) crashed on it ({cause})")
        return DecoderKilled(f"{name}: {DecoderKilled.CAUSE} ({cause}); try again")


_idle_decoders: list[Decoder] = []
os.register_at_fork(after_in_child=_idle_decoders.clear)  # They stay the parent's.


def start_early() -> None:
    """Let a decoder load on another core while the caller does other work."""
    if not _idle_decoders:
        _idle_decoders.append(Decoder())


def check() -> None:
    """Raise ToolError unless a decoder starts."""
    with open(os.devnull, "rb") as nothing:
        list(ask({"job": "header"}, nothing, "a trial"))


@atexit.register
def close_idle() -> None:
    """End the idle decoders. A process adds to its parent's processor time only once it ends."""
    with suppress(IndexError):
        while True:
            _idle_decoders.pop().close()


def ask(
    request: dict[str, Any], file: BinaryIO, name: str, stop: threading.Event | None = None
) -> Generator[bytes, None, Any]:
    """Send a request, yield the samples that it brings, log its warnings and return its answer."""
    decoder, is_free = _take_decoder(), False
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
            _idle_decoders.append(decoder)
        else:
            decoder.close()
    if kind == b"E":
        raise AudioError(f"{name}: {printable(json.loads(content))}")
    if kind == b"T":
        raise ToolError(f"the decoder (PyAV) is incomplete: {json.loads(content)}")
    return json.loads(content)


def ask_about(path: PathLike, job: str, **options: Any) -> Generator[bytes, None, Any]:
    """Open the file at a path, and `ask` a decoder to do `job` on it."""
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


def file_info(path: PathLike, job: str, **options: Any) -> Any:
    """Return a decoder's answer to a job that brings no samples: "header" or "tags"."""
    try:
        next(ask_about(path, job, **options))
    except StopIteration as done:
        return done.value


def _take_decoder() -> Decoder:
    """Return an idle decoder that is still alive, or else start a new one."""
    with suppress(IndexError):
        while (decoder := _idle_decoders.pop()).process.poll() is not None:
            decoder.close()
        return decoder
    return Decoder()
