"""Reading tags: tinytag for ID3v2, Vorbis comments and MP4, and FFmpeg for all the others."""

import io
import re
from contextlib import suppress

from tinytag import TinyTag, TinyTagException

from timechroma.audio.decoding import containers, opening
from timechroma.audio.decoding.sources import Slice
from timechroma.errors import AudioError

LONGEST_TAG = 1000  # characters
KEYS = {"title": "title", "artist": "artist", "album": "album", "isrc": "isrc", "tsrc": "isrc"}
# ID3's Latin-1 has only controls here, and players show what Windows means by them.
WINDOWS_LETTERS = {code: bytes([code]).decode("cp1252", "ignore") for code in range(0x80, 0xA0)}


def tags_of(file: Slice, track: int | None) -> dict[str, str]:
    found = _by_ffmpeg(file, track)
    if not (track and containers.is_ogg(file)):  # where each track has its own
        found |= _by_tinytag(file)
    return {name: value.strip()[:LONGEST_TAG] for name, value in found.items()}


def _by_ffmpeg(file: Slice, track: int | None) -> dict[str, str]:
    try:
        with opening.opened(file) as (container, _):
            kind, fields = container.format.name, container.metadata
            if kind == "ogg":  # elsewhere a track's own title is a name like "Surround 5.1"
                fields = opening.chosen_track(container, track or 0).metadata
    except AudioError:
        return {}
    # In an INFO chunk, ISRC means "source".
    keys = KEYS.keys() - ({"isrc"} if kind in ("wav", "w64", "avi") else set())
    return {KEYS[key.lower()]: _text(value) for key, value in fields.items() if key.lower() in keys}


def _by_tinytag(file: Slice) -> dict[str, str]:
    """Never of an INFO chunk or ID3v1, whose short, garbled values it would add to the others."""
    file.seek(0)
    head, block = file.read(12), containers.id3_block(file)
    if not (block or head.startswith((b"OggS", b"fLaC")) or head[4:8] == b"ftyp"):
        return {}
    with suppress(TinyTagException), open(file.descriptor, "rb", closefd=False) as whole:
        whole.seek(0)
        source = io.BytesIO(block) if block else whole
        fields = TinyTag.get(file_obj=source, duration=False).as_dict()
        found = {
            name: values[0].partition("\0")[0] if name == "isrc" else _credit(values)
            for name in KEYS.values()
            if isinstance(values := fields.get(name), list)
        }
        return {
            name: value.translate(WINDOWS_LETTERS)
            for name, value in found.items()
            if "\ufffd" not in value
        }
    return {}


def _credit(values: list[str]) -> str:
    """Each name once. Picard writes "A feat. B", and then A and B again in a field of their own."""
    names = list(dict.fromkeys(filter(None, "\0".join(values).split("\0"))))
    return "; ".join(
        name
        for name in names
        if not any(
            re.search(rf"(?<!\w){re.escape(name)}(?!\w)", own) for own in names if own != name
        )
    )


def _text(value: str) -> str:
    """Old WAV and ID3v1 tags name no encoding, and most are from Windows."""
    raw = value.encode(errors=opening.ESCAPE)
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("cp1252", "replace")
