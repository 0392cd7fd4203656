"""Present what `find` and `compare` found, in the chosen format and as evidence."""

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
from timechroma.cli.output import Rows, print_message
from timechroma.common.file_warnings import FileWarnings
from timechroma.common.files import write_text
from timechroma.common.names import printable
from timechroma.copies import Copy
from timechroma.detector.reporting.broadcast import Source, clock_from, log_row
from timechroma.detector.reporting.plays import plays, usage, without_short_plays
from timechroma.detector.reporting.rows import COPY_COLUMNS
from timechroma.errors import AudioError, SettingsError

Answer = tuple[str, list[Copy] | AudioError]


def check_queries(arguments: Namespace, query_count: int) -> None:
    """Refuse the options that describe one recording, if there are several."""
    if query_count > 1 and arguments.format in ("cue", "chapters", "labels"):
        raise SettingsError(f"--format {arguments.format} describes one recording, not several")
    if query_count > 1 and arguments.clock:
        raise SettingsError("--clock gives the start of one recording, not of several")


def source_of(arguments: Namespace) -> Source:
    """Return the station, the clock and the way to show paths that the arguments ask for."""
    clock = clock_from(arguments.clock) if arguments.clock else None
    return Source(arguments.station, clock, os.path.basename if arguments.no_paths else str)


def present(
    answers: Iterable[Answer],
    arguments: Namespace,
    query_count: int,
    differences: Callable[[], "Sequence[timechroma.Difference]"] = tuple,
) -> int:
    """Print the answers, write any report and sounds, and return the exit status.

    `differences` gives those that a report is to show.
    """
    style, source = arguments.format, source_of(arguments)
    writer = Rows(COPY_COLUMNS, style, path=source.path)
    all_answers: dict[str, list[Copy] | AudioError] = {}
    with FileWarnings() as warnings, ExitStack() as stack:
        stack.callback(writer.finish)  # What was found is shown, even if the library fails later.
        for query, copies in answers:
            all_answers[query] = copies
            if isinstance(copies, AudioError):
                print_message(f"error: {copies}")
                continue
            if style in ROW_FORMATS:
                for copy in copies:
                    writer.write({"query": query, **asdict(copy)})
            elif style not in ("usage", "log", "differences", *BENCHMARK_FORMATS):
                heading = f"{printable(source.path(query))}\n" if query_count > 1 else ""
                ending = "\n" if query_count > 1 else ""
                print(heading + _tracklist(query, copies, arguments), end=ending)
            if not copies and style not in ("jsonl", "csv", *BENCHMARK_FORMATS):
                print_message(f"{printable(query)}: no copy found")
    copies_by_query = {
        query: answer for query, answer in all_answers.items() if not isinstance(answer, AudioError)
    }
    long_enough = {
        query: without_short_plays(copies, arguments.min_seconds)
        for query, copies in copies_by_query.items()
    }
    if style in ("usage", "log"):
        _write_plays(long_enough, style, source)
    is_ambiguous = style in BENCHMARK_FORMATS and not _write_benchmark(copies_by_query, style)
    if arguments.report or arguments.listen:
        from timechroma.detector.reporting import report

        library = getattr(arguments, "library", None)
        if arguments.report:
            part = arguments.start, arguments.end
            page = report.page(
                all_answers | long_enough,
                library,
                part,
                warnings=warnings.for_file,
                source=source,
                differences=differences(),
            )
            write_text(arguments.report, page)
        if arguments.listen:
            report.write_sounds(copies_by_query, arguments.listen, library)
        for path in filter(None, (arguments.report, arguments.listen)):
            print_message(f"Wrote {printable(path)}")
    return int(len(copies_by_query) < len(all_answers) or is_ambiguous)


def _write_benchmark(copies_by_query: Mapping[str, Sequence[Copy]], form: str) -> bool:
    """Print the copies in a benchmark's format. Tell whether its names keep all files apart."""
    from timechroma.scoring.sheets import FORMS, in_form, namesakes  # This loads pandas.

    rows = (
        {"query": query, **asdict(copy)}
        for query, copies in copies_by_query.items()
        for copy in copies
    )
    csv.writer(sys.stdout).writerows([list(FORMS[form]), *(in_form(form, row) for row in rows)])
    songs = (copy.song for copies in copies_by_query.values() for copy in copies)
    clashes = [*namesakes(form, copies_by_query), *namesakes(form, songs)]
    for paths in clashes:
        names = " and ".join(map(printable, paths))
        print_message(
            f"error: {names} get one name in the format {form}; rename them, or use --format csv"
        )
    return not clashes


def _write_plays(copies_by_query: Mapping[str, Sequence[Copy]], style: str, source: Source) -> None:
    """Print the usage or the log as CSV, and say how many partial plays were left out."""
    all_plays = [
        (query, play) for query, copies in copies_by_query.items() for play in plays(copies)
    ]
    if style == "usage":
        columns = USAGE_COLUMNS
        rows = list(map(asdict, usage(copies_by_query)))
    else:
        columns = LOG_COLUMNS
        rows = [log_row(play, query, source) for query, play in all_plays if not play.partial]
    catalogue = [name for row in rows for name in row["catalogue"]]
    writer = Rows(columns, "csv", catalogue, source.path)
    for row in rows:
        writer.write(row)
    if partial_count := sum(play.partial for _, play in all_plays):
        print_message(
            f"{partial_count} left out, in which only a part of a song's sound is heard; "
            "see find's rows"
        )


def _tracklist(query: str, copies: list[Copy], arguments: Namespace) -> str:
    length = stated_seconds(query) if query != "-" and os.path.isfile(query) else 0
    end = min(length, arguments.end or float("inf"))
    options = {"style": arguments.format, "file": query, "start": arguments.start, "end": end}
    return timechroma.tracklist(without_short_plays(copies, arguments.min_seconds), **options)
