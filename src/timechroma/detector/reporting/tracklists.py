"""Write one query's plays as text, to paste under a mix or to open in a player or an editor."""

import os
import re
import unicodedata
from bisect import bisect
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import PurePath
from typing import NamedTuple

from timechroma.common.names import composed, printable
from timechroma.copies import Copy
from timechroma.detector.reporting.plays import Play, SpanUnion, plays, recording_of
from timechroma.detector.reporting.rows import CONTROLS
from timechroma.errors import TimechromaError

UNKNOWN = "Unknown"
UNKNOWN_SECONDS = 30  # A shorter gap is a transition or an announcement, and is not marked.
OVERHANG_SECONDS = 2  # A song that is laid over others may outlast them by this much.
MAX_CUE_TRACKS, CUE_FRAMES_PER_SECOND = 99, 75


class Entry(NamedTuple):
    """An entry of a tracklist is a track or an unknown stretch. Its times are in seconds."""

    start: float
    end: float
    title: str
    artist: str = ""
    isrc: str = ""
    overlays: tuple["Entry", ...] = ()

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
    """Return the text of a tracklist, a cue sheet, chapters or labels for one query.

    The copies are first joined into plays. A track starts where it takes the lead, which is the
    middle of a crossfade. A song without a title gets its file's name, and a gap of 30 s or more
    is "Unknown". In a tracklist and in labels, a song that lies wholly within others is a "w/"
    line under its track. Where the copies hold several versions of one title, the version follows
    in brackets, with any other that the sound does not rule out.

    Parameters
    ----------
    copies : iterable of Copy
        The copies that were found in one query.
    style : {"tracklist", "cue", "chapters", "labels"}, default "tracklist"
        The format: lines such as "12:04 Artist – Title", a cue sheet, chapters for ffmpeg, or a
        label track for Audacity.
    file : str, optional
        The query's path. Only a cue sheet names it.
    start, end : float, default 0
        The part of the query that was searched, in seconds, so that unknown stretches at its ends
        are marked too. Without an `end`, nothing is marked after the last song.

    Returns
    -------
    str
        The text, in which every line ends with a line break.

    Raises
    ------
    TimechromaError
        If the style is unknown, or if a cue sheet would have more than 99 tracks or cannot name
        the file, as when its name holds a quote.

    Examples
    --------
    >>> import timechroma
    >>> copies = timechroma.compare("my-music/1.wav", "mix.wav")
    >>> print(timechroma.tracklist(copies), end="")
    0:00 1
    >>> print(timechroma.tracklist(copies, style="cue", file="mix.wav"), end="")
    FILE "mix.wav" WAVE
      TRACK 01 AUDIO
        TITLE "1"
        INDEX 01 00:00:00
    """
    if style not in STYLES:
        raise TimechromaError(f"no style {style!r}; there are {', '.join(STYLES)}")
    versions = _version_names(copies := list(copies))
    (tracks, overlays), entries, reached = _split_overlays(plays(copies)), list[Entry](), start
    for previous, play in zip([None, *tracks], tracks, strict=False):
        if play.start - reached >= UNKNOWN_SECONDS:
            entries.append(Entry(reached, play.start, UNKNOWN))
        entries.append(_entry(play, versions)._replace(start=_lead_time(play, previous)))
        reached = max(reached, play.end)
    if end - reached >= UNKNOWN_SECONDS:
        entries.append(Entry(reached, end, UNKNOWN))
    starts = [entry.start for entry in entries]
    for play in overlays:
        number = max(bisect(starts, play.start + OVERHANG_SECONDS) - 1, 0)
        entries[number] = entries[number]._replace(
            overlays=(*entries[number].overlays, _entry(play, versions))
        )
    if style != "labels":
        entries = _begin_at(start if style == "tracklist" else 0, entries, end, style == "cue")
    return "".join(f"{line}\n" for line in STYLES[style](entries, file))


