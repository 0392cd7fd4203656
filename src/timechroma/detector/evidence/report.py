"""The page of --report and the files of --listen."""

import logging
from collections.abc import Callable, Mapping, Sequence
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from timechroma.common.files import atomic
from timechroma.common.names import printable
from timechroma.common.pages import data_url, write_page
from timechroma.copies import Copy
from timechroma.detector.evidence import drawings, originals, peaks, stretches
from timechroma.errors import TimechromaError

log = logging.getLogger(__name__)

MOST_ILLUSTRATED = 200  # rows of a page; each adds about half a megabyte


def write_evidence(
    found: Mapping[str, Sequence[Copy]],
    *,
    page: str | None,
    sounds: str | None,
    library: str | None = None,
) -> None:
    """`found` maps each query's path to its copies. Rows are numbered as they were printed."""
    sections, number, peaks_of = [], 0, lru_cache(8)(partial(peaks.of_song, library=library))
    locate = cache(partial(originals.locate, library=library))
    if sounds:
        Path(sounds).mkdir(parents=True, exist_ok=True)
    for query, copies in found.items():
        pieces, seconds = stretches.of_query(query, copies)
        rows = []
        for copy, piece in zip(copies, pieces, strict=True):
            number += 1
            row = {"found": copy, "song": printable(copy.song), "change": in_words(copy)}
            is_shown = bool(page) and number <= MOST_ILLUSTRATED
            if is_shown or sounds:
                wav = Path(sounds, f"row-{number:03}.wav") if sounds else None
                rings = peaks.in_query(peaks_of(copy.song), copy) if is_shown else None
                row |= _illustrate(copy, piece.astype(np.float32), wav, rings, locate)
            rows.append(row)
        timeline = data_url(drawings.timeline(copies, seconds), "image/png") if copies else ""
        sections.append({"query": printable(query), "timeline": timeline, "rows": rows})
    if page:
        write_page(page, Path(__file__).with_suffix(".html"), sections=sections)


def in_words(copy: Copy) -> str:
    percent, semitones = round(100 * (copy.tempo - 1), 1), round(copy.pitch_semitones, 1)
    tempo = (
        f"{abs(percent):g}% {'faster' if percent > 0 else 'slower'}" if percent else "same tempo"
    )
    unit = "semitone" if abs(semitones) == 1 else "semitones"
    pitch = f"{abs(semitones):g} {unit} {'up' if semitones > 0 else 'down'}"
    more = ", reversed" * copy.reversed + ", only a part of its sound" * copy.partial
    return f"{tempo}, {pitch if semitones else 'same pitch'}{more}"


def _illustrate(
    copy: Copy,
    query: np.ndarray,
    wav: Path | None,
    rings: peaks.Peaks | None,
    locate: Callable[[str], tuple[str, int | None]],
) -> dict[str, Any]:
    """Without `rings`, only the WAV is made."""
    original, lacking, players = None, "", {"The query": query}
    try:
        path, track = locate(copy.song)
        original = stretches.cut(path, stretches.shown(copy)[1:], track)[0][0].astype(np.float32)
        players["The song, changed to match"] = stretches.changed(original, copy, len(query))
    except TimechromaError as error:
        log.warning("the original cannot be played: %s", error)
        lacking = str(error)
    if wav:
        with atomic(wav) as scratch:
            scratch.write_bytes(stretches.encoded(list(players.values()), "WAV"))
    if not rings:
        return {}
    return {
        "image": data_url(drawings.aligned(copy, query, original, rings), "image/png"),
        "lacking": lacking,
        "players": {
            label: data_url(stretches.encoded([samples], "MP3"), "audio/mpeg")
            for label, samples in players.items()
        },
    }
