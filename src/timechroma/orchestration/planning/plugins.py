"""Load what is built in, and the user's own attacks, methods and systems from plugins/*.py."""

import importlib
import os
import runpy
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from timechroma.common.names import printable

PLUGINS_VARIABLE = "TIMECHROMA_PLUGINS"
DEPENDS_ON = "DEPENDS_ON"  # A plugin lists files and folders under this name, from its folder.


def plugin_files() -> list[Path]:
    return sorted(Path(os.environ.get(PLUGINS_VARIABLE, "plugins")).glob("[!.]*.py"))


class Plugins(NamedTuple):
    """Each plugin's resolved path leads to the files that it depends on, or to why it failed."""

    dependencies: dict[Path, list[Path]]
    failures: dict[Path, str]


@cache
def load_plugins() -> Plugins:
    """Run the plugins. One that fails stops only the runs that name what it would register."""
    loaded = Plugins({}, {})
    for path in map(Path.resolve, plugin_files()):
        try:
            named = runpy.run_path(str(path), run_name=f"plugins.{path.stem}").get(DEPENDS_ON, ())
            files = [named] if isinstance(named, str | os.PathLike) else named
            loaded.dependencies[path] = [path.parent / file for file in files]
        except (Exception, SystemExit) as error:
            loaded.failures[path] = f"{type(error).__name__}: {error}"
    return loaded


def plugin_warnings() -> Iterator[str]:
    loaded = load_plugins()
    for path, cause in loaded.failures.items():
        yield f"the plugin {printable(path)} cannot be imported, and is left out: {cause}"
    for path, files in loaded.dependencies.items():
        for file in (file for file in files if not file.exists()):
            yield f"the plugin {printable(path)} depends on {printable(file)}, which is missing"


def load_methods() -> None:
    """Import the methods by name, so that a job's digest covers only its own method's source."""
    importlib.import_module("timechroma.paper.proposed")
    importlib.import_module("timechroma.paper.baselines")
    load_plugins()


def load_systems() -> None:
    for name in ("detector", "peers"):
        importlib.import_module(f"timechroma.testbed.systems.{name}")
    load_plugins()
