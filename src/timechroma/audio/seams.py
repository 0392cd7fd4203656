"""Where files were joined end to end, in the formats in which ffmpeg would stop at the seam."""

import os
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import BinaryIO

OGG_FIRST_PAGE = re.compile(rb"OggS\x00\x02.{12}\x00{4}", re.DOTALL)
OGG_LONGEST_FIRST_PAGES = 1024  # the tracks of one file begin within this many bytes of each other
FLAC_START = re.compile(rb"fLaC[\x00\x80]\x00\x00\x22")
CHUNK_BYTES, OVERLAP_BYTES = 1 << 20, 32


def parts(file: BinaryIO) -> list[tuple[int, int]]:
    """The first byte of each part, and the byte after its last."""
    size = file.seek(0, os.SEEK_END)
    file.seek(0)
    head, starts = file.read(12), []
    if head.startswith(b"OggS"):
        found = pairwise(_find(file, OGG_FIRST_PAGE))
        starts = [at for before, at in found if at - before > OGG_LONGEST_FIRST_PAGES]
    elif head.startswith(b"fLaC"):
        starts = list(_find(file, FLAC_START))[1:]
    elif _is_wav(head):
        starts = list(_wav_starts(file))
    elif _is_adts(head):
        starts = list(_adts_changes(file))
    return list(pairwise([0, *starts, size]))


def _find(file: BinaryIO, pattern: re.Pattern[bytes]) -> Iterator[int]:
    for start in range(0, file.seek(0, os.SEEK_END), CHUNK_BYTES):
        file.seek(start)
        for found in pattern.finditer(file.read(CHUNK_BYTES + OVERLAP_BYTES)):
            if found.start() < CHUNK_BYTES:
                yield start + found.start()


def _is_wav(head: bytes) -> bool:
    return head.startswith(b"RIFF") and head[8:12] == b"WAVE"


def _wav_starts(file: BinaryIO) -> Iterator[int]:
    at = 0
    while file.seek(at) == at and _is_wav(head := file.read(12)):
        if at:
            yield at
        length = int.from_bytes(head[4:8], "little")
        at += 8 + length + length % 2


def _is_adts(head: bytes) -> bool:
    return len(head) >= 7 and head[0] == 0xFF and head[1] & 0xF6 == 0xF0


def _adts_changes(file: BinaryIO) -> Iterator[int]:
    """The frames of raw AAC at which the sample rate changes."""
    at, rate = 0, None
    while file.seek(at) == at and _is_adts(head := file.read(7)):
        if rate is not None and head[2] & 0x3C != rate:
            yield at
        rate = head[2] & 0x3C
        at += max(7, int.from_bytes(head[3:6]) >> 5 & 0x1FFF)
