"""The timechroma command: arguments in, rows out.

It may import every folder, and loads heavy modules only once the arguments are known to be good.
"""

import io
import logging
import os
import signal
import sys
from collections.abc import Sequence

from timechroma.cli.arguments import parse
from timechroma.errors import SettingsError, TimechromaError


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status 0: every file was processed. 1: some file was not. 2: wrong usage."""
    arguments = parse(argv)
    if arguments.command != "reproduce":
        # Every song is its own transaction, so Ctrl-C may end us at once.
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, signal.SIG_DFL)
        # We bring our own threads.
        os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OPENCV_FOR_THREADS_NUM"] = "1"
        logging.basicConfig(format="warning: %(message)s")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="surrogateescape")
    try:
        from timechroma.cli import commands

        status = getattr(commands, arguments.run)(arguments)
        sys.stdout.flush()
        return int(status)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except (TimechromaError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, SettingsError) else 1
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
