"""One function per command. Each returns the exit status."""

import os
from argparse import Namespace
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, fields

import timechroma
from timechroma.audio.folders import list_audio
from timechroma.cli.output import Rows, progress, say
from timechroma.common.names import printable
from timechroma.common.parallel import ordered_map, usable_cores
from timechroma.copies import Copy
from timechroma.errors import AudioError, LibraryError, SettingsError

COPY_COLUMNS = ["query", *(field.name for field in fields(Copy))]
Answer = tuple[str, list[Copy]] | AudioError


def add(arguments: Namespace) -> int:
    listing = list_audio(arguments.audio, arguments.exclude)
    for error in listing.errors:
        say(f"error: {error}")
    with (
        timechroma.Library(arguments.library, create=True, threads=arguments.threads) as library,
        progress(len(listing.files), "file") as advance,
    ):

        def tell(addition: "timechroma.Addition") -> None:
            if addition.outcome == "failed":
                say(f"error: {addition.detail}")
            elif addition.outcome == "duplicate":
                say(f"{printable(addition.song)}: already stored as {printable(addition.detail)}")
            elif addition.outcome in ("replaced", "moved"):
                say(f"{printable(addition.song)}: {addition.outcome}")
            advance(1)

        additions = library.add(*listing.files, progress=tell, track=arguments.track)
        counts = Counter(str(addition.outcome) for addition in additions)
        for path in library.prune(*arguments.audio) if arguments.prune else []:
            say(f"{printable(path)}: pruned")
            counts["pruned"] += 1
    wording = {"unchanged": "already stored", "duplicate": "duplicate, stored once"}
    parts = [f"{count} {wording.get(outcome, outcome)}" for outcome, count in counts.items()]
    skipped = (
        [f"{listing.skipped} skipped (not audio, excluded, or seen before)"]
        if listing.skipped
        else []
    )
    say(", ".join([*(parts or ["no audio files found"]), *skipped]))
    return int(bool(counts["failed"] or listing.errors))


def find(arguments: Namespace) -> int:
    _check_report_path(arguments)
    listing = list_audio(arguments.queries)
    if listing.skipped:
        say(f"{listing.skipped} skipped (not audio, or seen before)")
    cores = arguments.threads or usable_cores()
    at_once = max(1, min(cores, len(listing.files)))
    with timechroma.Library(arguments.library, threads=max(1, cores // at_once)) as library:

        def answer(query: str) -> Answer:
            try:
                return query, library.find(query, progress=advance, **_search_options(arguments))
            except AudioError as error:
                return error

        with progress(None, " s of audio") as advance:
            answers = ordered_map(answer, listing.files, at_once)
            return _present((a for part in (listing.errors, answers) for a in part), arguments)


def compare(arguments: Namespace) -> int:
    _check_report_path(arguments)
    copies = timechroma.compare(arguments.original, arguments.query, **_search_options(arguments))
    return _present([(arguments.query, copies)], arguments)


def list_songs(arguments: Namespace) -> int:
    with timechroma.Library(arguments.library) as library:
        songs = library.songs()
    rows = Rows([field.name for field in fields(timechroma.StoredSong)], arguments.format)
    for song in songs:
        rows.write(asdict(song))
    rows.finish()
    return 0


def remove(arguments: Namespace) -> int:
    status = 0
    with timechroma.Library(arguments.library) as library:
        for song in arguments.songs:
            try:
                for path in library.remove(song):
                    say(f"{printable(path)}: removed")
            except LibraryError as error:
                say(f"error: {error}")
                status = 1
    return status


def reproduce(arguments: Namespace) -> int:
    from timechroma.orchestration.launch import launch

    return launch(arguments.rest, songs=arguments.songs, folder=arguments.out)


def _present(answers: Iterable[Answer], arguments: Namespace) -> int:
    rows, found, status = Rows(COPY_COLUMNS, arguments.format), {}, 0
    for answer in answers:
        if isinstance(answer, AudioError):
            say(f"error: {answer}")
            status = 1
            continue
        query, found[answer[0]] = answer
        for copy in found[query]:
            rows.write({"query": query, **asdict(copy)})
        if not found[query] and arguments.format == "table":
            say(f"{printable(query)}: no copy found")
    rows.finish()
    if arguments.report or arguments.listen:
        from timechroma.detector.evidence.report import write_evidence

        library = getattr(arguments, "library", None)
        write_evidence(found, page=arguments.report, sounds=arguments.listen, library=library)
        for path in filter(None, (arguments.report, arguments.listen)):
            say(f"Wrote {printable(path)}")
    return status


def _search_options(arguments: Namespace) -> dict:
    threshold = {"threshold": arguments.threshold} if arguments.threshold else {}
    return {"track": arguments.track, **threshold}


def _check_report_path(arguments: Namespace) -> None:
    """`--report song.mp3 query.mp3` is an easy slip, and must not cost the song."""
    path = arguments.report
    if path and os.path.lexists(path) and not path.lower().endswith((".html", ".htm")):
        raise SettingsError(f"--report: {printable(path)} exists and is not an .html file")
