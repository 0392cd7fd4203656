"""The page of --report and the files of --listen."""

import hashlib
import logging
import os
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from functools import cache, lru_cache, partial
from importlib.metadata import version
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from timechroma.common.files import atomic
from timechroma.common.names import printable
from timechroma.common.pages import data_url, fill
from timechroma.copies import Copy
from timechroma.detector.jobs.differences import Difference
from timechroma.detector.reporting import drawings, originals, peaks, stretches
from timechroma.detector.reporting.broadcast import Source
from timechroma.detector.reporting.plays import Play, covered, plays
from timechroma.detector.reporting.tracklists import clock, name_of
from timechroma.errors import AudioError, TimechromaError

log = logging.getLogger(__name__)

MOST_ILLUSTRATED = 200  # matches of a page; each adds about 0.1 MB
PAGE_SECONDS, FILE_SECONDS = 8, 20  # that are played, from the middle of a stretch
NO_SOURCE = Source()
Answers = Mapping[str, Sequence[Copy] | AudioError]  # by the query's path
Locate = Callable[[str], tuple[str, int | None]]


def page(
    answers: Answers,
    library: str | None,
    part: tuple[float, float | None] = (0, None),
    name: Callable[[str], str] | None = None,
    progress: Callable[[], object] = lambda: None,
    remarks: Callable[[str], Sequence[str]] = lambda query: (),
    source: Source = NO_SOURCE,
    differences: Sequence[Difference] | None = None,
) -> str:
    """`part` is what was searched of each file.

    `name` gives a query's name for readers, and `remarks` the warnings that its search gave.
    `differences` are those of the one query and its one song, if they are versions of each other.
    """
    locate, numbers = cache(partial(originals.locate, library=library)), count(1)
    peaks_of, checksum = lru_cache(8)(partial(peaks.of_song, library=library)), cache(_sha256)

    def shown(path: str) -> str:
        return printable(source.path(path))

    def cause(error: TimechromaError, path: str) -> str:
        return str(error).replace(printable(path), shown(path))

    def match(play: Play, heard: np.ndarray | None, seconds: float) -> dict[str, Any]:
        progress()
        row, number = play.longest, next(numbers)
        about: dict[str, Any] = {"number": number, "share": play.seconds / seconds}
        about |= {"play": play, "row": row, "name": name_of(play), "path": shown(row.song)}
        about["version"] = _version(row)
        about["others"] = [[name_of(Play([own])), *_version(own)] for own in play.others]
        try:
            about["checksum"] = checksum(locate(row.song)[0])
        except TimechromaError as error:
            about["lacking"] = cause(error, row.song)
        if number <= MOST_ILLUSTRATED and heard is not None:
            copy = stretches.middle(row, PAGE_SECONDS)
            original, sounds = _beside(copy, heard, locate)
            stored = peaks_of(row.song) if library or original is not None else peaks.NONE
            image = drawings.aligned(copy, heard, original, peaks.in_query(stored, copy))
            about |= {"image": data_url(image, "image/webp"), "shown": copy}
            about["sounds"] = [data_url(stretches.as_mp3(own), "audio/mpeg") for own in sounds]
        return about

    def about_file(query: str, answer: Sequence[Copy] | AudioError) -> dict[str, Any]:
        about: dict[str, Any] = {"name": (name or shown)(query), "matches": []}
        about["remarks"] = remarks(query)
        if isinstance(answer, AudioError):
            return about | {"error": str(answer).removeprefix(f"{printable(query)}: ")}
        if not (found := plays(answer)):
            return about
        middles = [stretches.middle(play.longest, PAGE_SECONDS) for play in found]
        pieces: Sequence[np.ndarray | None]
        try:
            about["checksum"] = checksum(query)
            pieces, seconds = stretches.of_query(query, middles)
        except AudioError as error:  # saved rows can outlast their recording, or be a stream's
            log.warning("the report has no sound and no pictures of %s", error)
            pieces, seconds = [None] * len(found), max(play.end for play in found)
            about["lacking"] = cause(error, query)
        about["seconds"] = seconds
        about["share"] = covered(span for play in found for span in play.spans) / seconds
        about["matches"] = [match(*own, seconds) for own in zip(found, pieces, strict=True)]
        if differences:
            image = drawings.side_by_side(query, found[0].longest, differences)
            about["differences_image"] = data_url(image, "image/webp")
        return about

    return fill(
        Path(__file__).with_suffix(".html"),
        files=[about_file(*own) for own in answers.items()],
        part=part,
        source=source,
        differences=differences,
        date=datetime.now().astimezone().strftime("%Y-%m-%d at %H:%M (UTC%z)"),
        version=version("timechroma"),
        clock=clock,
        in_words=in_words,
        tempo_in_words=tempo_in_words,
        pitch_in_words=pitch_in_words,
    )


def write_sounds(found: Mapping[str, Sequence[Copy]], folder: str, library: str | None) -> None:
    """A WAV for each row, numbered as the rows were printed."""
    locate, numbers = cache(partial(originals.locate, library=library)), count(1)
    Path(folder).mkdir(parents=True, exist_ok=True)
    for query, copies in found.items():
        shown = [stretches.middle(copy, FILE_SECONDS) for copy in copies]
        for copy, heard in zip(shown, stretches.of_query(query, shown)[0], strict=True):
            with atomic(os.path.join(folder, f"row-{next(numbers):03}.wav")) as scratch:
                scratch.write_bytes(stretches.as_wav(_beside(copy, heard, locate)[1]))


def in_words(copy: Copy) -> str:
    changes = tempo_in_words(copy), pitch_in_words(copy), "backwards" * copy.reversed
    return " and ".join(filter(None, changes))


def tempo_in_words(copy: Copy) -> str:
    """Empty if it is unchanged."""
    percent = round(100 * (copy.tempo - 1), 1)
    return f"{abs(percent):g}% {'faster' if percent > 0 else 'slower'}" * (abs(percent) > 0.1)


def pitch_in_words(copy: Copy) -> str:
    """Empty if it is unchanged."""
    semitones = round(copy.pitch_semitones, 1)
    unit = "semitone" if abs(semitones) == 1 else "semitones"
    words = f"{abs(semitones):g} {unit} {'higher' if semitones > 0 else 'lower'}"
    return words * (abs(semitones) > 0.1)


def _beside(
    copy: Copy, heard: np.ndarray, locate: Locate
) -> tuple[np.ndarray | None, list[np.ndarray]]:
    """The original's stretch, and the sounds to play: the query, and the original changed alike."""
    try:
        path, track = locate(copy.song)
        original = stretches.cut(path, [(copy.song_start, copy.song_end)], track)[0][0]
        return original, [heard, stretches.changed(original, copy, len(heard))]
    except TimechromaError as error:
        _warn_once(str(error))
        return None, [heard]


@lru_cache(maxsize=256)
def _warn_once(cause: str) -> None:
    log.warning("the original cannot be played: %s", cause)


def _version(row: Copy) -> list[str]:
    """What tells a recording from others of its title."""
    return [*filter(None, (row.album, row.isrc)), printable(Path(row.song).name)]


def _sha256(path: str) -> str:
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise AudioError(f"{printable(path)}: {error.strerror}") from error
