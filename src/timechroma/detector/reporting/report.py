"""Write the page of --report and the files of --listen."""

import hashlib
import logging
import os
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from functools import cache, lru_cache, partial
from importlib.metadata import version
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from timechroma.common.files import atomic
from timechroma.common.names import on_disk, printable
from timechroma.common.pages import data_url, fill
from timechroma.copies import Copy
from timechroma.detector.jobs.differences import Difference
from timechroma.detector.reporting import drawings, originals, peaks, stretches
from timechroma.detector.reporting.broadcast import Source
from timechroma.detector.reporting.originals import Original
from timechroma.detector.reporting.plays import Play, covered_seconds, plays
from timechroma.detector.reporting.tracklists import format_time, name_of
from timechroma.errors import AudioError, TimechromaError

log = logging.getLogger(__name__)

MAX_ILLUSTRATED_MATCHES = 200  # Each illustrated match adds about 0.1 MB to a page.
PAGE_SECONDS, FILE_SECONDS = 8, 20  # So much is played, from the middle of a stretch.
NO_SOURCE = Source()
Answers = Mapping[str, Sequence[Copy] | AudioError]  # The key is the query's path.


def page(
    answers: Answers,
    library: str | None,
    part: tuple[float, float | None] = (0, None),
    name: Callable[[str], str] | None = None,
    progress: Callable[[], object] = lambda: None,
    warnings: Callable[[str], Sequence[str]] = lambda query: (),
    source: Source = NO_SOURCE,
    differences: Sequence[Difference] | None = None,
) -> str:
    """Return the report's HTML. It is made to be sent away, so it names files without folders.

    `part` has the start and end in seconds of what was searched of each file. `name` gives a
    query's name for readers, and `warnings` those that its search gave. `differences` are those of
    the one query and its one song, if they are versions of each other.
    """
    original_of, numbers, name_counts = _original_finder(library), count(1), Counter[str]()
    peaks_of, checksum = lru_cache(8)(partial(peaks.of_song, library=library)), cache(_sha256)

    def describe_match(
        play: Play, query_samples: np.ndarray | None, query_seconds: float
    ) -> dict[str, Any]:
        """Describe a play. `query_samples`, shape (samples,), is the middle of its longest row."""
        progress()
        row, number = play.longest, next(numbers)
        details: dict[str, Any] = {"number": number, "share": play.seconds / query_seconds}
        details |= {"play": play, "row": row, "name": name_of(play), "path": _file_name(row.song)}
        details["version"] = _version_labels(row)
        details["others"] = [
            [name_of(Play([other])), *_version_labels(other)] for other in play.others
        ]
        found = original_of(row.song, row.song_digest)
        if original := found if isinstance(found, Original) else None:
            details["checksum"] = checksum(original.path)
        else:
            details["missing_cause"] = _without_folders(str(found))
            details["is_gone"] = not os.path.exists(on_disk(row.song))
        if number <= MAX_ILLUSTRATED_MATCHES and query_samples is not None:
            copy = stretches.middle(row, PAGE_SECONDS)
            stretch, sounds = _stretch_and_sounds(copy, query_samples, original)
            song_peaks = peaks_of(row.song_digest, None if stretch is None else original)
            image = drawings.aligned(copy, query_samples, stretch, peaks.in_query(song_peaks, copy))
            details |= {"image": data_url(image, "image/webp"), "pictured": copy}
            details["sounds"] = [
                data_url(stretches.as_mp3(sound), "audio/mpeg") for sound in sounds
            ]
        return details

    def describe_file(query: str, answer: Sequence[Copy] | AudioError) -> dict[str, Any]:
        name_counts[shown_name := (name or _file_name)(query)] += 1
        if name_counts[shown_name] > 1:
            shown_name += f" ({name_counts[shown_name]})"
        details: dict[str, Any] = {"name": shown_name, "matches": []}
        details["warnings"] = warnings(query)
        details["start"] = source.file_starts.get(query, 0)
        if isinstance(answer, AudioError):
            cause = _without_folders(str(answer).replace(f"{printable(query)}: ", ""))
            return details | {"error": cause}
        if not (file_plays := plays(answer)):
            return details
        middles = [stretches.middle(play.longest, PAGE_SECONDS) for play in file_plays]
        pieces: Sequence[np.ndarray | None]
        try:
            for digest in {copy.query_digest for copy in answer}:
                path = originals.verified(query, digest).path
            pieces, seconds = stretches.cut_query(path, middles)
            details["checksum"] = checksum(path)
        except AudioError as error:  # Saved rows can outlast their recording, or be a stream's.
            log.warning("the report has no sound and no pictures of %s", error)
            pieces, seconds = [None] * len(file_plays), max(play.end for play in file_plays)
            details["missing_cause"] = _without_folders(str(error))
        details["seconds"] = seconds
        details["share"] = (
            covered_seconds(span for play in file_plays for span in play.spans) / seconds
        )
        details["matches"] = [
            describe_match(play, piece, seconds)
            for play, piece in zip(file_plays, pieces, strict=True)
        ]
        if differences:
            image = drawings.side_by_side(query, file_plays[0].longest, differences)
            details["differences_image"] = data_url(image, "image/webp")
        return details

    return fill(
        Path(__file__).with_suffix(".html"),
        files=[describe_file(query, answer) for query, answer in answers.items()],
        part=part,
        source=source,
        differences=differences,
        max_illustrated=MAX_ILLUSTRATED_MATCHES,
        date=datetime.now().astimezone().strftime("%Y-%m-%d at %H:%M (UTC%z)"),
        version=version("timechroma"),
        format_time=format_time,
        in_words=in_words,
        tempo_in_words=tempo_in_words,
        pitch_in_words=pitch_in_words,
    )


