"""Give FFmpeg bytes to read, cut where files were joined in a format in which it would stop."""

import errno
import os
import re
from collections.abc import Callable, Iterator
from itertools import pairwise

# A file of each format begins with these bytes. Internet radio in Ogg begins anew for each song.
SIGNATURES = {
    b"OggS": re.compile(rb"OggS\x00\x02.{12}\x00{4}", re.DOTALL),
    b"fLaC": re.compile(rb"fLaC[\x00\x80]\x00\x00\x22"),
    b"RIFF": re.compile(rb"RIFF.{4}WAVE", re.DOTALL),
}
MAX_SIGNATURE_BYTES = 22
MIN_PART_BYTES = 1024  # The tracks of one Ogg file begin within this many bytes of each other.


class Slice:
    """A slice reads like a file, and holds the bytes of an open file from `start` up to `end`."""

    def __init__(self, descriptor: int, start: int, end: int, name: str) -> None:
        self.descriptor, self.start, self.size, self.name = descriptor, start, end - start, name
        self.position = self.reached = 0

    def read(self, size: int = -1) -> bytes:
        left = max(0, self.size - self.position)
        size = left if size < 0 else min(size, left)
        piece = os.pread(self.descriptor, size, self.start + self.position) if size else b""
        self.position += len(piece)
        self.reached = max(self.reached, self.position)
        return piece

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        if (position := offset + (0, self.position, self.size)[whence]) < 0:
            return -errno.EINVAL
        self.position = position
        return position

    def tell(self) -> int:
        return self.position

    def parts(self) -> list["Slice"]:
        """Return a slice for each of the files that were joined into this one."""
        chain, edges = Chain(self.read), [0]
        if chain.head[:4] not in SIGNATURES:
            return [self]
        for _ in chain.parts():
            while chain.read(1 << 20):
                pass
            edges.append(chain.reached)
        return [Slice(self.descriptor, start, end, self.name) for start, end in pairwise(edges)]


class Chain:
    """A chain is a stream that seems to end where another file begins, until its next part."""

    name = "audio"

    def __init__(self, read: Callable[[int], bytes]) -> None:
        self._read, self._buffer, self._has_ended = read, b"", False
        self.reached = self._part_start = 0
        while len(self._buffer) < 12 and self._receive(12):
            pass
        self.head = self._buffer[:12]
        self._is_at_seam = False

    def parts(self) -> Iterator["Chain"]:
        """Yield the chain itself once for each part, and skip what the caller leaves unread."""
        while self._buffer:
            self._is_at_seam, self._part_start = False, self.reached
            yield self
            while self.read(1 << 16):
                pass

    def read(self, size: int) -> bytes:
        while not (length := min(size, self._bytes_in_part())) and not self._is_at_seam:
            if not self._receive(size) and not self._buffer:
                break
        piece, self._buffer = self._buffer[:length], self._buffer[length:]
        self.reached += length
        return piece

    def _bytes_in_part(self) -> int:
        """Count the buffered bytes that surely belong to the current part."""
        magic = self.head[:4]
        if magic not in SIGNATURES:
            return len(self._buffer)
        earliest = max(0, self._part_start + MIN_PART_BYTES - self.reached)
        if seam := SIGNATURES[magic].search(self._buffer, earliest):
            self._is_at_seam = not seam.start()
            return seam.start()
        for offset in range(
            max(earliest, len(self._buffer) - MAX_SIGNATURE_BYTES), len(self._buffer)
        ):
            if magic.startswith(self._buffer[offset : offset + 4]) and not self._has_ended:
                return offset  # The rest of a signature may be on its way.
        return len(self._buffer)

    def _receive(self, size: int) -> bool:
        piece = b"" if self._has_ended else self._read(size)
        self._buffer += piece
        self._has_ended = not piece
        return bool(piece)
