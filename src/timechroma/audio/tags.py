"""A file's title, artist, album and ISRC."""

from timechroma.audio.process import answer
from timechroma.common.files import PathLike
from timechroma.copies import Tags


def read_tags(path: PathLike, track: int | None = None) -> Tags:
    """Tags that make no sense are empty. A file or a decoder that fails raises its error."""
    return Tags(**answer(path, "tags", track=track and int(track)))
