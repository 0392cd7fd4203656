"""This package is the timechroma command, which takes arguments and prints rows.

It may import every folder, and loads heavy modules only once the arguments are known to be good.
"""

import io
import logging
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from typing import Any, TextIO

from timechroma.cli.arguments import parse
from timechroma.common.collecting import collect_rarely
from timechroma.common.names import for_terminal
from timechroma.errors import SettingsError, TimechromaError


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status.

    The status is 0 if every file was processed, 1 if some file was not, and 2 for wrong usage.
    """
    arguments = parse(argv)
    collect_rarely()
    if arguments.command != "reproduce":
        # Every song is its own transaction, so Ctrl-C may end us at once.
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, signal.SIG_DFL)
        # We bring our own threads.
        os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OPENCV_FOR_THREADS_NUM"] = "1"
        handler = logging.StreamHandler()
        handler.setFormatter(_WarningFormatter())
        logging.basicConfig(handlers=[handler])
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="surrogateescape")
    try:
        from timechroma.cli import commands

        with redirect_stdout(_NamedOutput(sys.stdout)):
            status = getattr(commands, arguments.run)(arguments)
            sys.stdout.flush()
        return int(status)
    except BrokenPipeError:
        return 128 + signal.SIGPIPE
    except OSError as error:
        from timechroma.common.files import in_words

        print(for_terminal(f"error: {in_words(error)}"), file=sys.stderr)
        return 1
    except TimechromaError as error:
        print(for_terminal(f"error: {error}"), file=sys.stderr)
        return 2 if isinstance(error, SettingsError) else 1
    except KeyboardInterrupt:
        return 128 + signal.SIGINT


class _WarningFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return for_terminal(f"warning: {super().format(record)}")


class _NamedOutput:
    """This wraps standard output. It keeps controls from a terminal, and names it in its errors.

    Any other error without a file name is a temporary file's.
    """

    def __init__(self, stream: TextIO) -> None:
        self._stream, self._is_terminal = stream, stream.isatty()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._named():
            return self._stream.write(for_terminal(text) if self._is_terminal else text)

    def flush(self) -> None:
        with self._named():
            self._stream.flush()

    @contextmanager
    def _named(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            error.filename = "standard output"
            # Otherwise Python would fail once more, on what is still waiting when it exits.
            os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())
            raise
