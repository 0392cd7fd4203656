"""Read from a file's bytes what FFmpeg does not say, such as a wrong length or a missing end."""

import os
import re
from collections.abc import Iterator
from typing import NamedTuple

from timechroma.audio.decoding.sources import Slice

STREAMED_LENGTH = 0x7FFF0000  # Writers that cannot seek back state this length or more.
MAX_OGG_PAGE_BYTES = 65307
OGG_LAST_PAGE_FLAG = 4


class Defects(NamedTuple):
    wrong_length: bool = False
    cut_short: bool = False


def inspect(file: Slice) -> Defects:
    """Tell whether a WAV misstates its length, and whether a WAV or an Ogg file is cut short."""
    if is_ogg(file):
        return Defects(cut_short=not _has_last_page(file))
    for name, length in _wav_chunks(file):
        if name == b"data":
            end = file.seek(length + length % 2, os.SEEK_CUR)
            if end > file.size + 1:
                return Defects(wrong_length=True, cut_short=length < STREAMED_LENGTH)
            # Another chunk or a tag may follow the samples; anything else is more samples.
            after = file.read(8)
            is_chunk = re.match(rb"[\w ]{4}", after) and (
                int.from_bytes(after[4:], "little") <= file.size - end
            )
            is_tag = after.startswith((b"ID3", b"TAG"))
            return Defects(wrong_length=len(after) == 8 and not is_chunk and not is_tag)
    return Defects()


def is_ogg(file: Slice) -> bool:
    file.seek(0)
    return file.read(4) == b"OggS"


def _wav_chunks(file: Slice) -> Iterator[tuple[bytes, int]]:
    """Yield each WAV chunk's name and length, with the file at its content. Others have none."""
    file.seek(0)
    if re.fullmatch(rb"RIFF.{4}WAVE", file.read(12), re.DOTALL):
        for _ in range(100):
            if len(header := file.read(8)) < 8:
                return
            length, start = int.from_bytes(header[4:], "little"), file.tell()
            yield header[:4], length
            file.seek(start + length + length % 2)


def _has_last_page(file: Slice) -> bool:
    """Tell whether an Ogg file ends with a whole page that is flagged as the last."""
    file.seek(max(0, file.size - MAX_OGG_PAGE_BYTES))
    tail = file.read()
    if len(page := tail[tail.rfind(b"OggS") :]) < 27:
        return False
    lacings = page[26]
    is_whole = len(page) >= 27 + lacings + sum(page[27 : 27 + lacings])
    return is_whole and bool(page[5] & OGG_LAST_PAGE_FLAG)
