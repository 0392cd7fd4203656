"""Two faults that ffmpeg passes over in silence: a wrong WAV length, and a file cut short."""

import os
import re
from dataclasses import dataclass
from typing import BinaryIO

STREAMED_LENGTH = 0x7FFF0000  # writers that cannot seek back leave this or more
LONGEST_OGG_PAGE = 65307
OGG_LAST_PAGE_FLAG = 4


@dataclass(frozen=True)
class Faults:
    wrong_length: bool = False
    cut_short: bool = False


def inspect(file: BinaryIO, start: int, size: int) -> Faults:
    """The faults of the part from byte `start` to byte `size`."""
    file.seek(start)
    head = file.read(12)
    if head.startswith(b"RIFF") and head.endswith(b"WAVE"):
        return _inspect_wav(file, size)
    if head.startswith(b"OggS"):
        return _inspect_ogg(file, size)
    return Faults()


def _inspect_wav(file: BinaryIO, size: int) -> Faults:
    for _ in range(100):
        header = file.read(8)
        length = int.from_bytes(header[4:], "little")
        end = file.seek(length + length % 2, os.SEEK_CUR)
        if header.startswith(b"data"):
            if end > size + 1:
                return Faults(wrong_length=True, cut_short=length < STREAMED_LENGTH)
            # Another chunk or a tag may follow the samples; anything else is more samples.
            after = file.read(8)
            is_chunk = re.match(rb"[\w ]{4}", after) and (
                int.from_bytes(after[4:], "little") <= size - end
            )
            is_tag = after.startswith((b"ID3", b"TAG"))
            return Faults(wrong_length=len(after) == 8 and not is_chunk and not is_tag)
    return Faults()


def _inspect_ogg(file: BinaryIO, size: int) -> Faults:
    file.seek(max(0, size - LONGEST_OGG_PAGE))
    tail = file.read(min(size, LONGEST_OGG_PAGE))
    page = tail[tail.rfind(b"OggS") :]
    if len(page) < 27:
        return Faults(cut_short=True)
    lacings = page[26]
    whole = len(page) >= 27 + lacings + sum(page[27 : 27 + lacings])
    return Faults(cut_short=not (whole and page[5] & OGG_LAST_PAGE_FLAG))
