"""Find ffmpeg and rubberband, which the attacks run. A program that cannot start is skipped."""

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
    """Return the path of the system's ffmpeg, or else of the one that imageio-ffmpeg carries."""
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
    """Return the path of the system's rubberband, or of one beside this Python, or None."""
    program = shutil.which("rubberband") or shutil.which(
        "rubberband", path=os.path.join(sys.prefix, "bin")
    )
    return program if program and _starts(program, "--version") else None


@cache
def version(program: str, flag: str) -> str:
    """Return the first line that a program prints of its version, or raise ToolError."""
    try:
        result = subprocess.run([program, flag], stdin=subprocess.DEVNULL, capture_output=True)
    except OSError as error:
        raise ToolError(f"{program} cannot start: {error.strerror}") from error
    line = (result.stdout or result.stderr).decode(errors="replace").strip().partition("\n")[0]
    if result.returncode or not line:
        raise ToolError(f"{program} cannot start (status {result.returncode}): {line}")
    return line


def _starts(program: str, flag: str) -> bool:
    try:
        version(program, flag)
    except ToolError as error:
        log.warning("%s; trying another", error)
        return False
    return True
