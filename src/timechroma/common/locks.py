"""Keep two processes from doing one job in a folder at once."""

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
        with suppress(OSError):  # Some network file systems have no such locks.
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)


def lacks_record_locks(folder: Path, pattern: str) -> bool:
    """Tell whether the disk of a folder, or of one to be made, refuses SQLite's kind of lock.

    A lock is tried on a file that matches `pattern`, or else on a new one. A database will not do:
    closing it would free the locks that this process holds on it.
    """
    nearest = next(
        ancestor for ancestor in (folder, *folder.absolute().parents) if ancestor.is_dir()
    )
    test_file = next((path for path in folder.glob(pattern) if path.is_file()), None)
    try:
        with test_file.open("rb") if test_file else tempfile.TemporaryFile(dir=nearest) as file:
            fcntl.lockf(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno in (errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP)
    return False
