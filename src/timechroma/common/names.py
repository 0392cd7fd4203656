"""Users' file names and titles: always text, whatever they hold and however they are spelled."""

import os
import unicodedata
from contextlib import suppress

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def printable(name: str | os.PathLike[str]) -> str:
    """One line of valid Unicode: control characters and bytes that are not UTF-8 are escaped."""
    text = os.fsencode(name).decode("utf-8", "backslashreplace")
    return "".join(
        char if char.isprintable() else char.encode("unicode_escape").decode() for char in text
    )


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
