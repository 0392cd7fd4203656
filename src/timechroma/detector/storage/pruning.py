"""Telling a song that was deleted from one whose disk is not there."""

import os
import re
from typing import Literal

from timechroma.common.names import on_disk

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
