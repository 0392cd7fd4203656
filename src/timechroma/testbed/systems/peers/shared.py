"""The adapters share these steps: choosing a peer's command for each query, and calling it."""

import os
import shlex
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import Enum, auto
from pathlib import Path

from timechroma.audio.decoder import stated_seconds
from timechroma.common.measure import measure
from timechroma.errors import ToolError
from timechroma.testbed.systems.programs import report_usage, write_listing
from timechroma.testbed.systems.registry import Row

MAX_CLIP_SECONDS = 30  # A longer query is a recording, which may hold many songs.
MAX_GUESSES = 10


class Task(Enum):
    INDEX = auto()
    CLIPS = auto()  # The peer's command for a clip.
    RECORDINGS = auto()  # Its command for a long recording.
    GUESSES = auto()  # Its command for a clip, with its limits loosened.


def answers_and_guesses(
    queries: Sequence[str], ask: Callable[[Task, Sequence[str]], Iterable[Row]]
) -> Iterator[Row]:
    """Yield a peer's answers, and then its guesses for the clips."""
    is_recording = {query: stated_seconds(query) > MAX_CLIP_SECONDS for query in queries}
    clips = [query for query in queries if not is_recording[query]]
    recordings = [query for query in queries if is_recording[query]]
    for task, files in ((Task.CLIPS, clips), (Task.RECORDINGS, recordings), (Task.GUESSES, clips)):
        for row in ask(task, files) if files else ():
            yield {**row, "guess": task is Task.GUESSES}


def times(
    query_span: Iterable[float], song_span: Iterable[float], piece_start: float = 0
) -> dict[str, float]:
    """Return a row's times. `query_span` counts from the second `piece_start` of the query."""
    seconds = (*(piece_start + time for time in query_span), *song_span)
    names = ("query_start", "query_end", "song_start", "song_end")
    return {name: round(max(0, time), 3) for name, time in zip(names, seconds, strict=True)}


def call(
    task: Task, command: str, words: Sequence[str], files: Sequence[str], **environment: str
) -> str:
    """Run a peer on a list of files, and return what it printed. Raises ToolError.

    Its costs are the system's, unless it only guesses, which no user would have it do.
    """
    with tempfile.TemporaryDirectory() as scratch, Path(scratch, "output").open("w+b") as output:
        argv = [*shlex.split(command), *words, write_listing(files, scratch)]
        try:
            usage = measure(argv, stdout=output, env=os.environ | environment)
        except OSError as error:
            cause = f"{argv[0]}: {error.strerror}; give its command under programs"
            raise ToolError(cause) from error
        if usage["status"]:
            raise ToolError(f"{argv[0]} ended with status {usage['status']:g}")
        if task is not Task.GUESSES:
            report_usage(usage)
        output.seek(0)
        return os.fsdecode(output.read())
