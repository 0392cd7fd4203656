"""One query's plays as text: to paste under a mix, or for a player or an editor to open."""

import os
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from pathlib import PurePath
from typing import NamedTuple

from timechroma.common.names import printable
from timechroma.copies import Copy
from timechroma.detector.jobs.plays import plays
from timechroma.errors import TimechromaError

UNKNOWN = "Unknown"
UNKNOWN_SECONDS = 30  # a shorter gap is a transition or an announcement, and is not marked
CUE_TRACKS, CUE_FRAMES = 99, 75  # the most tracks of a cue sheet, and its frames in a second


class Item(NamedTuple):
    start: float
    end: float
    title: str
    artist: str = ""
    isrc: str = ""

    @property
    def name(self) -> str:
        return f"{self.artist} – {self.title}" if self.artist else self.title


def tracklist(
    copies: Iterable[Copy],
    *,
    style: str = "tracklist",
    file: str = "",
    start: float = 0,
    end: float = 0,
) -> str:
    """The text of a `tracklist`, a `cue` sheet, `chapters` or `labels`.

    A cue sheet names the query's `file`. `start` and `end` are those of the part that was searched,
    so that unknown stretches at its ends are marked too.
    """
    if style not in STYLES:
        raise TimechromaError(f"no style {style!r}; there are {', '.join(STYLES)}")
    items, reached = [], start
    for play in plays(copies):
        if play.query_start - reached >= UNKNOWN_SECONDS:
            items.append(Item(reached, play.query_start, UNKNOWN))
        title = play.title or printable(PurePath(play.song).stem)
        items.append(Item(play.query_start, play.query_end, title, play.artist, play.isrc))
        reached = max(reached, play.query_end)
    if end - reached >= UNKNOWN_SECONDS:
        items.append(Item(reached, end, UNKNOWN))
    return "".join(f"{line}\n" for line in STYLES[style](items, file))


def _lines(items: Sequence[Item], file: str) -> Iterable[str]:
    for item in items:
        hours, seconds = divmod(round(item.start), 3600)
        minutes = f"{hours}:{seconds // 60:02}" if hours else seconds // 60
        yield f"{minutes}:{seconds % 60:02} {_one_line(item.name)}"


def _labels(items: Sequence[Item], file: str) -> Iterable[str]:
    return (f"{item.start:.3f}\t{item.end:.3f}\t{_one_line(item.name)}" for item in items)


def _chapters(items: Sequence[Item], file: str) -> Iterable[str]:
    yield ";FFMETADATA1"
    starts = _rising(items, 1000)
    # Chapters cannot overlap, and MP4 knows no gaps between them.
    ends = [*starts[1:], max((round(1000 * item.end) for item in items), default=0)]
    for item, start, end in zip(items, starts, ends, strict=False):
        # ffmpeg takes a backslash at the end of a line for an escape, even when it is escaped.
        title = re.sub(r"([=;#\\\n\r])", r"\\\1", item.name) + " " * item.name.endswith("\\")
        yield f"[CHAPTER]\nTIMEBASE=1/1000\nSTART={start}\nEND={max(end, start + 1)}\ntitle={title}"


def _cue(items: Sequence[Item], file: str) -> Iterable[str]:
    if len(items) > CUE_TRACKS:
        raise TimechromaError(
            f"{printable(file)}: {len(items)} tracks, but a cue sheet holds at most {CUE_TRACKS}; "
            "use chapters or labels, or search a part with --start and --end"
        )
    name = os.path.basename(file)
    yield f"FILE {_quoted(name)} {'MP3' if name.lower().endswith('.mp3') else 'WAVE'}"
    for number, (item, at) in enumerate(zip(items, _rising(items, CUE_FRAMES), strict=True), 1):
        yield f"  TRACK {number:02} AUDIO"
        yield f"    TITLE {_quoted(item.title)}"
        if item.artist:
            yield f"    PERFORMER {_quoted(item.artist)}"
        if re.fullmatch(r"[A-Z0-9]{12}", isrc := item.isrc.replace("-", "").upper()):
            yield f"    ISRC {isrc}"
        seconds, frames = divmod(at, CUE_FRAMES)
        yield f"    INDEX 01 {seconds // 60:02}:{seconds % 60:02}:{frames:02}"


def _rising(items: Sequence[Item], per_second: int) -> list[int]:
    """The starts in ticks. Of songs that start together, each is a tick later than the last."""
    ticks = [-1]
    for item in items:
        ticks.append(max(round(item.start * per_second), ticks[-1] + 1))
    return ticks[1:]


def _one_line(text: str) -> str:
    return "".join(" " if unicodedata.category(c) in ("Cc", "Zl", "Zp") else c for c in text)


def _quoted(text: str) -> str:
    """A cue sheet has no escapes, so a typographic quote stands in for the plain one."""
    return '"{}"'.format(_one_line(text).replace('"', "”") + " " * text.endswith("\\"))


STYLES: dict[str, Callable[[Sequence[Item], str], Iterable[str]]] = {
    "tracklist": _lines,
    "cue": _cue,
    "chapters": _chapters,
    "labels": _labels,
}
