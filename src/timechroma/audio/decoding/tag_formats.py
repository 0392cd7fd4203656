"""Read tags, with tinytag for ID3v2, Vorbis comments and MP4, and with FFmpeg for all others."""

import io
import re
from contextlib import suppress

from tinytag import TinyTag, TinyTagException

from timechroma.audio.decoding import containers, opening
from timechroma.audio.decoding.sources import Slice
from timechroma.errors import AudioError

MAX_TAG_CHARACTERS = 1000
KEYS = {"title": "title", "artist": "artist", "album": "album", "isrc": "isrc", "tsrc": "isrc"}
# ID3's Latin-1 has only controls here, and players show what Windows means by them.
WINDOWS_LETTERS = {code: bytes([code]).decode("cp1252", "ignore") for code in range(0x80, 0xA0)}


def read_file_tags(file: Slice, track: int | None) -> dict[str, str]:
    tags = _by_ffmpeg(file, track)
    if not (track and containers.is_ogg(file)):  # In Ogg, each track has its own tags.
        tags |= _by_tinytag(file)
    return {name: value.strip()[:MAX_TAG_CHARACTERS] for name, value in tags.items()}


def _by_ffmpeg(file: Slice, track: int | None) -> dict[str, str]:
    try:
        with opening.opened(file) as (container, _):
            format_name, fields = container.format.name, container.metadata
            if format_name == "ogg":  # Elsewhere, a track's title is a name like "Surround 5.1".
                fields = opening.chosen_track(container, track or 0).metadata
    except AudioError:
        return {}
    # In an INFO chunk, ISRC means "source".
    keys = KEYS.keys() - ({"isrc"} if format_name in ("wav", "w64", "avi") else set())
    return {
        KEYS[key.lower()]: _decode_tag(value)
        for key, value in fields.items()
        if key.lower() in keys
    }


def _by_tinytag(file: Slice) -> dict[str, str]:
    """Read tags, but never an INFO chunk or ID3v1, whose short, garbled values would be added."""
    file.seek(0)
    head, block = file.read(12), containers.id3_block(file)
    if not (block or head.startswith((b"OggS", b"fLaC")) or head[4:8] == b"ftyp"):
        return {}
    with suppress(TinyTagException), open(file.descriptor, "rb", closefd=False) as whole_file:
        whole_file.seek(0)
        source = io.BytesIO(block) if block else whole_file
        fields = TinyTag.get(file_obj=source, duration=False).as_dict()
        tags = {
            name: values[0].partition("\0")[0] if name == "isrc" else _join_names(values)
            for name in KEYS.values()
            if isinstance(values := fields.get(name), list)
        }
        return {
            name: value.translate(WINDOWS_LETTERS)
            for name, value in tags.items()
            if "\ufffd" not in value
        }
    return {}


def _join_names(values: list[str]) -> str:
    """Join the names, each once. Picard writes "A feat. B", and A and B again in another field."""
    names = list(dict.fromkeys(filter(None, "\0".join(values).split("\0"))))
    return "; ".join(
        name
        for name in names
        if not any(
            re.search(rf"(?<!\w){re.escape(name)}(?!\w)", other) for other in names if other != name
        )
    )


def _decode_tag(value: str) -> str:
    """Decode a tag as UTF-8, or else as Windows-1252.

    Old WAV and ID3v1 tags name no encoding, and most are from Windows.
    """
    raw = value.encode(errors=opening.ESCAPE)
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("cp1252", "replace")
