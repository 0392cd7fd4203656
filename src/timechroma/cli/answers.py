"""What `find` and `compare` found, in the chosen format and as evidence."""

from argparse import Namespace
from collections.abc import Iterable
from dataclasses import asdict, fields

import timechroma
from timechroma.audio.decoder import stated_seconds
from timechroma.cli.arguments import ROW_FORMATS
from timechroma.cli.output import Rows, say, write_all
from timechroma.common.names import printable
from timechroma.copies import Copy
from timechroma.errors import AudioError

COPY_COLUMNS = ["query", *(field.name for field in fields(Copy))]
Answer = tuple[str, list[Copy]] | AudioError


def present(answers: Iterable[Answer], arguments: Namespace, queries: int) -> int:
    """Returns the exit status."""
    style, found, status = arguments.format, {}, 0
    rows = Rows(COPY_COLUMNS, style)
    try:
        for answer in answers:
            if isinstance(answer, AudioError):
                say(f"error: {answer}")
                status = 1
                continue
            query, found[answer[0]] = answer
            if style in ROW_FORMATS:
                for copy in found[query]:
                    rows.write({"query": query, **asdict(copy)})
            elif style != "usage":
                heading = f"{printable(query)}\n" if queries > 1 else ""
                print(
                    heading + _tracklist(query, found[query], arguments), end="\n" * (queries > 1)
                )
            if not found[query] and style not in ("jsonl", "csv"):
                say(f"{printable(query)}: no copy found")
    finally:  # what was found is shown, even if the library fails later
        rows.finish()
    if style == "usage":
        write_all(timechroma.Usage, timechroma.usage(found), "csv")
    if arguments.report or arguments.listen:
        from timechroma.detector.evidence.report import write_evidence

        library = getattr(arguments, "library", None)
        write_evidence(found, page=arguments.report, sounds=arguments.listen, library=library)
        for path in filter(None, (arguments.report, arguments.listen)):
            say(f"Wrote {printable(path)}")
    return status


def _tracklist(query: str, copies: list[Copy], arguments: Namespace) -> str:
    end = min(0 if query == "-" else stated_seconds(query), arguments.end or float("inf"))
    options = {"style": arguments.format, "file": query, "start": arguments.start, "end": end}
    return timechroma.tracklist(copies, **options)
