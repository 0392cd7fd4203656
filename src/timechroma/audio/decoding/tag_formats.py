"""Read a file's tags as FFmpeg gives them. docs/files.md says what it cannot read."""

from timechroma.audio.decoding import opening
from timechroma.audio.decoding.sources import Slice
from timechroma.errors import AudioError

MAX_TAG_CHARACTERS = 1000
# FFmpeg has no name of its own for the ISRC, so it comes under each format's name.
ISRC_KEYS = ("tsrc", "trc", "wm/isrc", "isrc")
INFO_FORMATS = ("wav", "w64", "avi")  # In their INFO chunk, ISRC means "source".


def read_file_tags(file: Slice, track: int | None) -> dict[str, str]:
    """Return the title, artist, album and ISRC. A file that FFmpeg refuses has none."""
    try:
        with opening.opened(file) as (container, _):
            format_name, metadata = container.format.name, container.metadata
            if format_name == "ogg":  # Elsewhere, a track's title is a name like "Surround 5.1".
                metadata = opening.chosen_track(container, track or 0).metadata
    except AudioError:
        return {}
    fields = {key.lower(): value for key, value in metadata.items()}
    if format_name in INFO_FORMATS:
        fields.pop("isrc", None)
    tags = {
        "title": fields.get("title", ""),
        "artist": _each_once(fields.get("artist", "")),
        "album": fields.get("album", ""),
        "isrc": _each_once(";".join(fields.get(key, "") for key in ISRC_KEYS)),
    }
    return {name: _as_text(value).strip()[:MAX_TAG_CHARACTERS] for name, value in tags.items()}


def _each_once(values: str) -> str:
    """Tidy the values of a repeated field, which FFmpeg joins with semicolons."""
    return "; ".join(dict.fromkeys(filter(None, map(str.strip, values.split(";")))))


def _as_text(value: str) -> str:
    """Put the replacement character for bytes that are not UTF-8 and state no other encoding."""
    return value.encode(errors=opening.ESCAPE).decode(errors="replace")
