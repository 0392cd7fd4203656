"""What `find` and `compare` found, in the chosen format and as evidence."""

import csv
import os
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import asdict

import timechroma
from timechroma.audio.decoder import stated_seconds
from timechroma.cli.arguments import BENCHMARK_FORMATS, ROW_FORMATS
from timechroma.cli.columns import LOG_COLUMNS, USAGE_COLUMNS
from timechroma.cli.output import Rows, say
from timechroma.common.files import write_text
from timechroma.common.names import printable
from timechroma.common.remarks import Remarks
from timechroma.copies import Copy
from timechroma.detector.reporting.broadcast import Source, clock_from, log_line
from timechroma.detector.reporting.plays import lasting, plays, usage
from timechroma.detector.reporting.rows import COPY_COLUMNS
from timechroma.errors import AudioError, SettingsError

Answer = tuple[str, list[Copy] | AudioError]


def check_queries(arguments: Namespace, queries: int) -> None:
    if queries > 1 and arguments.format in ("cue", "chapters", "labels"):
        raise SettingsError(f"--format {arguments.format} describes one recording, not several")
    if queries > 1 and arguments.clock:
        raise SettingsError("--clock gives the start of one recording, not of several")


def source_of(arguments: Namespace) -> Source:
    clock = clock_from(arguments.clock) if arguments.clock else None
    return Source(arguments.station, clock, os.path.basename if arguments.no_paths else str)


def present(
    answers: Iterable[Answer],
    arguments: Namespace,
    queries: int,
    differences: Callable[[], "Sequence[timechroma.Difference]"] = tuple,
) -> int:
    """Returns the exit status. `differences` gives those that a report is to show."""
    style, source = arguments.format, source_of(arguments)
    rows = Rows(COPY_COLUMNS, style, path=source.path)
    given: dict[str, list[Copy] | AudioError] = {}
    with Remarks() as remarks, ExitStack() as stack:
        stack.callback(rows.finish)  # what was found is shown, even if the library fails later
        for query, copies in answers:
            given[query] = copies
            if isinstance(copies, AudioError):
                say(f"error: {copies}")
                continue
            if style in ROW_FORMATS:
                for copy in copies:
                    rows.write({"query": query, **asdict(copy)})
            elif style not in ("usage", "log", "differences", *BENCHMARK_FORMATS):
                heading = f"{printable(source.path(query))}\n" if queries > 1 else ""
                print(heading + _tracklist(query, copies, arguments), end="\n" * (queries > 1))
            if not copies and style not in ("jsonl", "csv", *BENCHMARK_FORMATS):
                say(f"{printable(query)}: no copy found")
    found = {query: own for query, own in given.items() if not isinstance(own, AudioError)}
    long_enough = {query: lasting(own, arguments.min_seconds) for query, own in found.items()}
    if style in ("usage", "log"):
        _write_plays(long_enough, style, source)
    is_ambiguous = style in BENCHMARK_FORMATS and not _write_benchmark(found, style)
    if arguments.report or arguments.listen:
        from timechroma.detector.reporting import report

        library = getattr(arguments, "library", None)
        if arguments.report:
            part = arguments.start, arguments.end
            page = report.page(
                given | long_enough,
                library,
                part,
                remarks=remarks.about,
                source=source,
                differences=differences(),
            )
            write_text(arguments.report, page)
        if arguments.listen:
            report.write_sounds(found, arguments.listen, library)
        for path in filter(None, (arguments.report, arguments.listen)):
            say(f"Wrote {printable(path)}")
    return int(len(found) < len(given) or is_ambiguous)


def _write_benchmark(found: Mapping[str, Sequence[Copy]], form: str) -> bool:
    """Returns whether the names tell all files apart."""
    from timechroma.scoring.sheets import FORMS, in_form, namesakes  # loads pandas

    rows = ({"query": query, **asdict(copy)} for query, own in found.items() for copy in own)
    csv.writer(sys.stdout).writerows([list(FORMS[form]), *(in_form(form, row) for row in rows)])
    songs = (copy.song for own in found.values() for copy in own)
    clashes = [*namesakes(form, found), *namesakes(form, songs)]
    for paths in clashes:
        names = " and ".join(map(printable, paths))
        say(f"error: {names} get one name in the format {form}; rename them, or use --format csv")
    return not clashes


def _write_plays(found: Mapping[str, Sequence[Copy]], style: str, source: Source) -> None:
    every = [(query, play) for query, copies in found.items() for play in plays(copies)]
    if style == "usage":
        columns = USAGE_COLUMNS
        lines = list(map(asdict, usage(found)))
    else:
        columns = LOG_COLUMNS
        lines = [log_line(play, query, source) for query, play in every if not play.partial]
    catalogue = [name for line in lines for name in line["catalogue"]]
    rows = Rows(columns, "csv", catalogue, source.path)
    for line in lines:
        rows.write(line)
    if partial := sum(play.partial for _, play in every):
        say(f"{partial} left out, in which only a part of a song's sound is heard; see find's rows")


def _tracklist(query: str, copies: list[Copy], arguments: Namespace) -> str:
    stated = stated_seconds(query) if query != "-" and os.path.isfile(query) else 0
    end = min(stated, arguments.end or float("inf"))
    options = {"style": arguments.format, "file": query, "start": arguments.start, "end": end}
    return timechroma.tracklist(lasting(copies, arguments.min_seconds), **options)
