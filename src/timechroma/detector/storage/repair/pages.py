"""The rows of a damaged SQLite file, read from its pages. SQLite itself stops at the first fault.

The layout is that of SQLite's "Database File Format". Nothing read here is to be trusted until its
checksum has been verified.
"""

import os
import struct
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

MAGIC = b"SQLite format 3\0"
HEADER_BYTES = 100
USUAL_PAGE_BYTES = 4096
INDEX_BRANCH, TABLE_BRANCH, INDEX_LEAF, TABLE_LEAF = 2, 5, 10, 13
UNREADABLE = (ValueError, IndexError, struct.error)


class Cell(NamedTuple):
    """Where a record lies. `rowid` is 0 in an index."""

    rowid: int
    page: int
    start: int
    length: int


class Pages:
    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        header = os.pread(descriptor, HEADER_BYTES, 0).ljust(HEADER_BYTES, b"\0")
        self.has_header = header.startswith(MAGIC)
        size, self._free, self.user_version, self.application_id = struct.unpack_from(
            ">16xH14xI24xI4xI", header if self.has_header else bytes(HEADER_BYTES)
        )
        size = 1 << 16 if size == 1 else size
        self._size = size if size >= 512 and size.bit_count() == 1 else USUAL_PAGE_BYTES
        self._count = -(-os.fstat(descriptor).st_size // self._size)

    def __iter__(self) -> Iterator[bytes]:
        return map(self._page, range(1, self._count + 1))

    def tree(self, root: int) -> tuple[list[Cell], bool]:
        """The cells that can be reached from a root page, and whether that is all of them."""
        cells, waiting, seen, is_whole = list[Cell](), [root], set[int](), True
        while waiting:
            if (number := waiting.pop()) in seen:
                is_whole = False
                continue
            seen.add(number)
            own, children, is_sound = self._node(number)
            cells += own
            waiting += children
            is_whole &= is_sound
        return cells, is_whole

    def table_cells(self) -> Iterator[Cell]:
        """The rows of all tables, with those that a lost page has cut off from their root."""
        free = self._free_pages()
        for number in range(2, self._count + 1):
            if number not in free and self._page(number)[0] == TABLE_LEAF:
                yield from self._node(number)[0]

    def records(self, cells: Iterable[Cell]) -> Iterator[tuple[Cell, list[Any]]]:
        """The values of each cell that can be read."""
        for cell in cells:
            with suppress(*UNREADABLE):
                yield cell, _values(self._payload(cell))

    def _page(self, number: int) -> bytes:
        """Zeros for a page that is missing, or that the disk cannot read."""
        content = b""
        with suppress(OSError):
            content = os.pread(self._descriptor, self._size, (number - 1) * self._size)
        return content.ljust(self._size, b"\0")

    def _node(self, number: int) -> tuple[list[Cell], list[int], bool]:
        """A page's cells, its children, and whether it is sound."""
        page, top = self._page(number), HEADER_BYTES * (number == 1)
        kind, count, last_child = struct.unpack_from(">B2xH3xI", page, top)
        is_branch = kind in (INDEX_BRANCH, TABLE_BRANCH)
        if not (is_branch or kind in (INDEX_LEAF, TABLE_LEAF)) or count > self._size // 4:
            return [], [], False
        cells, children, is_sound = [], [last_child] * is_branch, True
        for at in struct.unpack_from(f">{count}H", page, top + 8 + 4 * is_branch):
            try:
                if is_branch:
                    children += struct.unpack_from(">I", page, at)
                if kind != TABLE_BRANCH:
                    length, start = _varint(page, at + 4 * is_branch)
                    rowid, start = _varint(page, start) if kind == TABLE_LEAF else (0, start)
                    cells.append(Cell(rowid, number, start, length))
            except UNREADABLE:
                is_sound = False
        return cells, children, is_sound

    def _payload(self, cell: Cell) -> bytes:
        """What does not fit into the cell's page follows in a chain of others."""
        page, size = self._page(cell.page), self._size
        most = size - 35 if cell.rowid else (size - 12) * 64 // 255 - 23
        if cell.length <= most:
            return page[cell.start : cell.start + cell.length]
        least = (size - 12) * 32 // 255 - 23
        local = least + (cell.length - least) % (size - 4)
        end = cell.start + (local if local <= most else least)
        payload, seen = bytearray(page[cell.start : end]), {0}
        while len(payload) < cell.length:
            if (following := struct.unpack_from(">I", page, end)[0]) in seen:
                raise ValueError("the chain is broken")
            seen.add(following)
            page, end = self._page(following), 0
            payload += page[4:]
        return bytes(payload[: cell.length])

    def _free_pages(self) -> set[int]:
        """They may still hold rows that were deleted."""
        free, trunk = set[int](), self._free
        with suppress(*UNREADABLE):
            while trunk and trunk not in free:
                free.add(trunk)
                trunk, count = struct.unpack_from(">II", page := self._page(trunk))
                free.update(struct.unpack_from(f">{count}I", page, 8))
        return free


def _varint(content: bytes, at: int) -> tuple[int, int]:
    """A number, and where it ends. Ours never need the ninth byte."""
    value = 0
    for end in range(at, at + 8):
        value = value << 7 | content[end] & 127
        if content[end] < 128:
            return value, end + 1
    raise ValueError("too long a number")


def _values(record: bytes) -> list[Any]:
    """Text comes as bytes."""
    body, at = _varint(record, 0)
    values, start = list[Any](), body
    while at < body:
        kind, at = _varint(record, at)
        length = (kind - 12) // 2 if kind >= 12 else (0, 1, 2, 3, 4, 6, 8, 8, 0, 0)[kind]
        field, start = record[start : start + length], start + length
        if kind >= 12:
            values.append(field)
        elif kind == 7:
            values += struct.unpack(">d", field)
        else:
            values.append({0: None, 9: 1}.get(kind, int.from_bytes(field, signed=True)))
    return values
