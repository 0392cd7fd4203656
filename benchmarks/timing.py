"""These functions run and time commands. Every timing is a ratio within one run."""

import os
import subprocess
import sys
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np

import timechroma
from timechroma.audio import programs
from timechroma.audio.decoder import stream_audio
from timechroma.common.measure import measure
from timechroma.common.parallel import ordered_map

COMMAND = [sys.executable, "-m", "timechroma"]
MAX_REFUSED_FILES = 3


def timed(action: Callable[[], object]) -> float:
    """Return the seconds that an action takes."""
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def run_quietly(*command: object) -> None:
    """Run a command, and drop its output. Raise ToolError if it fails."""
    done = subprocess.run(
        list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    )
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise timechroma.ToolError(f"{command[0]} failed with status {done.returncode}: {cause}")


def measure_command(
    *arguments: object, output: Path = Path(os.devnull), piped: str = os.devnull
) -> dict[str, float]:
    """Run a timechroma command with the file `piped` as input, and return its time and memory."""
    with output.open("w") as file, subprocess.Popen(["cat", piped], stdout=subprocess.PIPE) as cat:
        measured = measure([*COMMAND, *map(str, arguments)], stdin=cat.stdout, stdout=file)
    if measured["status"]:
        raise timechroma.TimechromaError(f"timechroma {arguments[0]} failed")
    return measured


def command_seconds(*arguments: object) -> float:
    """Return the seconds that a timechroma command takes."""
    return measure_command(*arguments)["wall_seconds"]


def each_file(command: Callable[[str], list], files: Sequence[str], cores: int) -> float:
    """Return the seconds that a command takes for all the files.

    Each program keeps to one core, because ffmpeg's threads are slower across cores. ffmpeg refuses
    three of the corpus's Oggs, which flatters it a little. More failures raise ToolError.
    """
    failures: list[timechroma.ToolError] = []

    def run(file: str) -> None:
        try:
            run_quietly(*command(file))
        except timechroma.ToolError as error:
            failures.append(error)

    done = ordered_map(run, files, cores, ahead=999, pin=True)
    seconds = timed(lambda: list(done))
    if len(failures) > min(MAX_REFUSED_FILES, len(files) // 2):
        raise failures[0]
    return seconds


def in_turn(*timings: Callable[[], float], rounds: int) -> np.ndarray:
    """Return each timing's median in seconds, with shape (timings,).

    Taking turns spreads a shared machine's slow spells over all timings.
    """
    return np.median([[timing() for timing in timings] for _ in range(rounds)], axis=0)


def floor(files: Sequence[str], cores: int) -> float:
    """Return the seconds that the machine's fastest decoder needs for mono audio at our rate."""

    def with_program(program: str) -> float:
        options = "-vn", "-ac", 1, "-ar", 8820, "-f", "null", "-"
        return each_file(lambda file: [program, "-nostdin", "-i", file, *options], files, cores)

    decoded = ordered_map(lambda file: deque(stream_audio(file), 0), files, cores, ahead=999)
    programs_here = {programs.ffmpeg(), programs.bundled_ffmpeg()}
    return min(timed(lambda: list(decoded)), *map(with_program, programs_here))


@contextmanager
def one_core() -> Iterator[None]:
    """Keep this process and its new children on one core."""
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


@contextmanager
def serving(library: Path) -> Iterator[Callable[[str], float]]:
    """Yield a function that times the search of a file by a server on loopback."""
    command = [*COMMAND, "serve", str(library), "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = urlsplit(next(server.stdout or iter(())))
            token = os.environ.get("TIMECHROMA_TOKEN") or address.query.removeprefix("token=")
            headers = {"Authorization": f"Bearer {token}"}

            def post(file: str) -> None:
                with closing(HTTPConnection(address.netloc)) as connection:
                    connection.request("POST", "/find", Path(file).read_bytes(), headers)
                    if b'"song"' not in connection.getresponse().read():
                        raise timechroma.TimechromaError("the server found no song in the clip")

            yield lambda file: timed(lambda: post(file))
        finally:
            server.terminate()


def megabytes(folder: Path) -> float:
    return sum(file.stat().st_size for file in folder.iterdir()) / 1e6
