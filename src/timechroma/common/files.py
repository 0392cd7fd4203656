"""Write files whole or not at all, and read and write archives of plain arrays of any shape."""

import errno
import json
import os
import shutil
import tempfile
import uuid
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from timechroma.common.names import printable

PathLike = str | os.PathLike[str]
PARTIAL_PREFIX = ".partial-"
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@contextmanager
def atomic(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path for a file or folder that becomes `path` only if the block succeeds."""
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    # The suffix stays because writers choose their format by it.
    scratch = target.with_name(f"{PARTIAL_PREFIX}{uuid.uuid4().hex}{target.suffix}")
    try:
        yield scratch
        # Without these, a power cut can leave the new name on an empty file.
        for written in [*scratch.rglob("*"), scratch] if scratch.is_dir() else [scratch]:
            _sync(written)
        os.replace(scratch, target)
        _sync(target.parent)
    except OSError as error:
        if error.errno in NO_ROOM and error.filename in (None, str(scratch)):
            error.filename = str(target)
        raise
    finally:
        if scratch.is_dir():
            shutil.rmtree(scratch)
        else:
            scratch.unlink(missing_ok=True)


def in_words(error: OSError) -> str:
    """Return a message that says which disk is full, though a failed write names no file.

    What we keep is written through `atomic`, which names it. All else is temporary.
    """
    if error.errno not in NO_ROOM:
        return str(error)
    if error.filename:
        return f"{printable(str(error.filename))}: {error.strerror}"
    return (
        f"{printable(tempfile.gettempdir())}: {error.strerror}; "
        "make room in this temporary folder, or name another in TMPDIR"
    )


def _sync(path: Path) -> None:
    try:
        descriptor = os.open(path, os.O_RDONLY)
    except PermissionError:  # A folder may allow writing but not listing.
        return
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # Some file systems cannot sync.
            raise
    finally:
        os.close(descriptor)


def write_text(path: PathLike, text: str) -> None:
    with atomic(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def write_json(path: PathLike, value: Any) -> None:
    write_text(path, json.dumps(value, indent=1) + "\n")


def read_json(path: PathLike) -> Any:
    return json.loads(Path(path).read_text(encoding="utf-8"))


def write_arrays(path: PathLike, arrays: Iterable[tuple[str, np.ndarray]]) -> None:
    """Write an .npz one array at a time; `numpy.savez` would need them all in memory."""
    with atomic(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        for name, array in arrays:
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)


def read_arrays(
    *paths: PathLike, wanted: Callable[[str], bool] = bool
) -> Iterator[tuple[str, np.ndarray]]:
    """Yield each `wanted` array of some .npz files with its name. Pickled content is refused."""
    for path in paths:
        with np.load(path, allow_pickle=False) as archive:
            for name in filter(wanted, archive.files):
                yield name, archive[name]
