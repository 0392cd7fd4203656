"""Where each public name lives, and the modules in which releases defined them.

Users' pickles and editors' auto-imports name those modules, so each stays importable.
"""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# A public name's module when it was released: (its module today, the names).
HOMES = {
    "audio": ("audio.decoder", "load_audio"),
    "copies": ("copies", "Copy"),
    "detector.jobs.plays": ("detector.reporting.plays", "Usage usage"),
    "detector.jobs.tracklists": ("detector.reporting.tracklists", "tracklist"),
    "detector.library": ("detector.library", "Addition Library StoredSong"),
    "detector.memory": ("detector.comparison", "compare"),
    "detector.storage.store": ("detector.storage.database.store", ""),  # Library.store's class
    "detector.storage.upkeep": ("detector.storage.repair.upkeep", "Problem"),
    "dictionary": ("paper.dictionary", "learn_dictionary"),
    "errors": ("errors", "AudioError LibraryError SettingsError TimechromaError ToolError"),
    "experiments.attacks": ("attacks.registry", "attack"),
    "experiments.testbed": ("experiments.systems", ""),
    "experiments.testbed.embeddings": ("experiments.systems.embeddings", "embedding"),
    "experiments.testbed.runs": ("experiments.reproduction.runs", "Run open_run"),
    "experiments.testbed.systems": ("experiments.systems.registry", "system"),
    "fingerprints": ("paper.fingerprints", "fingerprint"),
    "identification": ("paper.identification", "identify"),
    "image": ("analysis.image", "time_chroma"),
    "matching": ("paper.matching", "match"),
    "methods": ("paper.methods", "Recording method"),
    "records": ("analysis.records", "make_fingerprints"),
    "settings": ("analysis.settings", "Settings"),
}
# Names that have not moved since their release, by their module.
STAYED = {
    "detector.comparison": "differences",
    "detector.jobs.differences": "Difference",
    "detector.jobs.duplicates": "Duplicate",
    "detector.jobs.repeats": "Repeat repeats",
}
# A module that stayed, or became the folder of its successor, is imported as usual.
MOVED = {
    f"timechroma.{old}": f"timechroma.{new}"
    for old, (new, _) in HOMES.items()
    if old not in (new, new.rpartition(".")[0])
}


def public(name: str) -> Any:
    """A public name's object, loaded on first use."""
    for module, names in [*HOMES.values(), *STAYED.items()]:
        if name in names.split():
            return getattr(import_module(f"timechroma.{module}"), name)
    raise AttributeError(f"module 'timechroma' has no attribute {name!r}")


def forwarding(old: str) -> Callable[[str], Any]:
    """The `__getattr__` of a released module whose name is now a folder's."""

    def forward(name: str) -> Any:
        if name not in HOMES[old.removeprefix("timechroma.")][1].split():
            raise AttributeError(f"module {old!r} has no attribute {name!r}")
        return public(name)

    return forward


class OldModules:
    """An import hook that gives today's module under its released name."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])
