"""Find songs in a recording after their pitch, tempo or speed was changed.

The names in `__all__` are the public API; docs/api.md describes them. Each loads on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from timechroma.audio import load_audio
    from timechroma.copies import Copy
    from timechroma.detector.library import Addition, Library, StoredSong
    from timechroma.detector.memory import compare
    from timechroma.dictionary import learn_dictionary
    from timechroma.errors import (
        AudioError,
        LibraryError,
        SettingsError,
        TimechromaError,
        ToolError,
    )
    from timechroma.experiments.attacks import attack
    from timechroma.fingerprints import fingerprint
    from timechroma.identification import identify
    from timechroma.image import time_chroma
    from timechroma.matching import match
    from timechroma.methods import Recording, method
    from timechroma.records import make_fingerprints
    from timechroma.settings import Settings

_HOMES = {
    "audio": ["load_audio"],
    "copies": ["Copy"],
    "detector.library": ["Addition", "Library", "StoredSong"],
    "detector.memory": ["compare"],
    "dictionary": ["learn_dictionary"],
    "errors": ["AudioError", "LibraryError", "SettingsError", "TimechromaError", "ToolError"],
    "experiments.attacks": ["attack"],
    "fingerprints": ["fingerprint"],
    "identification": ["identify"],
    "image": ["time_chroma"],
    "matching": ["match"],
    "methods": ["Recording", "method"],
    "records": ["make_fingerprints"],
    "settings": ["Settings"],
}
__all__ = [
    "Addition", "AudioError", "Copy", "Library", "LibraryError", "Recording", "Settings",
    "SettingsError", "StoredSong", "TimechromaError", "ToolError", "attack", "compare",
    "fingerprint", "identify", "learn_dictionary", "load_audio", "make_fingerprints", "match",
    "method", "time_chroma",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
