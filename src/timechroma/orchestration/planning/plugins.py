"""Loading what is built in, and the user's own attacks, methods and systems from plugins/*.py."""

import importlib
import os
import runpy
from functools import cache
from pathlib import Path

PLUGINS_VARIABLE = "TIMECHROMA_PLUGINS"


def plugin_files() -> list[Path]:
    return sorted(Path(os.environ.get(PLUGINS_VARIABLE, "plugins")).glob("[!.]*.py"))


@cache
def load_plugins() -> None:
    for path in plugin_files():
        runpy.run_path(str(path), run_name=f"plugins.{path.stem}")


def load_methods() -> None:
    """By name, so that a job depends on its own method's source and not on every method's."""
    importlib.import_module("timechroma.paper.proposed")
    importlib.import_module("timechroma.paper.baselines")
    load_plugins()


def load_systems() -> None:
    for name in ("detector", "peers"):
        importlib.import_module(f"timechroma.experiments.systems.{name}")
    load_plugins()
