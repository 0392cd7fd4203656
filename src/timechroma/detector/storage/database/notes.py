"""What a library knows of a song beside its file: the user's catalogue, and identical files."""

import json
from collections.abc import Mapping
from typing import NamedTuple

from timechroma.detector.storage.database.connection import checksum_of

# Made on first use. Earlier releases ignore it, so it does not change a library's format.
NOTES_SCHEMA = """
CREATE TABLE IF NOT EXISTS notes (
    song INTEGER PRIMARY KEY, content BLOB NOT NULL, checksum INTEGER NOT NULL
)"""


class Notes(NamedTuple):
    catalogue: Mapping[str, str] = {}  # by column; title, artist, album and isrc outrank the tags
    copies: Mapping[str, str] = {}  # the files that were not stored again: their digests in hex

    @classmethod
    def from_bytes(cls, content: bytes) -> "Notes":
        return cls(**json.loads(content))

    def to_bytes(self) -> bytes:
        return json.dumps(self._asdict()).encode()

    def joined(self, later: "Notes") -> "Notes":
        return Notes({**self.catalogue, **later.catalogue}, {**self.copies, **later.copies})


def notes_checksum(song: int, content: bytes) -> int:
    """It differs from that of tags, so that a repair can tell the two apart."""
    return checksum_of(b"notes %d " % song + content)


def plain_isrc(isrc: str) -> str:
    """Without its hyphens and spaces, so that two spellings compare equal."""
    return "".join(filter(str.isalnum, isrc)).upper()
