"""Allow only one run at a time in a folder.

Snakemake's own lock outlives a killed run, and must be lifted by hand. The system frees this one.
"""

import fcntl
import os
import sys
import tempfile
from functools import cache

from timechroma.common.names import printable


@cache
def claim(folder: str) -> None:
    """Hold the folder until this process ends, or else exit with the reason."""
    os.makedirs(folder, exist_ok=True)
    try:
        descriptor = os.open(os.path.join(folder, ".lock"), os.O_RDWR | os.O_CREAT, 0o666)
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        name = printable(os.path.realpath(folder))
        print(f"Error: another run is at work in {name}; try again after it.", file=sys.stderr)
        sys.exit(1)
    except OSError:  # This file system has no such locks, so Snakemake's stay in use.
        pass


def can_lock(folder: str) -> bool:
    """Say whether the folder can be locked, which it cannot on some cluster file systems."""
    while not os.path.isdir(folder := os.path.abspath(folder)):
        folder = os.path.dirname(folder)
    try:
        with tempfile.TemporaryFile(dir=folder) as file:
            fcntl.flock(file, fcntl.LOCK_EX)
    except OSError:
        return False
    return True
