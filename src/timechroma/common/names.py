"""How a user's file name or title is shown: always as text, whatever it holds."""

import os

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
