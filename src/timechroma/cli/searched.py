"""The state of `find --only-new`: which files have been searched, and for which songs."""

import json
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from timechroma.cli.output import say
from timechroma.common.files import write_text
from timechroma.common.names import printable
from timechroma.errors import SettingsError

KIND = "timechroma --only-new 1"


class Searched:
    def __init__(self, path: str, songs: Iterable[bytes], options: Mapping[str, Any]) -> None:
        """`songs` are the digests of the library's songs."""
        self._path, self._before = path, dict[str, list[int]]()
        self._state = {"kind": KIND, "options": options, "songs": sorted(map(bytes.hex, songs))}
        self._files: dict[str, list[int]] = {}
        if os.path.exists(path) and os.path.getsize(path):
            known = _read(path)
            if set(self._state["songs"]) <= set(known["songs"]) and options == known["options"]:
                self._files = known["files"]
            else:
                say(f"{printable(path)}: there are new songs or options, so all is searched again")
        elif not os.access(os.path.dirname(path) or ".", os.W_OK):
            raise SettingsError(f"--only-new: {printable(path)} cannot be written")

    def is_new(self, file: str) -> bool:
        with suppress(OSError):  # the search names the cause
            status, name = os.stat(file), os.path.abspath(file)
            self._before[file] = [status.st_size, status.st_mtime_ns]
            return self._files.get(name) != self._before[file]
        return True

    def save(self, files: Iterable[str]) -> None:
        """Record files as they were before their search."""
        done = {os.path.abspath(f): self._before[f] for f in files if f in self._before}
        write_text(self._path, json.dumps(self._state | {"files": self._files | done}))


def _read(path: str) -> dict[str, Any]:
    with suppress(ValueError, RecursionError), open(path, "rb") as file:
        match known := json.load(file):
            case {"kind": kind, "options": _, "songs": list(), "files": dict()} if kind == KIND:
                return known
    raise SettingsError(f"--only-new: {printable(path)} exists, and is not a state of --only-new")
