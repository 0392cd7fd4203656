"""Read a file's title, artist, album and ISRC."""

from timechroma.audio.process import file_info
from timechroma.common.files import PathLike
from timechroma.copies import Tags


def read_tags(path: PathLike, track: int | None = None) -> Tags:
    """Read a file's tags. Senseless ones are empty; a failing file or decoder raises its error."""
    return Tags(**file_info(path, "tags", track=track and int(track)))
