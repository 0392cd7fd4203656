"""Map files into memory, and survive another program overwriting them, as `cp` does.

Reading past the new end of such a file raises SIGBUS, which would kill the process. Our handler
puts zeros in the file's place. The read goes on, and the reader then finds the file changed.
"""

import ctypes
import mmap
import os
import signal
import threading
import weakref
from pathlib import Path
from typing import Self

import numpy as np

MAP_FIXED = 0x10  # The value is the same on Linux, macOS and the BSDs.

_libc = ctypes.CDLL(None)
_mapped_files: "weakref.WeakValueDictionary[int, MappedFile]" = weakref.WeakValueDictionary()
# This buffer holds the signal's earlier handler, and has room for any system's struct sigaction.
_earlier_handler = ctypes.create_string_buffer(512)
# The lock is re-entrant, because a finalizer can run inside any other code.
_mapped_count, _count_lock = 0, threading.RLock()


class MappedFile(mmap.mmap):
    """A read-only map of a file can tell whether the file has been overwritten since."""

    path: Path
    _descriptor: int
    _state: tuple[int, int] | None

    def __new__(cls, path: Path) -> Self:
        with path.open("rb") as file:
            state = _size_and_mtime(file.fileno())
            self = super().__new__(cls, file.fileno(), 0, access=mmap.ACCESS_READ)
            self.path, self._descriptor, self._state = path, os.dup(file.fileno()), state
        weakref.finalize(self, os.close, self._descriptor)
        _count_mapped(+1)
        weakref.finalize(self, _count_mapped, -1)
        _mapped_files[id(self)] = self
        return self

    def has_changed(self) -> bool:
        """Tell whether the file was overwritten.

        Deleting it, or renaming another file over it, leaves the mapped content unchanged.
        """
        return self._state is None or _size_and_mtime(self._descriptor) != self._state

    def replace_with_zeros(self) -> None:
        """Map zeros in the file's place."""
        self._state = None
        start = ctypes.c_void_p(np.frombuffer(self, np.uint8).ctypes.data)
        flags = mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS | MAP_FIXED
        _libc.mmap(start, ctypes.c_size_t(len(self)), mmap.PROT_READ, flags, -1, ctypes.c_int64(0))


def _size_and_mtime(descriptor: int) -> tuple[int, int] | None:
    try:
        status = os.fstat(descriptor)
    except OSError:  # Another machine deleted it from a shared disk.
        return None
    return status.st_size, status.st_mtime_ns


# Python's own handlers run only after the faulting instruction, which would never finish.
@ctypes.CFUNCTYPE(None, ctypes.c_int)
def _on_bus_error(number: int) -> None:
    files = (reference() for reference in _mapped_files.valuerefs())
    changed = [file for file in files if file is not None and file.has_changed()]
    for file in changed:
        file.replace_with_zeros()
    if not changed:  # The fault is not ours.
        _libc.sigaction(number, _earlier_handler, None)
        signal.raise_signal(number)


def _count_mapped(change: int) -> None:
    """Count the mapped files, and keep the handler installed only while there are any."""
    global _mapped_count
    with _count_lock:
        before, _mapped_count = _mapped_count, _mapped_count + change
        if not before:
            _libc.sigaction(signal.SIGBUS, None, _earlier_handler)
            _libc.signal(signal.SIGBUS, _on_bus_error)
        elif not _mapped_count:
            _libc.sigaction(signal.SIGBUS, _earlier_handler, None)
