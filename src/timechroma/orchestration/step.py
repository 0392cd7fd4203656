"""Run one step of a system that is written in Python, as a command like any other system's.

Usage: python -m timechroma.orchestration.step NAME KEYWORDS LIST INDEX [ANSWERS]
"""

import json
import os
import sys
from importlib import import_module
from pathlib import Path

from timechroma.common.collecting import collect_rarely
from timechroma.errors import TimechromaError
from timechroma.orchestration.planning.plugins import load_methods, load_systems
from timechroma.scoring.sheets import write_rows
from timechroma.testbed.systems.registry import SYSTEMS

STORED_VECTORS = "stored vectors"  # No system's name has a space.


def main(name: str, keywords: str, listing: str, index: str, answers: str | None = None) -> None:
    """Search the listed files if `answers` names a file to write, and index them otherwise."""
    load_systems()
    if name in SYSTEMS:
        searcher = SYSTEMS[name].make(**json.loads(keywords))
    elif name == STORED_VECTORS:
        embeddings = import_module("timechroma.testbed.systems.embeddings")
        searcher = embeddings.stored_vectors(**json.loads(keywords))
    else:
        load_methods()
        methods = import_module("timechroma.testbed.systems.methods")
        searcher = methods.MethodSystem(name, **json.loads(keywords))
    paths = [os.fsdecode(line) for line in Path(listing).read_bytes().splitlines()]
    if answers:
        write_rows(answers, list(searcher.search(paths, Path(index))))
    else:
        searcher.index(paths, Path(index))


if __name__ == "__main__":
    collect_rarely()
    try:
        main(*sys.argv[1:])
    except TimechromaError as error:
        sys.exit(str(error))
