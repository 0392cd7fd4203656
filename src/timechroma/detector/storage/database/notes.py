"""A song's notes hold its entry in the user's catalogue, and the files that are identical to it."""

import json
import re
from collections.abc import Mapping
from typing import NamedTuple

from timechroma.detector.storage.database.connection import checksum_of

# This table is made on first use. Earlier releases ignore it, so it does not change a library's
# format.
NOTES_SCHEMA = """
CREATE TABLE IF NOT EXISTS notes (
    song INTEGER PRIMARY KEY, content BLOB NOT NULL, checksum INTEGER NOT NULL
)"""
# An ISRC has a country, a registrant, a year and a number. Any sign may stand between them.
WRITTEN_ISRC = re.compile(r"\b[A-Z]{2}\W?[A-Z0-9]{3}\W?\d{2}\W?\d{5}\b")


class Notes(NamedTuple):
    # This maps columns to cells. Its title, artist, album and isrc outrank the file's tags.
    catalogue: Mapping[str, str] = {}
    # This maps the paths of the files that were not stored again to their digests in hex.
    copies: Mapping[str, str] = {}

    @classmethod
    def from_bytes(cls, content: bytes) -> "Notes":
        return cls(**json.loads(content))

    def to_bytes(self) -> bytes:
        return json.dumps(self._asdict()).encode()

    def joined(self, later: "Notes") -> "Notes":
        """Combine these notes with later ones, which win where both have a key."""
        return Notes({**self.catalogue, **later.catalogue}, {**self.copies, **later.copies})


def notes_checksum(song: int, content: bytes) -> int:
    """Return a checksum that differs from that of tags, so that a repair can tell the two apart."""
    return checksum_of(b"notes %d " % song + content)


def isrcs_in(text: str) -> set[str]:
    """Return the ISRCs of a tag or a cell, in capitals without hyphens and spaces.

    Text without any, such as a label's own number, counts as one code.
    """
    codes = WRITTEN_ISRC.findall(text.upper()) or [text.upper()]
    return {"".join(filter(str.isalnum, code)) for code in codes} - {""}
