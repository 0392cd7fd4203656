"""Songs and their paths: which lie under a folder, and which are deleted or out of reach."""

import os
import re
from typing import Literal

from timechroma.common.files import PathLike
from timechroma.common.names import composed, on_disk
from timechroma.detector.storage.database.store import Entry, Store

# Here a disk's folder vanishes with the disk. Elsewhere it stays behind, empty.
MOUNT_PLACES = re.compile(r"/Volumes|/mnt|(/run)?/media(/[^/]+)?")


def whereabouts(path: str) -> Literal["present", "gone", "unreachable"]:
    """A song is gone only if the nearest folder above it can be read, and holds something else."""
    missing = on_disk(path)
    if os.path.exists(missing):
        return "present"
    while not os.path.lexists(folder := os.path.dirname(missing)):
        missing = folder
    try:
        entries = os.listdir(folder)
    except OSError:
        return "unreachable"
    is_listed = os.path.basename(missing) in entries  # a dangling link, or a folder closed to us
    is_empty = all(entry.startswith(".") for entry in entries)
    is_mount_place = MOUNT_PLACES.fullmatch(folder) and os.path.dirname(path) != folder
    return "unreachable" if is_listed or is_empty or is_mount_place else "gone"


def songs_under(store: Store, path: PathLike) -> list[Entry]:
    """The songs at or below a path; in the other Unicode form only if there are none."""
    name = os.fspath(path)
    given = {name, os.path.abspath(name), os.path.realpath(name)} if name else set()
    for spell in (str, composed):
        names = set(map(spell, given))
        folders = tuple(os.path.join(form, "") for form in names if os.path.isabs(form))
        beginnings = given if spell is str else [""]
        entries = {e.id: e for start in beginnings for e in store.entries_from(start)}
        if songs := [
            e
            for _, e in sorted(entries.items())
            if spell(e.path) in names or spell(e.path).startswith(folders)
        ]:
            break
    return songs
