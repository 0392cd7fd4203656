"""Bytes for FFmpeg to read, cut where files were joined in the formats in which it would stop."""

import errno
import os
import re
from collections.abc import Callable, Iterator
from itertools import pairwise

# How a file begins. Internet radio in Ogg begins anew for each song.
BEGINNINGS = {
    b"OggS": re.compile(rb"OggS\x00\x02.{12}\x00{4}", re.DOTALL),
    b"fLaC": re.compile(rb"fLaC[\x00\x80]\x00\x00\x22"),
    b"RIFF": re.compile(rb"RIFF.{4}WAVE", re.DOTALL),
}
LONGEST_BEGINNING = 22
SHORTEST_PART = 1024  # the tracks of one Ogg file begin within this many bytes of each other


class Slice:
    """The bytes of an open file from `start` up to `end`, as a file."""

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
        chain, edges = Chain(self.read), [0]
        if chain.head[:4] not in BEGINNINGS:
            return [self]
        for _ in chain.parts():
            while chain.read(1 << 20):
                pass
            edges.append(chain.reached)
        return [Slice(self.descriptor, start, end, self.name) for start, end in pairwise(edges)]


class Chain:
    """A stream that seems to end wherever another file begins, until its next part is taken."""

    name = "audio"

    def __init__(self, read: Callable[[int], bytes]) -> None:
        self._read, self._held, self._has_ended = read, b"", False
        self.reached = self._begun = 0
        while len(self._held) < 12 and self._receive(12):
            pass
        self.head = self._held[:12]
        self._is_at_seam = False

    def parts(self) -> Iterator["Chain"]:
        while self._held:
            self._is_at_seam, self._begun = False, self.reached
            yield self
            while self.read(1 << 16):
                pass

    def read(self, size: int) -> bytes:
        while not (length := min(size, self._clear())) and not self._is_at_seam:
            if not self._receive(size) and not self._held:
                break
        piece, self._held = self._held[:length], self._held[length:]
        self.reached += length
        return piece

    def _clear(self) -> int:
        """How many of the held bytes surely belong to this part."""
        magic = self.head[:4]
        if magic not in BEGINNINGS:
            return len(self._held)
        earliest = max(0, self._begun + SHORTEST_PART - self.reached)
        if seam := BEGINNINGS[magic].search(self._held, earliest):
            self._is_at_seam = not seam.start()
            return seam.start()
        for at in range(max(earliest, len(self._held) - LONGEST_BEGINNING), len(self._held)):
            if magic.startswith(self._held[at : at + 4]) and not self._has_ended:
                return at  # a beginning may be on its way
        return len(self._held)

    def _receive(self, size: int) -> bool:
        piece = b"" if self._has_ended else self._read(size)
        self._held += piece
        self._has_ended = not piece
        return bool(piece)
