"""The ffmpeg and rubberband programs that make attacks. One that cannot start is passed over."""

import logging
import os
import shutil
import subprocess
import sys
from functools import cache

from timechroma.errors import ToolError

log = logging.getLogger(__name__)


@cache
def ffmpeg() -> str:
    """The system's ffmpeg, else the one that imageio-ffmpeg carries."""
    system = shutil.which("ffmpeg")
    if system and _starts(system, "-version"):
        return system
    bundled = bundled_ffmpeg()
    version(bundled, "-version")
    return bundled


def bundled_ffmpeg() -> str:
    import imageio_ffmpeg

    try:
        return imageio_ffmpeg.get_ffmpeg_exe()
    except RuntimeError as error:
        raise ToolError("no working ffmpeg was found: install it and put it on PATH") from error


@cache
def rubberband() -> str | None:
    """The system's rubberband, else one unpacked beside this Python, else None."""
    found = shutil.which("rubberband") or shutil.which(
        "rubberband", path=os.path.join(sys.prefix, "bin")
    )
    return found if found and _starts(found, "--version") else None


@cache
def version(program: str, flag: str) -> str:
    """The first line that a program prints of its version. Raises ToolError."""
    try:
        done = subprocess.run([program, flag], stdin=subprocess.DEVNULL, capture_output=True)
    except OSError as error:
        raise ToolError(f"{program} cannot start: {error.strerror}") from error
    line = (done.stdout or done.stderr).decode(errors="replace").strip().partition("\n")[0]
    if done.returncode or not line:
        raise ToolError(f"{program} cannot start (status {done.returncode}): {line}")
    return line


def _starts(program: str, flag: str) -> bool:
    try:
        version(program, flag)
    except ToolError as error:
        log.warning("%s; trying another", error)
        return False
    return True
