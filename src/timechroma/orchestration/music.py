"""Give real music to a run that had to fall back on generated music."""

import sys
import uuid
from pathlib import Path

from timechroma.common.files import read_json, write_text
from timechroma.corpus import soundtracks
from timechroma.errors import ToolError
from timechroma.orchestration.planning.config import Config

ARRIVAL = "real-music.txt"


def retry_download(listing: Path, config: Config) -> None:
    """Try again to fetch real music, if the corpus that `listing` describes was generated."""
    if config["corpus"]["packages"] and not config["songs"] and _is_generated(listing):
        print("This run has generated music. Trying again to fetch real music.", file=sys.stderr)
        try:
            soundtracks.fetch(config["corpus"]["packages"], Path(config["cache"]), config["mirror"])
            write_text(listing.with_name(ARRIVAL), uuid.uuid4().hex)
        except (ToolError, OSError) as error:
            print(f"Still no real music: {error}", file=sys.stderr)


def arrival(listing: Path) -> str:
    """Return a parameter of the corpus that changes once, when a download works again."""
    mark = listing.with_name(ARRIVAL)
    return mark.read_text() if mark.exists() else ""


def _is_generated(listing: Path) -> bool:
    try:
        return bool(read_json(listing)["songs"][0]["collection"] == "generated")
    except (OSError, ValueError, LookupError):
        return False
