"""Five more games give the training enough real albums to count their rare false rows."""

from pathlib import Path

from timechroma.corpus import soundtracks
from timechroma.corpus.builder import Source

PACKAGES = "megaglest-data", "naev-data", "openclonk-data", "supertuxkart-data", "widelands-data"
EXCLUDED = {
    "supertuxkart-data/*_fast.ogg": "a second version of a track",
    "supertuxkart-data/farm_f.ogg": "a second version of a track",
    "supertuxkart-data/alien_signal.ogg": "no music",
    "supertuxkart-data/sara_airport_pa.ogg": "no music",
    "supertuxkart-data/static-radio.ogg": "no music",
    "supertuxkart-data/steamLocomotive.ogg": "no music",
}
SECONDS = 40, 400  # A track shorter than the first is left out, and is cut at the second.


def albums(cache: Path, mirror: str) -> list[Source]:
    return [
        Source(f"{folder.name}/{path.name}", folder.name, str(path.resolve()))
        for folder in soundtracks.fetch(PACKAGES, cache, mirror)
        for path in soundtracks.tracks(folder, list(EXCLUDED))
    ]
