"""Run `find LIBRARY -`, which searches standard input and prints each row once it is known."""

import signal
import threading
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import timechroma
from timechroma.cli.answers import name_left_out, present
from timechroma.cli.arguments import ROW_FORMATS
from timechroma.cli.columns import LIVE_COPY_COLUMNS, LIVE_LOG_COLUMNS, LOG_COLUMNS
from timechroma.cli.output import IndexBar, Rows, clear_line, progress
from timechroma.cli.sources import source_of
from timechroma.copies import Copy, Tags
from timechroma.detector.reporting.broadcast import LivePlays, WallClock, log_row
from timechroma.detector.reporting.plays import Play
from timechroma.detector.reporting.rows import COPY_COLUMNS
from timechroma.errors import AudioError, SettingsError

STREAMING_FORMATS = (*ROW_FORMATS, "log")


def monitor(arguments: Namespace, options: dict[str, Any]) -> int:
    """Search the stream on standard input until it ends, and return the exit status."""
    if len(arguments.queries) > 1 or arguments.report or arguments.listen:
        raise SettingsError("a stream (-) goes with no other query, and no --report or --listen")
    if arguments.only_new:
        raise SettingsError("--only-new is for files, not for a stream")
    if arguments.live and arguments.format not in STREAMING_FORMATS:
        raise SettingsError(f"--live needs one of these formats: {', '.join(STREAMING_FORMATS)}")
    if arguments.live and arguments.min_seconds:
        raise SettingsError("--live announces a play before --min-seconds can know its length")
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

        def copies(**callbacks: Any) -> Iterator[Copy]:
            try:
                yield from library.monitor(
                    stream, stop=stop, progress=advance, **options, **callbacks
                )
            except AudioError:
                if not stop.is_set():  # A stream that was stopped early is not "too short".
                    raise

        source = source_of(arguments)
        if arguments.format not in STREAMING_FORMATS:
            return present([("-", list(copies()))], arguments, source, 1)
        wall_clock, is_log = WallClock(), arguments.format == "log"
        source = source._replace(clock=source.clock or wall_clock)
        writer = _row_writer(arguments, library)

        def show(event: str, play_id: int, play: Play) -> None:
            # An end without seconds only withdraws a start.
            if not arguments.live and (event == "start" or not play.seconds):
                return
            if play.seconds < arguments.min_seconds:
                name_left_out(play, "-", source)
            else:
                copy_row = {"query": "-", **asdict(play.rows[0])}
                row = log_row(play, "-", source) if is_log else copy_row
                unknown = {"end": "", "seconds": ""} if is_log and event == "start" else {}
                clear_line()
                writer.write(row | unknown | {"event": event, "id": play_id})
                writer.finish()

        live = LivePlays(show, lambda play: name_left_out(play, "-", source), join=is_log)
        announce = live.announce if arguments.live else None
        try:
            for copy in copies(
                announce=announce, heard=wall_clock.note_arrival, playing=live.playing
            ):
                live.ended(copy)
        finally:
            live.finish()
    return 0


def _row_writer(arguments: Namespace, library: "timechroma.Library") -> Rows:
    """Return the writer of a stream's rows. A log has every column of the library's catalogue."""
    path = source_of(arguments).path
    if arguments.format == "log":
        notes = library.store.notes().values()
        catalogue = [name for note in notes for name in note.catalogue if name not in Tags._fields]
        return Rows(LIVE_LOG_COLUMNS if arguments.live else LOG_COLUMNS, "csv", catalogue, path)
    return Rows(LIVE_COPY_COLUMNS if arguments.live else COPY_COLUMNS, arguments.format, path=path)


def _stop_at_ctrl_c() -> threading.Event:
    """Return an event that ends the stream at the first Ctrl-C. The second ends the program."""
    stop = threading.Event()

    def handle(number: int, _: object) -> None:
        signal.signal(number, signal.SIG_DFL)
        stop.set()

    for number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(number) is signal.SIG_DFL:
            signal.signal(number, handle)
    return stop
