"""Find the audio files among everything that a music folder holds."""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase

from timechroma.audio.process import file_info
from timechroma.common.files import PARTIAL_PREFIX, PathLike
from timechroma.common.names import composed, on_disk, printable
from timechroma.errors import AudioError

# A file with such a name is taken unopened, so that a broken one is reported. With any other name,
# the content decides.
MEDIA_NAME = re.compile(
    r".*\.(3g[p2]|aac|e?ac3|aif[cf]?|amr|ape|asf|au|avi|caf|dsf|dts|flac|flv|m2ts|m4[abv]|mk[av]|mov"
    r"|mp[234cg]|mpeg|mts|mxf|og[agv]|opus|ts|tta|vob|w64|wav|webm|wm[av]|wv)",
    re.IGNORECASE | re.DOTALL,
)
# Covers and booklets are many, and asking the decoder about each would be slow.
NON_AUDIO_SIGNATURES = (
    b"\xff\xd8\xff",
    b"\x89PNG",
    b"GIF8",
    b"%PDF",
    b"PK\3\4",
    b"\xff\xfe",
    b"SQLite f",
)
# Windows, macOS, Linux, file servers and sync tools keep trash, snapshots and thumbnails in these.
SYSTEM_FOLDER = re.compile(
    r"\.Trash(es|-\d+)?|\$RECYCLE\.BIN|RECYCLE[RD]|[#@.]recycle|\.@__thumb|@__thumb|@eaDir|@tmp"
    r"|[#.~]snapshots?|@Recently-Snapshot|@sharesnap|\.zfs|\.Apple(Double|DB|Desktop)|__MACOSX"
    r"|Network Trash Folder|System Volume Information|lost\+found|\.Spotlight-V100|\.fseventsd"
    r"|\.TemporaryItems|\.DocumentRevisions-V100|\.stversions|\.dropbox\.cache|\.sync|\.wdmc",
    re.IGNORECASE,
)
# A run of the workflow keeps audio in these folders, and is recognised by these files.
RUN_FOLDERS = ("work", "listen", "cache")
RUN_MARKER_FILES = ("logs/corpus.log", "work/corpus.json")


@dataclass
class Listing:
    """A listing has the audio files, the count of skipped entries, and each folder's error."""

    files: list[str] = field(default_factory=list)
    skipped: int = 0
    unread_folders: dict[str, AudioError] = field(default_factory=dict)

    @property
    def errors(self) -> list[AudioError]:
        return list(self.unread_folders.values())


def list_audio(paths: Iterable[PathLike], exclude: Sequence[str] = ()) -> Listing:
    """List the named files as they are, and the audio under the named folders.

    Each file comes once, and a folder's files come in name order. Whatever matches a shell pattern
    in `exclude`, by its name or the end of its path, is skipped.
    """
    listing = Listing()
    seen: set[str] = set()

    def visit(path: str, is_named: bool) -> None:
        is_folder, real_path = os.path.isdir(path), os.path.realpath(path)
        is_wanted = _may_hold_songs if is_folder else _looks_like_audio
        if real_path in seen or _is_excluded(path, exclude) or not (is_named or is_wanted(path)):
            listing.skipped += 1
            return
        seen.add(real_path)
        if not is_folder:
            listing.files.append(path)
            return
        try:
            entries = sorted(os.listdir(path))
        except OSError as error:
            listing.unread_folders[path] = AudioError(f"{printable(path)}: {error.strerror}")
            return
        for entry in entries:
            visit(os.path.join(path, entry), is_named=False)

    for path in paths:
        visit(on_disk(path), is_named=True)
    return listing


def _is_excluded(path: str, patterns: Sequence[str]) -> bool:
    absolute = composed(os.path.abspath(path))
    tails = (
        [absolute, *(absolute[slash.end() :] for slash in re.finditer("/", absolute))]
        if patterns
        else []
    )
    return any(
        tail == pattern or fnmatchcase(tail, pattern)  # "Live [1999]" may be meant literally.
        for pattern in (composed(os.path.normpath(typed)) for typed in patterns)
        for tail in tails
        if "/" in pattern or "/" not in tail
    )


def _may_hold_songs(folder: str) -> bool:
    parent, name = os.path.split(folder)
    if name == "Trash":  # This may be a Linux desktop's trash, or an album's title.
        return not all(os.path.isdir(os.path.join(folder, part)) for part in ("files", "info"))
    if name in RUN_FOLDERS:
        return not any(os.path.exists(os.path.join(parent, marker)) for marker in RUN_MARKER_FILES)
    return not (SYSTEM_FOLDER.fullmatch(name) or name.startswith(PARTIAL_PREFIX))


def _looks_like_audio(path: str) -> bool:
    name = os.path.basename(path)
    if name.startswith(("._", PARTIAL_PREFIX)) or not os.path.isfile(path):
        return False
    if MEDIA_NAME.fullmatch(name):
        return True
    try:
        with open(path, "rb") as file:
            head = file.read(1024)
        # Text has no bytes below 9, which is the tab.
        if head.startswith(NON_AUDIO_SIGNATURES) or min(head, default=9) >= 9:
            return False
        header = file_info(path, "header")
    except (OSError, AudioError):
        return False
    return bool(header["codecs"]) and header["is_certain"]
