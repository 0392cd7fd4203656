"""Each command has one function here, which returns the exit status."""

import os
import sys
from argparse import Namespace
from collections import Counter
from dataclasses import asdict
from importlib.util import find_spec
from itertools import chain
from pathlib import Path

import timechroma
from timechroma.audio.folders import list_audio
from timechroma.audio.process import start_early
from timechroma.cli.answers import Answer, check_queries, present
from timechroma.cli.columns import DUPLICATE_COLUMNS, DUPLICATE_TABLE_COLUMNS
from timechroma.cli.output import IndexBar, Rows, print_message, progress, write_all
from timechroma.cli.saved_rows import read_rows
from timechroma.cli.search_state import SearchState
from timechroma.cli.sources import source_of, with_files_between
from timechroma.cli.streams import monitor
from timechroma.common.names import on_disk, printable
from timechroma.common.parallel import ordered_map, usable_cores
from timechroma.errors import AudioError, LibraryError, SettingsError, ToolError


def add(arguments: Namespace) -> int:
    listing = list_audio(arguments.audio, arguments.exclude)
    for error in listing.errors:
        print_message(f"error: {error}")
    with (
        timechroma.Library(
            arguments.library, create=True, threads=arguments.threads, indexing=IndexBar()
        ) as library,
        progress(len(listing.files), "file") as advance,
    ):

        def on_addition(addition: "timechroma.Addition") -> None:
            if addition.outcome == "failed":
                print_message(f"error: {addition.detail}")
            elif addition.outcome == "duplicate":
                print_message(
                    f"{printable(addition.song)}: already stored as {printable(addition.detail)}"
                )
            elif addition.outcome in ("replaced", "moved"):
                print_message(f"{printable(addition.song)}: {addition.outcome}")
            advance(1)

        additions = library.add(*listing.files, progress=on_addition, track=arguments.track)
        counts = Counter(str(addition.outcome) for addition in additions)
        for path in library.prune(*arguments.audio) if arguments.prune else []:
            print_message(f"{printable(path)}: pruned")
            counts["pruned"] += 1
    wording = {"unchanged": "already stored", "duplicate": "duplicate, stored once"}
    parts = [f"{count} {wording.get(outcome, outcome)}" for outcome, count in counts.items()]
    skipped = (
        [f"{listing.skipped} skipped (not audio, excluded, or seen before)"]
        if listing.skipped
        else []
    )
    print_message(", ".join([*(parts or ["no audio files found"]), *skipped]))
    return int(bool(counts["failed"] or listing.errors))


