"""Giving real music to a run that had to fall back on generated music."""

import sys
import uuid
from pathlib import Path

from timechroma.common.files import read_json, write_text
from timechroma.corpus import soundtracks
from timechroma.errors import ToolError
from timechroma.orchestration.planning.config import Config


def arrival(listing: Path, config: Config, *, may_fetch: bool) -> str:
    """A parameter of the corpus, which changes once: when a download that failed works again."""
    note, packages = listing.with_name("real-music.txt"), config["corpus"]["packages"]
    if may_fetch and packages and not config["songs"] and _is_generated(listing):
        print("This run has generated music. Trying again to fetch real music.", file=sys.stderr)
        try:
            soundtracks.fetch(packages, Path(config["cache"]), config["mirror"])
            write_text(note, uuid.uuid4().hex)
        except (ToolError, OSError) as error:
            print(f"Still no real music: {error}", file=sys.stderr)
    return note.read_text() if note.exists() else ""


def _is_generated(listing: Path) -> bool:
    try:
        return bool(read_json(listing)["songs"][0]["collection"] == "generated")
    except (OSError, ValueError, LookupError):
        return False
