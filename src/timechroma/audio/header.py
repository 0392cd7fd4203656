"""What ffmpeg says of a file when it opens it.

Patterns are anchored to the start of a line. ffmpeg indents every line of a tag's value behind a
colon, so no tag can pass for a track.
"""

import re
from dataclasses import dataclass

STREAM = re.compile(r"^ {2,4}Stream #0:(\d+)\S*: (\w+): (\w+)(.*)$", re.MULTILINE)
TIMES = re.compile(r"^  Duration: (?:(\d+):(\d+):([\d.]+)|N/A)(?:, start: (-?[\d.]+))?", re.M)
INPUT = re.compile(r"^Input #0, ", re.MULTILINE)


@dataclass(frozen=True)
class Track:
    """An audio track."""

    codec: str
    is_default: bool
    details: str


@dataclass(frozen=True)
class Header:
    tracks: list[Track]
    pictures: list[str]  # the codecs of video and cover art
    is_sound_alone: bool  # one track, and nothing else that has a length
    start: float  # the time stamp that a player shows as 0
    seconds: float  # 0 if unknown
    opening: str  # what ffmpeg said before it described the file

    @property
    def default_track(self) -> int:
        """The one that a player would take."""
        return next((n for n, track in enumerate(self.tracks) if track.is_default), 0)


def parse_header(log: str) -> Header:
    opening, *rest = INPUT.split(log, maxsplit=1)
    text = re.split(r"\nStream mapping:|\nOutput #0", "".join(rest), maxsplit=1)[0]
    # A broadcast lists a stream under each program that has it.
    streams = dict(sorted((int(n), rest) for n, *rest in STREAM.findall(text))).values()
    timed = [
        kind
        for kind, _, details in streams
        if kind != "Attachment" and "(attached pic)" not in details
    ]
    hours, minutes, seconds, start = (float(n or 0) for n in [("",) * 4, *TIMES.findall(text)][-1])
    is_guess = "Estimating duration from bitrate" in opening
    return Header(
        tracks=[
            Track(codec, "(default)" in details, details)
            for kind, codec, details in streams
            if kind == "Audio"
        ],
        pictures=[codec for kind, codec, _ in streams if kind == "Video"],
        is_sound_alone=timed == ["Audio"],
        start=start,
        seconds=0 if is_guess else 3600 * hours + 60 * minutes + seconds,
        opening=opening,
    )
