"""Treat users' file names and titles as plain text, whatever they hold and however spelled."""

import os
import re
import unicodedata
from contextlib import suppress

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
# This matches controls, line breaks, marks that change the direction of text, and non-characters.
UNPRINTABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u061c\u200e\u200f\u202a-\u202e\u2066-\u206f"
    r"\ud800-\udfff\ufff9-\ufffb\ufffe\uffff]"
)


def printable(name: str | os.PathLike[str]) -> str:
    """Return one line of valid Unicode, with controls and bytes that are not UTF-8 escaped."""
    text = os.fsencode(name).decode("utf-8", "backslashreplace")
    return UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def for_terminal(text: str) -> str:
    """Escape what `printable` does, but keep the tabs and line breaks that lay out a text."""
    pieces = re.split(r"(\t|\r?\n)", text)
    return "".join(piece if index % 2 else printable(piece) for index, piece in enumerate(pieces))


def inert_path(path: str) -> str:
    """Spell a path so that no spreadsheet takes it for a formula."""
    return f"./{path}" if path.startswith(FORMULA_STARTS) else path


def inert_text(text: str) -> str:
    """Mark a text so that no spreadsheet takes it for a formula."""
    return f"'{text}" if text.startswith(FORMULA_STARTS) else text


def composed(name: str) -> str:
    """Return the one composed spelling of letters like é, which macOS may store in two parts."""
    return unicodedata.normalize("NFC", name)


def on_disk(name: str | os.PathLike[str]) -> str:
    """Return the path as the disk spells it, if it exists only in another Unicode form."""
    path = os.fspath(name)
    if path.isascii() or os.path.lexists(path):
        return path
    folder, basename = os.path.split(path)
    folder = on_disk(folder)
    with suppress(OSError):
        entries = sorted(os.listdir(folder or "."), key=lambda entry: entry != basename)
        basename = next(
            (entry for entry in entries if composed(entry) == composed(basename)), basename
        )
    return os.path.join(folder, basename)
