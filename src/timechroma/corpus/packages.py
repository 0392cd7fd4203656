"""This module fetches one kind of file from a Debian package, such as MIDI pieces or modules."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from timechroma.common.debian import Archive, package_files
from timechroma.common.files import atomic
from timechroma.common.locks import locked


def fetch_files(package: str, suffix: str, cache: Path, mirror: str) -> Iterator[Path]:
    """Return a package's files with this suffix, and download them if they are not cached.

    They are cached with their licence, in a folder of the package's name.
    """
    cache.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch, locked(cache):
        if not (cache / package).exists():
            deb = Archive(Path(scratch), mirror).download(package)
            with atomic(cache / package) as unpacked:
                unpacked.mkdir()
                for name, content in package_files(deb):
                    if name.endswith((suffix, "/copyright")):
                        (unpacked / Path(name).name).write_bytes(content.read())
    return iter(sorted((cache / package).glob(f"*{suffix}")))
