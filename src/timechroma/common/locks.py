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
    """Hold a folder's lock, after waiting for it.

    The operating system frees it if the process is killed. It needs no write access.
    """
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):  # Some network file systems have no such locks.
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)


def lacks_record_locks(folder: Path, pattern: str) -> bool:
    """Tell whether a folder's disk refuses POSIX record locks, which SQLite needs.

    The folder need not exist yet. A lock is tried on a file that matches `pattern`, or else on a
    new one. The pattern must match no database, because closing that would free this process's
    locks on it.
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