def _split_overlays(all_plays: Sequence[Play]) -> tuple[list[Play], list[Play]]:
    """Return the tracks, and the plays that lie within longer ones. Both are in order."""
    tracks, union = set[Play](), SpanUnion()
    for play in sorted(all_plays, key=lambda play: (play.partial, -play.seconds)):
        covered = union.seconds_within(play.start, play.end)
        if play.end - play.start - covered >= min(OVERHANG_SECONDS, play.seconds / 2):
            tracks.add(play)
            union.add(play.start, play.end)
    overlays = [play for play in all_plays if play not in tracks]
    return [play for play in all_plays if play in tracks], overlays


def _lead_time(play: Play, previous: Play | None) -> float:
    """Return the second at which a play takes the lead.

    That is halfway from its first sound to when it is first heard without the previous track.
    """
    alone_from = play.start
    for start, end in previous.spans if previous else ():
        if start <= alone_from + OVERHANG_SECONDS / 2:
            alone_from = max(alone_from, end)
    return (play.start + min(alone_from, play.end)) / 2


def name_of(play: Play) -> str:
    """Return a play's artist and title on one line."""
    return _one_line(_entry(Play(play.rows), {}).name)


def _entry(play: Play, versions: Mapping[str, str]) -> Entry:
    """Name a play. `versions` names the recordings that share their title with another."""
    row = play.longest
    title = _title(row)
    if play.partial:
        title += " (in part)"
    labels = [versions[play.song]] if play.song in versions else []
    for other in play.others:
        parts = [] if _song_key(other) == _song_key(row) else [_title(other)]
        parts.append(versions.get(recording_of(other), ""))
        labels.append(f"or {' '.join(filter(None, parts))}")
    if labels:
        title += f" [{', '.join(labels)}]"
    return Entry(play.start, play.end, title, row.artist, row.isrc)


def _title(row: Copy) -> str:
    return row.title or _stem(row)


def _stem(row: Copy) -> str:
    return printable(PurePath(recording_of(row)).stem)


def _song_key(row: Copy) -> tuple[str, str]:
    return composed(row.artist).casefold(), composed(_title(row)).casefold()


def _version_names(copies: Iterable[Copy]) -> dict[str, str]:
    """Name each recording that shares its artist and title with another, by what tells them apart.

    That is the album, the file's name, the ISRC or the length, whichever does so first.
    """
    by_song = defaultdict[tuple[str, str], dict[str, Copy]](dict)
    for copy in copies:
        by_song[_song_key(copy)].setdefault(recording_of(copy), copy)
    names = {}
    for versions in by_song.values():
        labels = {
            recording: (row.album, _stem(row), row.isrc, format_time(row.song_seconds))
            for recording, row in versions.items()
        }
        for recording, candidates in labels.items() if len(labels) > 1 else ():
            distinct = (
                label
                for label, *column in zip(candidates, *labels.values(), strict=True)
                if label and column.count(label) == 1
            )
            names[recording] = next(distinct, " · ".join(filter(None, candidates)))
    return names


def _begin_at(start: float, entries: list[Entry], end: float, needs_entry: bool) -> list[Entry]:
    """Make the first entry begin at `start`, because players want a track at the very beginning."""
    if entries and (entries[0].start - start < UNKNOWN_SECONDS or entries[0].title == UNKNOWN):
        return [entries[0]._replace(start=start), *entries[1:]]
    return [Entry(start, end, UNKNOWN), *entries] if entries or needs_entry else []


def _tracklist_lines(entries: Sequence[Entry], file: str) -> Iterable[str]:
    for entry in entries:
        yield f"{format_time(entry.start)} {_one_line(entry.name)}"
        yield from (f"w/ {_one_line(overlay.name)}" for overlay in entry.overlays)


