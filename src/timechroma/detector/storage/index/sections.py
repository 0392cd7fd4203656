"""Keep named arrays in a file that is mapped into memory. docs/library.md describes the layout."""

import json
import mmap
import struct
from collections.abc import Iterable
from pathlib import Path
from typing import IO

import numpy as np
import xxhash

from timechroma.common.names import printable
from timechroma.detector.storage.index.mapping import MappedFile
from timechroma.errors import LibraryError

MAGIC = b"tcindex2"
TRAILER = struct.Struct("<QQ")  # It holds the directory's length and checksum.
ALIGNMENT = 64  # Vector instructions need this alignment.


class OtherFormatError(ValueError):
    """The file is intact, but another release wrote it."""


class DamagedPieceError(LibraryError):
    """A piece of an index that is in use has failed its checksum."""


def checksum_of_piece(piece: np.ndarray) -> int:
    """Return the checksum of a flat, contiguous array."""
    return xxhash.xxh3_64_intdigest(piece.data)


class SectionWriter:
    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._directory: dict[str, tuple[str, int, int, int]] = {}
        file.write(MAGIC)

    def add(self, name: str, dtype: str, pieces: Iterable[np.ndarray]) -> None:
        """Write one flat array, which is given in pieces so that it need not fit in memory."""
        self._file.write(bytes(-self._file.tell() % ALIGNMENT))
        start, digest = self._file.tell(), xxhash.xxh3_64()
        for piece in pieces:
            content = np.ascontiguousarray(piece, dtype).reshape(-1).view(np.uint8).data
            digest.update(content)
            self._file.write(content)
        self._directory[name] = dtype, start, self._file.tell(), digest.intdigest()

    def finish(self) -> None:
        directory = json.dumps(self._directory).encode()
        self._file.write(directory)
        self._file.write(TRAILER.pack(len(directory), xxhash.xxh3_64_intdigest(directory)))


class Sections:
    """Read the flat arrays that a SectionWriter wrote. Raise ValueError for a damaged file."""

    def __init__(self, source: Path | bytes) -> None:
        self._file: MappedFile | None = None
        content: mmap.mmap
        if isinstance(source, Path):
            content = self._file = MappedFile(source)
        else:
            content = mmap.mmap(-1, len(source))
            content.write(source)
        if content[:8] != MAGIC and content[:7] == MAGIC[:7]:
            raise OtherFormatError
        length, checksum = TRAILER.unpack(content[-TRAILER.size :].rjust(TRAILER.size))
        directory = content[-TRAILER.size - min(length, 1 << 16) : -TRAILER.size]
        if content[:8] != MAGIC or xxhash.xxh3_64_intdigest(directory) != checksum:
            raise ValueError("damaged")
        self._bytes, self._directory = np.frombuffer(content, np.uint8), json.loads(directory)
        if any(stop > len(content) for _, _, stop, _ in self._directory.values()):
            raise ValueError("damaged")

    def __contains__(self, name: str) -> bool:
        return name in self._directory

    def get(self, name: str) -> np.ndarray:
        """Return a verified copy of an array, which stays as it is whatever happens to the file."""
        return self._verified(name, self.mapped(name, verify=False).copy())

    def mapped(self, name: str, *, verify: bool) -> np.ndarray:
        """Return a view of an array in the file.

        What is read counts only once `confirm` has passed.
        """
        if name not in self:
            raise ValueError("damaged")
        dtype, start, stop, _ = self._directory[name]
        array = self._bytes[start:stop].view(dtype)
        return self._verified(name, array) if verify else array

    def confirm(self) -> None:
        """Raise LibraryError if the file has been overwritten since it was mapped."""
        if self._file is not None and self._file.has_changed():
            raise LibraryError(f"{printable(self._file.path)}: overwritten while in use; try again")

    def _verified(self, name: str, array: np.ndarray) -> np.ndarray:
        if checksum_of_piece(array) != self._directory[name][3]:
            raise ValueError("damaged")
        return array


class Pieces:
    """Map a flat array that may be too large to verify at once, and verify each piece on first use.

    Piece i lies from `bounds[i]` to `bounds[i + 1]`. An array whose pieces have no checksums of
    their own is verified at once, as is any with `verify_all`.
    """

    def __init__(self, sections: Sections, name: str, bounds: np.ndarray, verify_all: bool) -> None:
        is_lazy = (table := f"{name} checksums") in sections
        self._checksums = sections.get(table) if is_lazy else np.empty(0, np.uint64)
        self.array = sections.mapped(name, verify=verify_all or not is_lazy)
        self._is_verified = np.full(len(bounds) - 1, verify_all or not is_lazy)
        self._bounds, self._confirm = bounds, sections.confirm

    def verify(self, numbers: np.ndarray) -> None:
        """Raise DamagedPieceError unless these pieces are intact. A negative number is no piece."""
        numbers = np.unique(numbers[(numbers >= 0) & ~self._is_verified[numbers]])
        spans = zip(self._bounds[numbers].tolist(), self._bounds[numbers + 1].tolist(), strict=True)
        found = [checksum_of_piece(self.array[start:stop]) for start, stop in spans]
        if found != self._checksums[numbers].tolist():
            self._confirm()
            raise DamagedPieceError("the library's index is damaged again; check the disk")
        self._is_verified[numbers] = True
