"""Keep the state of `find --only-new`: which files have been searched, and for which songs."""

import json
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from timechroma.cli.output import print_message
from timechroma.common.files import write_text
from timechroma.common.names import printable
from timechroma.errors import SettingsError

STATE_KIND = "timechroma --only-new 1"


class SearchState:
    """The state records the size and modification time of each file that was searched."""

    def __init__(self, path: str, songs: Iterable[bytes], options: Mapping[str, Any]) -> None:
        """Read the state at `path`, if any. `songs` are the digests of the library's songs."""
        self._path, self._stats_before_search = path, dict[str, list[int]]()
        self._state = {
            "kind": STATE_KIND,
            "options": options,
            "songs": sorted(map(bytes.hex, songs)),
        }
        self._files: dict[str, list[int]] = {}
        if os.path.exists(path) and os.path.getsize(path):
            saved = _read(path)
            if set(self._state["songs"]) <= set(saved["songs"]) and options == saved["options"]:
                self._files = saved["files"]
            else:
                print_message(
                    f"{printable(path)}: there are new songs or options, so all is searched again"
                )
        elif not os.access(os.path.dirname(path) or ".", os.W_OK):
            raise SettingsError(f"--only-new: {printable(path)} cannot be written")

    def is_new(self, file: str) -> bool:
        """Tell whether a file is unsearched or has changed, and note its size and time."""
        with suppress(OSError):  # The search will name the cause.
            status, name = os.stat(file), os.path.abspath(file)
            self._stats_before_search[file] = [status.st_size, status.st_mtime_ns]
            return self._files.get(name) != self._stats_before_search[file]
        return True

    def save(self, files: Iterable[str]) -> None:
        """Record files as they were before their search."""
        searched = {
            os.path.abspath(file): self._stats_before_search[file]
            for file in files
            if file in self._stats_before_search
        }
        write_text(self._path, json.dumps(self._state | {"files": self._files | searched}))


def _read(path: str) -> dict[str, Any]:
    with suppress(ValueError, RecursionError), open(path, "rb") as file:
        match saved := json.load(file):
            case {"kind": kind, "options": _, "songs": list(), "files": dict()} if (
                kind == STATE_KIND
            ):
                return saved
    raise SettingsError(f"--only-new: {printable(path)} exists, and is not a state of --only-new")
