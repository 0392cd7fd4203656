"""Find a library's songs by the words that a person types."""

import unicodedata
from functools import cache

from timechroma.detector.library import StoredSong
from timechroma.detector.reporting.tracklists import format_time
from timechroma.detector.storage.database.notes import isrcs_in

DIVIDERS = ("–", "—", "-", "·")  # These stand between the parts of a name on the page.


class Listing:
    def __init__(self, songs: list[StoredSong]) -> None:
        self.songs = songs
        self._text = cache(_searched_text)

    def matching(self, search: str) -> list[StoredSong]:
        """Return the songs that have every word, in any case and with or without accents."""
        words = [word for word in _plain(search).split() if word not in DIVIDERS]
        return [song for song in self.songs if all(self._has(song, word) for word in words)]

    def _has(self, song: StoredSong, word: str) -> bool:
        """Tell whether a song has the word. In an ISRC, hyphens do not count on either side."""
        text, isrcs = self._text(song)
        return word in text or any(part in isrc for part in isrcs_in(word) for isrc in isrcs)


def _searched_text(song: StoredSong) -> tuple[str, set[str]]:
    """Return all that the page shows of a song, and its ISRC in the plain spelling."""
    length = f"({format_time(song.seconds)})"
    shown = song.song, song.title, song.artist, song.album, song.isrc, length
    return _plain(" ".join(shown)), isrcs_in(song.isrc)


def _plain(text: str) -> str:
    return "".join(map(_unaccented, unicodedata.normalize("NFKD", text.casefold())))


@cache
def _unaccented(letter: str) -> str:
    """Strip a letter's accent. ø and ł do not come apart, but their Unicode names give the stem."""
    if unicodedata.combining(letter):
        return ""
    name = unicodedata.name(letter, "")
    stem = name.removeprefix("LATIN SMALL LETTER ").partition(" WITH ")[0]
    return stem.lower() if len(stem) == 1 else letter.replace("’", "'")
