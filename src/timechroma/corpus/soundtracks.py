"""The default music is game soundtracks from Debian's packages, cached with their licences."""

import io
import shutil
import tempfile
import zipfile
from collections.abc import Iterator, Sequence
from fnmatch import fnmatch
from pathlib import Path, PurePosixPath
from typing import IO

from timechroma.common.debian import Archive, package_files
from timechroma.common.files import atomic
from timechroma.common.locks import locked

TRACK_SUFFIXES = (".ogg", ".opus", ".mp3")


def fetch(packages: Sequence[str], cache: Path, mirror: str) -> list[Path]:
    """Return a folder for each package, named after it. A cached package is not fetched again."""
    cache.mkdir(parents=True, exist_ok=True)
    folders = [cache / package.replace("-*", "") for package in packages]
    with tempfile.TemporaryDirectory() as scratch, locked(cache):
        archive = Archive(Path(scratch), mirror)
        for package, folder in zip(packages, folders, strict=True):
            if not folder.exists():
                deb = archive.download(package)
                with atomic(folder) as partial:
                    _unpack(deb, partial)
                deb.unlink()
    return folders


def tracks(folder: Path, excluded: Sequence[str]) -> list[Path]:
    """List a cached package's tracks, except those whose "package/file" matches `excluded`."""
    return [
        path
        for path in sorted(folder.iterdir())
        if path.suffix in TRACK_SUFFIXES
        and not any(fnmatch(f"{folder.name}/{path.name}", pattern) for pattern in excluded)
    ]


def version(folder: Path) -> str:
    return (folder / "version").read_text()


def _unpack(deb: Path, folder: Path) -> None:
    folder.mkdir()
    (folder / "version").write_text(deb.stem.split("_")[1].replace("%3a", ":"))
    for path, content in _members(deb):
        is_track = path.suffix in TRACK_SUFFIXES and not {"sounds", "speech"} & set(path.parts)
        if is_track or path.name == "copyright":
            # Frets on Fire names every song song.ogg; its folder holds the title.
            name = f"{path.parent.name}{path.suffix}" if path.stem == "song" else path.name
            with (folder / name).open("wb") as file:
                shutil.copyfileobj(content, file)


def _members(deb: Path) -> Iterator[tuple[PurePosixPath, IO[bytes]]]:
    """Yield each file of a package, and the files inside its .pk3 archives."""
    for name, content in package_files(deb):
        if name.endswith(".pk3"):
            with zipfile.ZipFile(io.BytesIO(content.read())) as inner:
                for member in inner.namelist():
                    yield PurePosixPath(member), inner.open(member)
        else:
            yield PurePosixPath(name), content
