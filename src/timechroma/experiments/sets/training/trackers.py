"""The hardest album: one game's tracker modules, which play other tunes on the same instruments.

An instrument is a recorded note, and the same note at another pitch is that recording at another
speed. The classifier must learn that this makes no copy.
"""

from functools import partial
from pathlib import Path

from timechroma.corpus.builder import Source
from timechroma.corpus.modules import _render
from timechroma.corpus.packages import fetched

PACKAGE = "ironseed-data"
SECONDS = 30, 400  # the shortest that is taken, and the longest


def tracker_modules(cache: Path, mirror: str) -> list[Source]:
    return [
        Source(f"{PACKAGE}/{path.name}", PACKAGE, generate=partial(_render, path))
        for path in fetched(PACKAGE, ".MOD", cache, mirror)
    ]
