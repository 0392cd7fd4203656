"""Find songs in a recording after their pitch, tempo or speed was changed.

The names in `__all__` are the public API; docs/api.md describes them. Each loads on first use.
"""

import sys
from typing import TYPE_CHECKING, Any

from timechroma import released

if TYPE_CHECKING:
    from timechroma.analysis.image import time_chroma
    from timechroma.analysis.records import make_fingerprints
    from timechroma.analysis.settings import Settings
    from timechroma.attacks.registry import attack
    from timechroma.audio.decoder import load_audio
    from timechroma.copies import Copy
    from timechroma.detector.comparison import compare, differences
    from timechroma.detector.jobs.differences import Difference
    from timechroma.detector.jobs.duplicates import Duplicate
    from timechroma.detector.jobs.repeats import Repeat, repeats
    from timechroma.detector.library import Addition, Library, StoredSong
    from timechroma.detector.reporting.plays import Usage, usage
    from timechroma.detector.reporting.tracklists import tracklist
    from timechroma.detector.storage.repair.upkeep import Problem
    from timechroma.errors import (
        AudioError,
        LibraryError,
        SettingsError,
        TimechromaError,
        ToolError,
    )
    from timechroma.experiments.reproduction.runs import Run, open_run
    from timechroma.experiments.systems.embeddings import embedding
    from timechroma.experiments.systems.registry import system
    from timechroma.paper.dictionary import learn_dictionary
    from timechroma.paper.fingerprints import fingerprint
    from timechroma.paper.identification import identify
    from timechroma.paper.matching import match
    from timechroma.paper.methods import Recording, method

# First, or a module of a moved folder would be found there by its old name, and loaded twice.
sys.meta_path.insert(0, released.OldModules())

__all__ = [
    "Addition", "AudioError", "Copy", "Difference", "Duplicate", "Library", "LibraryError",
    "Problem", "Recording", "Repeat", "Run", "Settings", "SettingsError", "StoredSong",
    "TimechromaError", "ToolError", "Usage", "attack", "compare", "differences", "embedding",
    "fingerprint", "identify", "learn_dictionary", "load_audio", "make_fingerprints", "match",
    "method", "open_run", "repeats", "system", "time_chroma", "tracklist", "usage",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    return released.public(name)


def __dir__() -> list[str]:
    return list(__all__)
