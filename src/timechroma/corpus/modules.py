"""Tracker modules: pieces that carry their instruments as samples, and often share them."""

import subprocess
from functools import partial
from pathlib import Path

import numpy as np

from timechroma.audio import programs
from timechroma.audio.rates import RATE
from timechroma.corpus.builder import Source
from timechroma.corpus.packages import fetched
from timechroma.errors import ToolError


def modules(package: str, suffix: str, cache: Path, mirror: str) -> list[Source]:
    return [
        Source(f"{package}/{path.name}", package, generate=partial(_render, path))
        for path in fetched(package, suffix, cache, mirror)
    ]


def _render(module: Path) -> np.ndarray:
    command = [programs.ffmpeg(), "-v", "error", "-f", "libopenmpt", "-i", f"file:{module}"]
    command += ["-ar", str(RATE), "-ac", "1", "-f", "f32le", "-"]
    done = subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL)
    if done.returncode:
        said = done.stderr.decode(errors="replace")[-300:]
        raise ToolError(f"ffmpeg cannot play {module.name}, which needs libopenmpt: {said}")
    return np.frombuffer(done.stdout, "<f4").copy()
