"""The hardest album: one game's tracker modules, which play other tunes on the same instruments.

An instrument is a recorded note, and the same note at another pitch is that recording at another
speed. The classifier must learn that this makes no copy.
"""

from pathlib import Path

from timechroma.corpus.builder import Source
from timechroma.corpus.modules import modules

PACKAGE = "ironseed-data"
SECONDS = 30, 400  # the shortest that is taken, and the longest


def tracker_modules(cache: Path, mirror: str) -> list[Source]:
    return modules(PACKAGE, ".MOD", cache, mirror)