def format_time(time: float) -> str:
    """Format seconds as m:ss, or as h:mm:ss from one hour on."""
    hours, seconds = divmod(round(time), 3600)
    minutes = f"{hours}:{seconds // 60:02}" if hours else seconds // 60
    return f"{minutes}:{seconds % 60:02}"


def _label_lines(entries: Sequence[Entry], file: str) -> Iterable[str]:
    for track in entries:
        for prefix, entry in [("", track), *(("w/ ", overlay) for overlay in track.overlays)]:
            yield f"{entry.start:.3f}\t{entry.end:.3f}\t{prefix}{_one_line(entry.name)}"


def _chapter_lines(entries: Sequence[Entry], file: str) -> Iterable[str]:
    yield ";FFMETADATA1"
    starts = _start_ticks(entries, 1000)
    # Chapters cannot overlap, and MP4 knows no gaps between them.
    ends = [*starts[1:], max((round(1000 * entry.end) for entry in entries), default=0)]
    for entry, start, end in zip(entries, starts, ends, strict=False):
        # ffmpeg takes a backslash at the end of a line for an escape, even when it is escaped.
        title = re.sub(r"([=;#\\\n\r])", r"\\\1", CONTROLS.sub(" ", entry.name))
        if entry.name.endswith("\\"):
            title += " "
        yield f"[CHAPTER]\nTIMEBASE=1/1000\nSTART={start}\nEND={max(end, start + 1)}\ntitle={title}"


def _cue_lines(entries: Sequence[Entry], file: str) -> Iterable[str]:
    if len(entries) > MAX_CUE_TRACKS:
        raise TimechromaError(
            f"{printable(file)}: {len(entries)} tracks, "
            f"but a cue sheet holds at most {MAX_CUE_TRACKS}; "
            "use chapters or labels, or search a part with --start and --end"
        )
    name = os.path.basename(file)
    if _quoted(name) != f'"{name}"':
        raise TimechromaError(
            f"{printable(file)}: a cue sheet cannot name a file with a quote, a line break or a "
            "last backslash in its name; rename the file, or use chapters"
        )
    yield f"FILE {_quoted(name)} {'MP3' if name.lower().endswith('.mp3') else 'WAVE'}"
    ticks = _start_ticks(entries, CUE_FRAMES_PER_SECOND)
    for number, (entry, tick) in enumerate(zip(entries, ticks, strict=True), 1):
        yield f"  TRACK {number:02} AUDIO"
        yield f"    TITLE {_quoted(entry.title)}"
        if entry.artist:
            yield f"    PERFORMER {_quoted(entry.artist)}"
        if re.fullmatch(
            r"[A-Z0-9]{12}", isrc := entry.isrc.partition(";")[0].replace("-", "").upper()
        ):
            yield f"    ISRC {isrc}"
        seconds, frames = divmod(tick, CUE_FRAMES_PER_SECOND)
        yield f"    INDEX 01 {seconds // 60:02}:{seconds % 60:02}:{frames:02}"


def _start_ticks(entries: Sequence[Entry], per_second: int) -> list[int]:
    """Return the starts in ticks. Of songs that start together, each is a tick after the last."""
    ticks = [-1]
    for entry in entries:
        ticks.append(max(round(entry.start * per_second), ticks[-1] + 1))
    return ticks[1:]


def _one_line(text: str) -> str:
    return "".join(
        " " if unicodedata.category(char) in ("Cc", "Zl", "Zp") else char for char in text
    )


def _quoted(text: str) -> str:
    """Quote a text for a cue sheet. It has no escapes, so ” stands in for a plain quote."""
    padding = " " if text.endswith("\\") else ""
    return '"{}"'.format(_one_line(text).replace('"', "”") + padding)


STYLES: dict[str, Callable[[Sequence[Entry], str], Iterable[str]]] = {
    "tracklist": _tracklist_lines,
    "cue": _cue_lines,
    "chapters": _chapter_lines,
    "labels": _label_lines,
}
