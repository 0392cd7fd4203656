"""What `find` and `compare` found, in the chosen format and as evidence."""

import csv
import os
import sys
from argparse import Namespace
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, fields

import timechroma
from timechroma.audio.decoder import stated_seconds
from timechroma.cli.arguments import BENCHMARK_FORMATS, ROW_FORMATS
from timechroma.cli.output import Rows, say
from timechroma.common.names import printable
from timechroma.copies import Copy
from timechroma.detector.reporting.broadcast import LOG_COLUMNS, clock_from, log_line
from timechroma.detector.reporting.plays import Usage, plays, usage
from timechroma.detector.reporting.rows import COPY_COLUMNS
from timechroma.errors import AudioError, SettingsError

# Commands whose own columns follow a row's put them here, where they were released.
FIRST_COLUMNS = COPY_COLUMNS[: COPY_COLUMNS.index("partial")]
Answer = tuple[str, list[Copy] | AudioError]


def check_queries(arguments: Namespace, queries: int) -> None:
    if queries > 1 and arguments.format in ("cue", "chapters", "labels"):
        raise SettingsError(f"--format {arguments.format} describes one recording, not several")
    if queries > 1 and arguments.clock:
        raise SettingsError("--clock gives the start of one recording, not of several")


def present(answers: Iterable[Answer], arguments: Namespace, queries: int) -> int:
    """Returns the exit status."""
    style, rows = arguments.format, Rows(COPY_COLUMNS, arguments.format)
    given: dict[str, list[Copy] | AudioError] = {}
    try:
        for query, copies in answers:
            given[query] = copies
            if isinstance(copies, AudioError):
                say(f"error: {copies}")
                continue
            if style in ROW_FORMATS:
                for copy in copies:
                    rows.write({"query": query, **asdict(copy)})
            elif style not in ("usage", "log", *BENCHMARK_FORMATS):
                heading = f"{printable(query)}\n" if queries > 1 else ""
                print(heading + _tracklist(query, copies, arguments), end="\n" * (queries > 1))
            if not copies and style not in ("jsonl", "csv", *BENCHMARK_FORMATS):
                say(f"{printable(query)}: no copy found")
    finally:  # what was found is shown, even if the library fails later
        rows.finish()
    found = {query: own for query, own in given.items() if not isinstance(own, AudioError)}
    if style in ("usage", "log"):
        _write_plays(found, arguments)
    elif style in BENCHMARK_FORMATS:
        _write_benchmark(found, style)
    if arguments.report or arguments.listen:
        from timechroma.detector.reporting import report

        library = getattr(arguments, "library", None)
        if arguments.report:
            report.write_report(given, arguments.report, library, (arguments.start, arguments.end))
        if arguments.listen:
            report.write_sounds(found, arguments.listen, library)
        for path in filter(None, (arguments.report, arguments.listen)):
            say(f"Wrote {printable(path)}")
    return int(len(found) < len(given))


def _write_benchmark(found: Mapping[str, Sequence[Copy]], form: str) -> None:
    from timechroma.experiments.testbed.sheets import FORMS, in_form  # pandas is slow to load

    rows = ({"query": query, **asdict(copy)} for query, own in found.items() for copy in own)
    csv.writer(sys.stdout).writerows([list(FORMS[form]), *(in_form(form, row) for row in rows)])


def _write_plays(found: Mapping[str, Sequence[Copy]], arguments: Namespace) -> None:
    every = [(query, play) for query, copies in found.items() for play in plays(copies)]
    if arguments.format == "usage":
        columns, lines = [f.name for f in fields(Usage)[:-1]], list(map(asdict, usage(found)))
    else:
        clock, columns = arguments.clock and clock_from(arguments.clock), LOG_COLUMNS
        lines = [
            log_line(p, query, arguments.station, clock) for query, p in every if not p.partial
        ]
    rows = Rows(columns, "csv", catalogue=[name for line in lines for name in line["catalogue"]])
    for line in lines:
        rows.write(line)
    if partial := sum(play.partial for _, play in every):
        say(f"{partial} left out, in which only a part of a song's sound is heard; see find's rows")


def _tracklist(query: str, copies: list[Copy], arguments: Namespace) -> str:
    stated = stated_seconds(query) if query != "-" and os.path.isfile(query) else 0
    end = min(stated, arguments.end or float("inf"))
    options = {"style": arguments.format, "file": query, "start": arguments.start, "end": end}
    return timechroma.tracklist(copies, **options)
