"""Where the ffmpeg and rubberband programs are. Both are only ever run, never linked."""

import os
import shutil
import sys
from functools import cache

from timechroma.errors import ToolError


@cache
def ffmpeg() -> str:
    """The system's ffmpeg, else the one that imageio-ffmpeg carries."""
    return shutil.which("ffmpeg") or bundled_ffmpeg()


def bundled_ffmpeg() -> str:
    import imageio_ffmpeg

    try:
        return imageio_ffmpeg.get_ffmpeg_exe()
    except RuntimeError as error:
        raise ToolError("ffmpeg was not found: install it and put it on PATH") from error


def rubberband() -> str | None:
    """The system's rubberband, else one unpacked beside this Python, else None."""
    return shutil.which("rubberband") or shutil.which(
        "rubberband", path=os.path.join(sys.prefix, "bin")
    )
