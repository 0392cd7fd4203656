"""Tracker modules are pieces that carry their instruments as samples, and often share them."""

import subprocess
from functools import partial
from pathlib import Path

import numpy as np

from timechroma.audio import programs
from timechroma.audio.rates import RATE
from timechroma.corpus.builder import Source
from timechroma.corpus.packages import fetch_files
from timechroma.errors import ToolError


def modules(package: str, suffix: str, cache: Path, mirror: str) -> list[Source]:
    """Return a source for each tracker module with this suffix in a Debian package."""
    return [
        Source(f"{package}/{path.name}", package, generate=partial(_render, path))
        for path in fetch_files(package, suffix, cache, mirror)
    ]


def _render(module: Path) -> np.ndarray:
    """Render a module as mono samples at RATE, shape (samples,)."""
    command = [programs.ffmpeg(), "-v", "error", "-f", "libopenmpt", "-i", f"file:{module}"]
    command += ["-ar", str(RATE), "-ac", "1", "-f", "f32le", "-"]
    process = subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL)
    if process.returncode:
        stderr = process.stderr.decode(errors="replace")[-300:]
        raise ToolError(f"ffmpeg cannot play {module.name}, which needs libopenmpt: {stderr}")
    return np.frombuffer(process.stdout, "<f4").copy()
