"""A file's title, artist, album and ISRC, in any container that ffmpeg reads."""

import os
import re
import subprocess

from timechroma.audio.process import STALL_SECONDS
from timechroma.audio.reading import opening
from timechroma.common.files import PathLike
from timechroma.common.names import on_disk
from timechroma.copies import Tags

LONGEST_TAG = 1000  # characters
FIELD = re.compile(r"((?:\\.|[^\\=\n])*)=((?:\\.|[^\\\n])*)\n", re.DOTALL)
KEYS = {"title": "title", "artist": "artist", "album": "album", "isrc": "isrc", "tsrc": "isrc"}


def read_tags(path: PathLike, track: int | None = None) -> Tags:
    """Tags are a convenience, so a file whose tags cannot be read simply has none."""
    full_path = os.path.abspath(on_disk(path))
    try:
        with open(full_path, "rb") as file:
            # Elsewhere a track's own title is a name like "Surround 5.1".
            source = f"0:s:a:{track or 0}" if file.read(4) == b"OggS" else "0"
        command = [*opening(full_path), "-map_metadata", source, "-map_chapters", "-1"]
        listed = subprocess.run(
            [*command, "-f", "ffmetadata", "pipe:1"],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            timeout=STALL_SECONDS,
        ).stdout
    except (OSError, subprocess.TimeoutExpired):
        return Tags()
    found = {}
    for key, value in FIELD.findall(_as_text(listed).partition("\n")[2]):
        if name := KEYS.get(key.lower()):
            found[name] = re.sub(r"\\(.)", r"\1", value, flags=re.DOTALL).strip()[:LONGEST_TAG]
    return Tags(**found)


def _as_text(listed: bytes) -> str:
    """Old WAV and ID3v1 tags name no encoding, and most are from Windows."""
    try:
        return listed.decode()
    except UnicodeDecodeError:
        return listed.decode("cp1252", "replace")
