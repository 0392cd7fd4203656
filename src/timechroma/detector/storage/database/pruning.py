"""Tell which songs lie under a folder, and which are deleted or out of reach."""

import os
import re
from typing import Literal

from timechroma.common.files import PathLike
from timechroma.common.names import composed, on_disk
from timechroma.detector.storage.database.store import Entry, Store

# In these folders, a disk's mount point vanishes with the disk. Elsewhere it stays behind, empty.
MOUNT_PLACES = re.compile(r"/Volumes|/mnt|(/run)?/media(/[^/]+)?")


def whereabouts(path: str) -> Literal["present", "gone", "unreachable"]:
    """Tell whether a song's file is present, gone or out of reach.

    It is gone only if the nearest folder above it can be read, and holds something else.
    """
    missing = on_disk(path)
    if os.path.exists(missing):
        return "present"
    while not os.path.lexists(folder := os.path.dirname(missing)):
        missing = folder
    try:
        entries = os.listdir(folder)
    except OSError:
        return "unreachable"
    # A name that is listed but missing is a dangling link, or a folder that is closed to us.
    is_listed = os.path.basename(missing) in entries
    is_empty = all(entry.startswith(".") for entry in entries)
    is_mount_place = MOUNT_PLACES.fullmatch(folder) and os.path.dirname(path) != folder
    return "unreachable" if is_listed or is_empty or is_mount_place else "gone"


def songs_under(store: Store, path: PathLike) -> list[Entry]:
    """Return the songs at or below a path. If there are none, try the other Unicode form."""
    name = os.fspath(path)
    forms = {name, os.path.abspath(name), os.path.realpath(name)} if name else set()
    for normalise in (str, composed):
        names = set(map(normalise, forms))
        folders = tuple(os.path.join(form, "") for form in names if os.path.isabs(form))
        prefixes = forms if normalise is str else [""]
        entries = {entry.id: entry for prefix in prefixes for entry in store.entries_from(prefix)}
        if songs := [
            entry
            for _, entry in sorted(entries.items())
            if normalise(entry.path) in names or normalise(entry.path).startswith(folders)
        ]:
            break
    return songs
