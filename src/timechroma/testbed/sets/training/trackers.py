"""One game's tracker modules are the hardest album: they play other tunes on the same instruments.

An instrument is a recorded note, and the same note at another pitch is that recording at another
speed. The classifier must learn that this makes no copy.
"""

from pathlib import Path

from timechroma.corpus.builder import Source
from timechroma.corpus.modules import modules

PACKAGE = "ironseed-data"
SECONDS = 30, 400  # A module shorter than the first is left out, and is cut at the second.


def tracker_modules(cache: Path, mirror: str) -> list[Source]:
    return modules(PACKAGE, ".MOD", cache, mirror)