def find(arguments: Namespace) -> int:
    _check_report_path(arguments)
    start_early()
    if "-" in arguments.queries:
        return monitor(arguments, _search_options(arguments))
    if arguments.live:
        raise SettingsError("--live is for a stream; give - as the query")
    listing = list_audio(arguments.queries)
    if listing.skipped:
        print_message(f"{listing.skipped} skipped (not audio, or seen before)")
    check_queries(arguments, len(listing.files))
    source = source_of(arguments, listing.files)
    files, options, state = listing.files, _search_options(arguments), None
    if arguments.only_new:
        with timechroma.Library(arguments.library) as library:
            digests = [entry.digest for entry in library.store.entries()]
        state = SearchState(arguments.only_new, digests, options)
        files = list(filter(state.is_new, files))
        print_message(f"{len(files)} new, {len(listing.files) - len(files)} searched before")
    cores, searched_files = arguments.threads or usable_cores(), list[str]()
    parallel_files = max(1, min(cores, len(files)))
    with timechroma.Library(
        arguments.library, threads=max(1, cores // parallel_files), indexing=IndexBar()
    ) as library:

        def answer(query: str) -> Answer:
            try:
                copies = library.find(query, progress=advance, **options)
            except AudioError as error:
                return query, error
            searched_files.append(query)
            return query, copies

        with progress(None, " s of audio") as advance:
            unread = [(str(error).partition(": ")[0], error) for error in listing.errors]
            answers = chain(unread, ordered_map(answer, files, parallel_files))
            status = present(answers, arguments, source, len(listing.files))
    if state:
        sys.stdout.flush()  # A file counts as searched only once its rows are out.
        state.save(searched_files)
    return status


def export(arguments: Namespace) -> int:
    _check_report_path(arguments)
    if arguments.library:
        timechroma.Library(arguments.library).close()  # A wrong library fails before any output.
    copies_by_query = read_rows(arguments.rows)
    check_queries(arguments, len(copies_by_query))
    queries = list(copies_by_query)
    source = source_of(arguments, with_files_between(queries) if arguments.clock else queries)
    return present(copies_by_query.items(), arguments, source, len(copies_by_query))


def score(arguments: Namespace) -> int:
    from timechroma.cli.scores import print_scores

    print_scores(arguments)
    return 0


def tag(arguments: Namespace) -> int:
    with timechroma.Library(arguments.library) as library:
        songs, unmatched = library.tag(arguments.catalogue)
    sheet = printable(arguments.catalogue)
    for number, name in unmatched.items():
        cause = printable(name) or "its columns path and isrc are empty or absent"
        print_message(f"{sheet}: line {number} matches no single song: {cause}")
    note = f", {len(unmatched)} lines unmatched" if unmatched else ""
    print_message(f"{len(songs)} songs tagged{note}")
    return int(bool(unmatched))


def merge(arguments: Namespace) -> int:
    from timechroma.detector.extraction.model import default_model
    from timechroma.detector.storage.database.connection import DATABASE
    from timechroma.detector.storage.database.merging import check_merge

    # A refusal must not leave a new library behind.
    if not Path(on_disk(arguments.target), DATABASE).exists():
        sources = [Path(on_disk(source)) for source in arguments.sources]
        check_merge(default_model(), sources, replace=arguments.replace)
    with timechroma.Library(arguments.target, create=True, indexing=IndexBar()) as library:
        before = len(library.songs())
        library.merge(*arguments.sources, replace=arguments.replace)
        after = len(library.songs())
        print_message(f"{after - before} songs added; it now holds {after}")
    return 0


def compare(arguments: Namespace) -> int:
    _check_report_path(arguments)
    from timechroma.cli.comparing import present_comparison

    return present_comparison(arguments, _search_options(arguments))


def list_songs(arguments: Namespace) -> int:
    with timechroma.Library(arguments.library) as library:
        songs = library.songs()
    write_all(timechroma.StoredSong, songs, arguments.format)
    return 0


def duplicates(arguments: Namespace) -> int:
    from timechroma.detector.jobs.duplicates import groups

    with (
        timechroma.Library(
            arguments.library, threads=arguments.threads, indexing=IndexBar()
        ) as library,
        progress(len(library.songs()), "song") as advance,
    ):
        pairs = library.duplicates(progress=advance)
    is_table = arguments.format == "table"
    writer = Rows(DUPLICATE_TABLE_COLUMNS if is_table else DUPLICATE_COLUMNS, arguments.format)
    for number, group in enumerate(groups(pairs), 1):
        for pair in group:
            writer.write({"group": number, **asdict(pair)})
    writer.finish()
    if is_table and not pairs:
        print_message("no duplicates found")
    return 0


def repeats(arguments: Namespace) -> int:
    listing, errors = list_audio(arguments.audio), []

    def on_error(error: AudioError) -> None:
        print_message(f"error: {error}")
        errors.append(error)

    with progress(2 * len(listing.files), "step") as advance:
        options = {"shortest": arguments.shortest, "threads": arguments.threads}
        occurrences = timechroma.repeats(
            *arguments.audio, **options, progress=advance, on_error=on_error
        )
    write_all(timechroma.Repeat, occurrences, arguments.format)
    if arguments.format == "table" and not occurrences:
        print_message("no repeats found")
    return int(bool(errors))


def move(arguments: Namespace) -> int:
    with timechroma.Library(arguments.library) as library:
        paths = library.move(arguments.old, arguments.new)
    missing = sum(not os.path.exists(path) for path in paths)
    note = f"; {missing} of them are in neither folder" if missing else ""
    print_message(f"{len(paths)} moved{note}")
    return 0


def check(arguments: Namespace) -> int:
    problems = []
    if arguments.repair:
        problems += timechroma.Library.repair(arguments.library, indexing=IndexBar())
    with timechroma.Library(arguments.library) as library, progress(None, " songs") as advance:
        problems += library.check(progress=advance)
    write_all(timechroma.Problem, problems, arguments.format)
    counts = Counter(problem.problem for problem in problems)
    print_message(", ".join(f"{count} {kind}" for kind, count in counts.items()) or "all is well")
    return int(bool(counts.keys() & {"damaged", "lost", "untagged"}))


def remove(arguments: Namespace) -> int:
    status = 0
    with timechroma.Library(arguments.library) as library:
        for song in arguments.songs:
            try:
                for path in library.remove(song):
                    print_message(f"{printable(path)}: removed")
            except LibraryError as error:
                print_message(f"error: {error}")
                status = 1
    return status


def serve(arguments: Namespace) -> int:
    if not all(map(find_spec, ("fastapi", "uvicorn", "python_multipart"))):
        raise ToolError(
            "serve needs the extra serve: run pip install 'timechroma[serve]', "
            "or in a checkout pip install '.[serve]'"
        )
    from timechroma.server.running import serve

    names = "host", "port", "token", "threads", "queue", "megabytes"
    serve(arguments.library, **{name: getattr(arguments, name) for name in names})
    return 0


def reproduce(arguments: Namespace) -> int:
    from timechroma.orchestration.launch import launch

    return launch(arguments.rest, songs=arguments.songs, folder=arguments.out)


def _search_options(arguments: Namespace) -> dict:
    threshold = {"threshold": arguments.threshold} if arguments.threshold else {}
    names = "track", "start", "end", "all_positions", "effort"
    return {name: getattr(arguments, name) for name in names if name in arguments} | threshold


def _check_report_path(arguments: Namespace) -> None:
    """Refuse to overwrite a file that is not HTML.

    `--report song.mp3 query.mp3` is an easy slip, and must not cost the song.
    """
    path = arguments.report
    if path and os.path.lexists(path) and not path.lower().endswith((".html", ".htm")):
        raise SettingsError(f"--report: {printable(path)} exists and is not an .html file")
