"""Read the rows of a damaged SQLite file from its pages. SQLite itself stops at the first fault.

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
    """A cell says where a record lies. `rowid` is 0 in an index."""

    rowid: int
    page: int
    start: int
    length: int


class Pages:
    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        header = os.pread(descriptor, HEADER_BYTES, 0).ljust(HEADER_BYTES, b"\0")
        self.has_header = header.startswith(MAGIC)
        size, self._first_free_page, self.user_version, self.application_id = struct.unpack_from(
            ">16xH14xI24xI4xI", header if self.has_header else bytes(HEADER_BYTES)
        )
        size = 1 << 16 if size == 1 else size
        self._page_bytes = size if size >= 512 and size.bit_count() == 1 else USUAL_PAGE_BYTES
        self._page_count = -(-os.fstat(descriptor).st_size // self._page_bytes)

    def __iter__(self) -> Iterator[bytes]:
        return map(self._page, range(1, self._page_count + 1))

    def tree(self, root: int) -> tuple[list[Cell], bool]:
        """Return the cells that can be reached from a root page, and whether that is all."""
        cells, waiting, seen, is_whole = list[Cell](), [root], set[int](), True
        while waiting:
            if (number := waiting.pop()) in seen:
                is_whole = False
                continue
            seen.add(number)
            page_cells, children, is_intact = self._node(number)
            cells += page_cells
            waiting += children
            is_whole &= is_intact
        return cells, is_whole

    def all_cells(self, *kinds: int) -> Iterator[Cell]:
        """Yield the cells of all pages of some kinds, even of those cut off from their root."""
        free = self._free_pages()
        for number in range(2, self._page_count + 1):
            if number not in free and self._page(number)[0] in kinds:
                yield from self._node(number)[0]

    def records(self, cells: Iterable[Cell]) -> Iterator[tuple[Cell, list[Any]]]:
        """Yield each cell that can be read, with its values."""
        for cell in cells:
            with suppress(*UNREADABLE):
                yield cell, _values(self._payload(cell))

    def _page(self, number: int) -> bytes:
        """Return a page's bytes, or zeros if it is missing or the disk cannot read it."""
        content = b""
        with suppress(OSError):
            content = os.pread(self._descriptor, self._page_bytes, (number - 1) * self._page_bytes)
        return content.ljust(self._page_bytes, b"\0")

    def _node(self, number: int) -> tuple[list[Cell], list[int], bool]:
        """Return a page's cells, its children, and whether it is intact."""
        page, header_start = self._page(number), HEADER_BYTES if number == 1 else 0
        kind, count, last_child = struct.unpack_from(">B2xH3xI", page, header_start)
        is_branch = kind in (INDEX_BRANCH, TABLE_BRANCH)
        if not (is_branch or kind in (INDEX_LEAF, TABLE_LEAF)) or count > self._page_bytes // 4:
            return [], [], False
        cells, children, is_intact = [], [last_child] if is_branch else [], True
        child_bytes = 4 if is_branch else 0  # A branch's header and cells each name a child page.
        for offset in struct.unpack_from(f">{count}H", page, header_start + 8 + child_bytes):
            try:
                if is_branch:
                    children += struct.unpack_from(">I", page, offset)
                if kind != TABLE_BRANCH:
                    length, start = _varint(page, offset + child_bytes)
                    rowid, start = _varint(page, start) if kind == TABLE_LEAF else (0, start)
                    cells.append(Cell(rowid, number, start, length))
            except UNREADABLE:
                is_intact = False
        return cells, children, is_intact

    def _payload(self, cell: Cell) -> bytes:
        """Return a cell's bytes. What does not fit into its page follows in a chain of others."""
        page, size = self._page(cell.page), self._page_bytes
        max_local = size - 35 if cell.rowid else (size - 12) * 64 // 255 - 23
        if cell.length <= max_local:
            return page[cell.start : cell.start + cell.length]
        min_local = (size - 12) * 32 // 255 - 23
        local = min_local + (cell.length - min_local) % (size - 4)
        end = cell.start + (local if local <= max_local else min_local)
        payload, seen = bytearray(page[cell.start : end]), {0}
        while len(payload) < cell.length:
            if (next_page := struct.unpack_from(">I", page, end)[0]) in seen:
                raise ValueError("the chain is broken")
            seen.add(next_page)
            page, end = self._page(next_page), 0
            payload += page[4:]
        return bytes(payload[: cell.length])

    def _free_pages(self) -> set[int]:
        """Return the numbers of the free pages, which may still hold rows that were deleted."""
        free, trunk = set[int](), self._first_free_page
        with suppress(*UNREADABLE):
            while trunk and trunk not in free:
                free.add(trunk)
                trunk, count = struct.unpack_from(">II", page := self._page(trunk))
                free.update(struct.unpack_from(f">{count}I", page, 8))
        return free


def _varint(content: bytes, offset: int) -> tuple[int, int]:
    """Return a variable-length integer, and where it ends. Ours never need the ninth byte."""
    value = 0
    for end in range(offset, offset + 8):
        value = value << 7 | content[end] & 127
        if content[end] < 128:
            return value, end + 1
    raise ValueError("too long a number")


def _values(record: bytes) -> list[Any]:
    """Return the values of a record. Text comes as bytes."""
    body_start, offset = _varint(record, 0)
    values, start = list[Any](), body_start
    while offset < body_start:
        kind, offset = _varint(record, offset)
        length = (kind - 12) // 2 if kind >= 12 else (0, 1, 2, 3, 4, 6, 8, 8, 0, 0)[kind]
        field, start = record[start : start + length], start + length
        if kind >= 12:
            values.append(field)
        elif kind == 7:
            values += struct.unpack(">d", field)
        else:
            values.append({0: None, 9: 1}.get(kind, int.from_bytes(field, signed=True)))
    return values
