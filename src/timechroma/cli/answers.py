"""Present what `find` and `compare` found, in the chosen format and as evidence."""

import csv
import os
import sys
from argparse import Namespace
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from itertools import chain

import timechroma
from timechroma.audio.decoder import stated_seconds
from timechroma.cli.arguments import BENCHMARK_FORMATS, ROW_FORMATS
from timechroma.cli.columns import LOG_COLUMNS, USAGE_COLUMNS
from timechroma.cli.output import Rows, print_message
from timechroma.common.file_warnings import FileWarnings
from timechroma.common.files import write_text
from timechroma.common.names import printable
from timechroma.copies import Copy
from timechroma.detector.reporting.broadcast import Source, log_row
from timechroma.detector.reporting.consecutive import JoinedPlay, plays_across_files
from timechroma.detector.reporting.plays import Play
from timechroma.detector.reporting.rows import COPY_COLUMNS
from timechroma.detector.reporting.tracklists import format_time
from timechroma.detector.reporting.usage import add_up
from timechroma.errors import AudioError, SettingsError

Answer = tuple[str, list[Copy] | AudioError]


def check_queries(arguments: Namespace, query_count: int) -> None:
    """Refuse a format that describes one recording, if there are several."""
    if query_count > 1 and arguments.format in ("cue", "chapters", "labels"):
        raise SettingsError(f"--format {arguments.format} describes one recording, not several")


def present(
    answers: Iterable[Answer],
    arguments: Namespace,
    source: Source,
    query_count: int,
    differences: Callable[[], "Sequence[timechroma.Difference]"] = tuple,
) -> int:
    """Print the answers, write any report and sounds, and return the exit status.

    `differences` gives those that a report is to show.
    """
    style = arguments.format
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
                    writer.write({"query": query, **vars(copy)})
            elif style not in ("usage", "log", "differences", *BENCHMARK_FORMATS):
                heading = f"{printable(source.path(query))}\n" if query_count > 1 else ""
                ending = "\n" if query_count > 1 else ""
                print(heading + _tracklist(query, copies, arguments), end=ending)
            if not copies and style not in ("jsonl", "csv", *BENCHMARK_FORMATS):
                print_message(f"{printable(query)}: no copy found")
    copies_by_query = {
        query: answer for query, answer in all_answers.items() if not isinstance(answer, AudioError)
    }
    shown_answers = all_answers
    if style in ("usage", "log") or (arguments.report and arguments.min_seconds):
        # A file that cannot be read still stands between its neighbours.
        all_plays = plays_across_files(
            {query: copies_by_query.get(query, []) for query in all_answers}
        )
        if style in ("usage", "log"):
            _write_plays(all_plays, arguments, source)
        if arguments.min_seconds:
            long_rows = _rows_of_long_plays(all_plays, arguments.min_seconds)
            shown_answers = all_answers | {query: long_rows[query] for query in copies_by_query}
    is_ambiguous = style in BENCHMARK_FORMATS and not _write_benchmark(copies_by_query, style)
    if arguments.report or arguments.listen:
        from timechroma.detector.reporting import report

        library = getattr(arguments, "library", None)
        if arguments.report:
            part = arguments.start, arguments.end
            page = report.page(
                shown_answers,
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
        {"query": query, **vars(copy)}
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


def _write_plays(all_plays: Iterable[JoinedPlay], arguments: Namespace, source: Source) -> None:
    """Print the usage or the log as CSV, and name each play that is left out."""
    counted = []
    for joined in all_plays:
        if joined.play.may_be_sample or joined.play.seconds < arguments.min_seconds:
            name_left_out(joined.play, joined.query, source)
        else:
            counted.append(joined)
    if arguments.format == "usage":
        columns, totals = USAGE_COLUMNS, add_up(joined.play for joined in counted)
        rows = [vars(total) | {"station": source.station} for total in totals]
    else:
        columns = LOG_COLUMNS
        rows = [log_row(joined.play, joined.query, source) for joined in counted]
    catalogue = [name for row in rows for name in row["catalogue"]]
    writer = Rows(columns, "csv", catalogue, source.path)
    for row in rows:
        writer.write(row)


def name_left_out(play: Play, query: str, source: Source) -> None:
    """Say which play a log or the usage lacks, and why."""
    reason = "shorter than --min-seconds"
    if play.may_be_sample:
        reason = "only a part of its sound, which may be a shared loop or sample"
    print_message(
        f"{printable(source.path(query))}: left out {printable(source.path(play.song))} "
        f"from {format_time(play.start)} to {format_time(play.end)}: {reason}"
    )


def _rows_of_long_plays(
    all_plays: Iterable[JoinedPlay], min_seconds: float
) -> defaultdict[str, list[Copy]]:
    """Return each query's rows of the plays that are heard for at least `min_seconds`."""
    rows = defaultdict[str, list[Copy]](list)
    for joined in all_plays:
        for query, part in joined.parts if joined.play.seconds >= min_seconds else ():
            rows[query] += chain.from_iterable(part.versions.values())
    return rows


def _tracklist(query: str, copies: list[Copy], arguments: Namespace) -> str:
    length = stated_seconds(query) if query != "-" and os.path.isfile(query) else 0
    end = min(length, arguments.end or float("inf"))
    options = {"style": arguments.format, "file": query, "start": arguments.start, "end": end}
    if arguments.min_seconds:
        copies = _rows_of_long_plays(plays_across_files({query: copies}), arguments.min_seconds)[
            query
        ]
    return timechroma.tracklist(copies, **options)
