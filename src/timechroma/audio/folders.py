"""Finding the audio among what a music folder holds."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from timechroma.common.names import printable
from timechroma.errors import AudioError

MEDIA_NAME = re.compile(
    r".*\.(3gp|aac|ac3|aif[cf]?|amr|ape|asf|au|avi|caf|dsf|flac|flv|m4[abv]|mk[av]|mov|mp[234cg]"
    r"|mpeg|og[agv]|opus|ts|tta|w64|wav|webm|wm[av]|wv)",
    re.IGNORECASE | re.DOTALL,
)
AUDIO_SIGNATURES = (b"RIFF", b"FORM", b"fLaC", b"OggS", b"ID3", b"\xff\xfb")


@dataclass
class Listing:
    files: list[str] = field(default_factory=list)
    skipped: int = 0
    errors: list[AudioError] = field(default_factory=list)


def list_audio(paths: Iterable[str | os.PathLike[str]]) -> Listing:
    """Named files as they are, and the audio under named folders, each once and in name order."""
    listing = Listing()
    seen: set[str] = set()

    def visit(path: str, named: bool) -> None:
        is_folder = os.path.isdir(path)
        real = os.path.realpath(path)
        if real in seen or not (named or is_folder or _looks_like_audio(path)):
            listing.skipped += 1
            return
        seen.add(real)
        if not is_folder:
            listing.files.append(path)
            return
        try:
            entries = sorted(os.listdir(path))
        except OSError as error:
            listing.errors.append(AudioError(f"{printable(path)}: {error.strerror}"))
            return
        for entry in entries:
            visit(os.path.join(path, entry), named=False)

    for path in paths:
        visit(os.fspath(path), named=True)
    return listing


def _looks_like_audio(path: str) -> bool:
    name = os.path.basename(path)
    if name.startswith("._") or not os.path.isfile(path):
        return False
    if "." in name:
        return bool(MEDIA_NAME.fullmatch(name))
    try:
        with open(path, "rb") as file:
            return file.read(4).startswith(AUDIO_SIGNATURES)
    except OSError:
        return False
