"""`find LIBRARY -`: rows from standard input, each printed as soon as it is known."""

import signal
import threading
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import asdict
from functools import partial
from typing import Any

import timechroma
from timechroma.cli.answers import COPY_COLUMNS, present
from timechroma.cli.arguments import ROW_FORMATS
from timechroma.cli.output import IndexBar, Rows, clear_line, progress
from timechroma.copies import Copy
from timechroma.errors import AudioError, SettingsError


def monitor(arguments: Namespace, options: dict[str, Any]) -> int:
    if len(arguments.queries) > 1 or arguments.report or arguments.listen:
        raise SettingsError("a stream (-) goes with no other query, and no --report or --listen")
    if arguments.live and arguments.format not in ROW_FORMATS:
        raise SettingsError(f"--live needs one of these formats: {', '.join(ROW_FORMATS)}")
    with (
        open(0, "rb", buffering=0, closefd=False) as stream,
        timechroma.Library(
            arguments.library, threads=arguments.threads, indexing=IndexBar()
        ) as library,
        progress(None, " s of audio") as advance,
    ):
        if stream.isatty():
            raise SettingsError("- reads audio from a pipe, but standard input is a terminal")
        stop = _stop_at_ctrl_c()

        def copies(**more: Any) -> Iterator[Copy]:
            try:
                yield from library.monitor(stream, stop=stop, progress=advance, **options, **more)
            except AudioError:
                if not stop.is_set():  # a stream that was stopped early is not "too short"
                    raise

        if arguments.format not in ROW_FORMATS:
            return present([("-", list(copies()))], arguments, 1)
        at = COPY_COLUMNS.index("partial")  # which was released later than the event
        columns = [*COPY_COLUMNS[:at], *["event"] * arguments.live, *COPY_COLUMNS[at:]]
        rows = Rows(columns, arguments.format)

        def show(event: str, copy: Copy) -> None:
            clear_line()
            rows.write({"query": "-", **asdict(copy), "event": event})
            rows.finish()

        for copy in copies(announce=partial(show, "start") if arguments.live else None):
            show("end", copy)
    return 0


def _stop_at_ctrl_c() -> threading.Event:
    """The first Ctrl-C ends the stream, and the second ends the program."""
    stop = threading.Event()

    def handle(number: int, _: object) -> None:
        signal.signal(number, signal.SIG_DFL)
        stop.set()

    for number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(number) is signal.SIG_DFL:
            signal.signal(number, handle)
    return stop
