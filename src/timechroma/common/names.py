"""Users' file names and titles: always text, whatever they hold and however they are spelled."""

import os
import re
import unicodedata
from contextlib import suppress

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
# Controls, line breaks, what changes the direction of text, and what is no character.
UNPRINTABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u061c\u200e\u200f\u202a-\u202e\u2066-\u206f"
    r"\ud800-\udfff\ufff9-\ufffb\ufffe\uffff]"
)


def printable(name: str | os.PathLike[str]) -> str:
    """One line of valid Unicode: control characters and bytes that are not UTF-8 are escaped."""
    text = os.fsencode(name).decode("utf-8", "backslashreplace")
    return UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def inert_path(path: str) -> str:
    """The same path, spelled so that no spreadsheet takes it for a formula."""
    return f"./{path}" if path.startswith(FORMULA_STARTS) else path


def inert_text(text: str) -> str:
    """The same text, marked so that no spreadsheet takes it for a formula."""
    return f"'{text}" if text.startswith(FORMULA_STARTS) else text


def composed(name: str) -> str:
    """One spelling of é, which macOS may store as e and an accent."""
    return unicodedata.normalize("NFC", name)


def on_disk(name: str | os.PathLike[str]) -> str:
    """The path as the disk spells it, if it exists only in another Unicode form."""
    path = os.fspath(name)
    if path.isascii() or os.path.lexists(path):
        return path
    folder, last = os.path.split(path)
    folder = on_disk(folder)
    with suppress(OSError):
        entries = sorted(os.listdir(folder or "."), key=lambda entry: entry != last)
        last = next((entry for entry in entries if composed(entry) == composed(last)), last)
    return os.path.join(folder, last)
