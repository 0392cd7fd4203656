"""Keeping two processes from doing one job in a folder at once."""

import errno
import fcntl
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Wait for a folder's lock. The system frees it if we are killed; it needs no write access."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):  # some network file systems have no such locks
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)


def lacks_record_locks(folder: Path, samples: str) -> bool:
    """Whether the disk of a folder, or of one to be made, refuses the locks that SQLite takes.

    They are tried on a file that matches `samples`, or else on a new one. A database will not do:
    closing it would free the locks that this process holds on it.
    """
    nearest = next(place for place in (folder, *folder.absolute().parents) if place.is_dir())
    sample = next((path for path in folder.glob(samples) if path.is_file()), None)
    try:
        with sample.open("rb") if sample else tempfile.TemporaryFile(dir=nearest) as file:
            fcntl.lockf(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno in (errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP)
    return False