def write_sounds(
    copies_by_query: Mapping[str, Sequence[Copy]], folder: str, library: str | None
) -> None:
    """Write a WAV for each row, numbered as the rows were printed."""
    original_of, numbers = _original_finder(library), count(1)
    Path(folder).mkdir(parents=True, exist_ok=True)
    for query, copies in copies_by_query.items():
        middles = [stretches.middle(copy, FILE_SECONDS) for copy in copies]
        pieces, _ = stretches.cut_query(query, middles)
        for copy, piece in zip(middles, pieces, strict=True):
            found = original_of(copy.song, copy.song_digest)
            original = found if isinstance(found, Original) else None
            with atomic(os.path.join(folder, f"row-{next(numbers):03}.wav")) as scratch:
                scratch.write_bytes(stretches.as_wav(_stretch_and_sounds(copy, piece, original)[1]))


def in_words(copy: Copy) -> str:
    """Describe how a copy was changed, or return an empty text if it was not."""
    changes = tempo_in_words(copy), pitch_in_words(copy), "backwards" if copy.reversed else ""
    return " and ".join(filter(None, changes))


def tempo_in_words(copy: Copy) -> str:
    """Describe a copy's change of tempo, or return an empty text if there is none."""
    percent = round(100 * (copy.tempo - 1), 1)
    words = f"{abs(percent):g}% {'faster' if percent > 0 else 'slower'}"
    return words if abs(percent) > 0.1 else ""


def pitch_in_words(copy: Copy) -> str:
    """Describe a copy's change of pitch, or return an empty text if there is none."""
    semitones = round(copy.pitch_semitones, 1)
    unit = "semitone" if abs(semitones) == 1 else "semitones"
    words = f"{abs(semitones):g} {unit} {'higher' if semitones > 0 else 'lower'}"
    return words if abs(semitones) > 0.1 else ""


def _original_finder(library: str | None) -> Callable[[str, str], Original | TimechromaError]:
    """Return a function that gives the original of a song and a digest, or why there is none."""

    @cache
    def original_of(song: str, digest: str) -> Original | TimechromaError:
        try:
            return originals.locate(song, digest, library)
        except TimechromaError as error:
            _warn_once(str(error))
            return error

    return original_of


def _stretch_and_sounds(
    copy: Copy, query_samples: np.ndarray, original: Original | None
) -> tuple[np.ndarray | None, list[np.ndarray]]:
    """Return the original's stretch, and the sounds to play, all of shape (samples,).

    The sounds are the query and the original changed alike. If the original cannot be played, its
    stretch is None and the query is the only sound.
    """
    if original:
        try:
            span = copy.song_start, copy.song_end
            (stretch,), _ = stretches.cut(original.path, [span], original.track)
            changed = stretches.apply_change(stretch, copy, len(query_samples))
            return stretch, [query_samples, changed]
        except TimechromaError as error:
            _warn_once(str(error))
    return None, [query_samples]


def _file_name(path: str) -> str:
    return printable(Path(path).name or path)


def _without_folders(message: str) -> str:
    """Shorten a message that begins with a path, so that it begins with the file's name."""
    return re.sub(r"^.*/(?=[^/]*: )", "", message)


@lru_cache(maxsize=256)
def _warn_once(cause: str) -> None:
    log.warning("the original cannot be played: %s", cause)


def _version_labels(row: Copy) -> list[str]:
    """Return the album, ISRC and file name, which tell a recording from others of its title."""
    return [*filter(None, (row.album, row.isrc)), _file_name(row.song)]


def _sha256(path: str) -> str:
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise AudioError(f"{printable(path)}: {error.strerror}") from error
