"""What a file's bytes show and ffmpeg does not say, such as a wrong length or a missing end."""

import os
import re
from dataclasses import dataclass
from typing import BinaryIO

STREAMED_LENGTH = 0x7FFF0000  # writers that cannot seek back leave this or more
LONGEST_OGG_PAGE = 65307
OGG_LAST_PAGE_FLAG = 4
# A first page with a sample rate, and a second that begins no other track.
LONE_VORBIS = re.compile(rb"OggS\x00\x02.{20}\x01\x1e\x01vorbis.{5}(.{4}).{14}OggS\x00\x00", re.S)


@dataclass(frozen=True)
class Traits:
    wrong_length: bool = False
    cut_short: bool = False
    vorbis_seconds: float = 0  # the stated length of a whole Ogg file with one Vorbis track alone


def inspect(file: BinaryIO, start: int, size: int) -> Traits:
    """The traits of the part from byte `start` to byte `size`."""
    file.seek(start)
    head = file.read(12)
    if head.startswith(b"RIFF") and head.endswith(b"WAVE"):
        return _inspect_wav(file, size)
    if head.startswith(b"OggS"):
        return _inspect_ogg(file, head + file.read(64), size)
    return Traits()


def _inspect_wav(file: BinaryIO, size: int) -> Traits:
    for _ in range(100):
        header = file.read(8)
        length = int.from_bytes(header[4:], "little")
        end = file.seek(length + length % 2, os.SEEK_CUR)
        if header.startswith(b"data"):
            if end > size + 1:
                return Traits(wrong_length=True, cut_short=length < STREAMED_LENGTH)
            # Another chunk or a tag may follow the samples; anything else is more samples.
            after = file.read(8)
            is_chunk = re.match(rb"[\w ]{4}", after) and (
                int.from_bytes(after[4:], "little") <= size - end
            )
            is_tag = after.startswith((b"ID3", b"TAG"))
            return Traits(wrong_length=len(after) == 8 and not is_chunk and not is_tag)
    return Traits()


def _inspect_ogg(file: BinaryIO, head: bytes, size: int) -> Traits:
    file.seek(max(0, size - LONGEST_OGG_PAGE))
    tail = file.read(min(size, LONGEST_OGG_PAGE))
    page = tail[tail.rfind(b"OggS") :]
    if len(page) < 27:
        return Traits(cut_short=True)
    lacings = page[26]
    whole = len(page) >= 27 + lacings + sum(page[27 : 27 + lacings])
    if not (whole and page[5] & OGG_LAST_PAGE_FLAG):
        return Traits(cut_short=True)
    rate = int.from_bytes(vorbis[1], "little") if (vorbis := LONE_VORBIS.match(head)) else 0
    return Traits(vorbis_seconds=rate and int.from_bytes(page[6:14], "little") / rate)
