"""Find songs in a recording after their pitch, tempo or speed was changed.

The public API is the names in `__all__` and the module `display`. Each loads on first use, and
`help()` on it gives its parameters and an example. docs/tutorial.md walks through them.

The paper's method has one function for each step, and `Settings` holds its parameters:

    time_chroma         turns samples into an image
    learn_dictionary    learns the typical patterns of some images
    fingerprint         chooses an image's feature points, and describes them
    match               pairs two sets of fingerprints
    identify            names the songs in a query, with their tempo and pitch shift
    display             draws images, points, patterns and matches

The default settings are those of the published report, docs/results/README.md. Its dictionary
was learned from its own songs, so one from your audio chooses somewhat different points.

`compare`, for two files, and `Library`, for many, do not use the paper's method. They use the
*detector*, which is this project's own, and finds more.

Examples
--------
>>> import librosa, timechroma
>>> song, mix = (
...     timechroma.time_chroma(samples, sample_rate=rate)
...     for samples, rate in map(librosa.load, ["my-music/1.wav", "mix.wav"])
... )
>>> dictionary = timechroma.learn_dictionary([song])
>>> reference, query = (timechroma.fingerprint(image, dictionary) for image in (song, mix))
>>> markers = timechroma.display.matches(reference, query, timechroma.match(reference, query))
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from timechroma import display as display
    from timechroma.analysis.image import row_to_hz, time_chroma
    from timechroma.analysis.maxima import find_candidates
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
    from timechroma.detector.reporting.tracklists import tracklist
    from timechroma.detector.reporting.usage import Usage, usage
    from timechroma.detector.storage.repair.upkeep import Problem
    from timechroma.errors import (
        AudioError,
        LibraryError,
        SettingsError,
        TimechromaError,
        ToolError,
    )
    from timechroma.paper.dictionary import learn_dictionary
    from timechroma.paper.fingerprints import fingerprint
    from timechroma.paper.identification import identify
    from timechroma.paper.matching import match
    from timechroma.paper.methods import Recording, method
    from timechroma.reproduction.runs import Run, open_run
    from timechroma.testbed.systems.embeddings import embedding
    from timechroma.testbed.systems.registry import system

# This lists the public names that each module defines.
_MODULES = {
    "analysis.image": ["row_to_hz", "time_chroma"],
    "analysis.maxima": ["find_candidates"],
    "analysis.records": ["make_fingerprints"],
    "analysis.settings": ["Settings"],
    "attacks.registry": ["attack"],
    "audio.decoder": ["load_audio"],
    "copies": ["Copy"],
    "detector.comparison": ["compare", "differences"],
    "detector.jobs.differences": ["Difference"],
    "detector.jobs.duplicates": ["Duplicate"],
    "detector.jobs.repeats": ["Repeat", "repeats"],
    "detector.library": ["Addition", "Library", "StoredSong"],
    "detector.reporting.usage": ["Usage", "usage"],
    "detector.reporting.tracklists": ["tracklist"],
    "detector.storage.repair.upkeep": ["Problem"],
    "errors": ["AudioError", "LibraryError", "SettingsError", "TimechromaError", "ToolError"],
    "paper.dictionary": ["learn_dictionary"],
    "paper.fingerprints": ["fingerprint"],
    "paper.identification": ["identify"],
    "paper.matching": ["match"],
    "paper.methods": ["Recording", "method"],
    "reproduction.runs": ["Run", "open_run"],
    "testbed.systems.embeddings": ["embedding"],
    "testbed.systems.registry": ["system"],
}

__all__ = [
    "Addition", "AudioError", "Copy", "Difference", "Duplicate", "Library", "LibraryError",
    "Problem", "Recording", "Repeat", "Run", "Settings", "SettingsError", "StoredSong",
    "TimechromaError", "ToolError", "Usage", "attack", "compare", "differences", "embedding",
    "find_candidates", "fingerprint", "identify", "learn_dictionary", "load_audio",
    "make_fingerprints", "match", "method", "open_run", "repeats", "row_to_hz", "system",
    "time_chroma", "tracklist", "usage",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    if name == "display":
        return import_module("timechroma.display")
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"timechroma.{module}"), name)
    raise AttributeError(f"module 'timechroma' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "display"]
