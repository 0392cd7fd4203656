"""Fetch Debian packages without root, through apt or from a named mirror."""

import hashlib
import http.client
import io
import lzma
import os
import re
import shutil
import subprocess
import tarfile
import urllib.request
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import IO

from timechroma.errors import ToolError

RELEASE = "bookworm"


class Archive:
    """An archive downloads packages into `folder`, from the URL `mirror` or else through apt."""

    def __init__(self, folder: Path, mirror: str = "") -> None:
        self.folder = folder.resolve()
        self.mirror = mirror.rstrip("/")
        self._update_failure = ""

    def download(self, name: str) -> Path:
        """Fetch the package `name`, in which * stands for a version, and return the .deb's path."""
        pattern = re.escape(name).replace(r"\*", "[0-9.]+")
        if self.mirror:
            try:
                return self._from_mirror(pattern)
            except (OSError, ValueError, lzma.LZMAError, http.client.HTTPException) as error:
                raise ToolError(f"the mirror could not give {name}: {error}") from error
        listed = self.apt("apt-cache", "pkgnames", name.partition("*")[0])
        names = re.findall(f"^{pattern}$", listed, re.MULTILINE)
        if not names:
            raise ToolError(f"apt knows no package {name}{self._update_failure}")
        self.apt("apt-get", "download", max(names))
        return next(self.folder.glob(f"{max(names)}_*.deb"))

    def apt(self, program: str, *arguments: str) -> str:
        """Run an apt program on package lists of our own, which need no root."""
        return self._run([program, *self._apt_options, *arguments])

    @cached_property
    def _apt_options(self) -> list[str]:
        """Update private package lists once, and return the options that make apt use them."""
        if not shutil.which("apt-get"):
            raise ToolError("this system has no apt, and the config names no mirror")
        (self.folder / "lists" / "partial").mkdir(parents=True, exist_ok=True)
        (self.folder / "cache" / "archives" / "partial").mkdir(parents=True, exist_ok=True)
        options = ["-o", f"Dir::State::lists={self.folder / 'lists'}"]
        options += ["-o", f"Dir::Cache={self.folder / 'cache'}", "-o", "Acquire::Languages=none"]
        try:
            self._run(["apt-get", *options, "update"])
        except ToolError as error:
            # One broken third-party source fails the update, yet leaves the lists that we need.
            self._update_failure = f" (on updating its lists, {error})"
        return options

    def _run(self, command: list[str]) -> str:
        # We set no time limit: apt has its own for a silent server, and ours would count Ctrl-Z.
        result = subprocess.run(
            command,
            cwd=self.folder,
            env={**os.environ, "LC_ALL": "C"},
            capture_output=True,
            text=True,
        )
        if result.returncode:
            cause = result.stderr.strip()[-300:]
            raise ToolError(f"{command[0]} failed: {cause}{self._update_failure}")
        return result.stdout

    @cached_property
    def _mirror_index(self) -> list[str]:
        url = f"{self.mirror}/dists/{RELEASE}/main/binary-amd64/Packages.xz"
        with urllib.request.urlopen(url, timeout=60) as response:
            return lzma.decompress(response.read()).decode().split("\n\n")

    def _from_mirror(self, pattern: str) -> Path:
        heading = re.compile(f"Package: {pattern}\n")
        entry = next(filter(heading.match, self._mirror_index), None)
        if entry is None:
            raise ValueError("it is not listed")
        fields = dict(re.findall(r"^(Filename|SHA256): (.+)$", entry, re.MULTILINE))
        target = self.folder / Path(fields["Filename"]).name
        with (
            urllib.request.urlopen(f"{self.mirror}/{fields['Filename']}", timeout=60) as response,
            target.open("w+b") as file,
        ):
            shutil.copyfileobj(response, file)
            file.seek(0)
            if hashlib.file_digest(file, "sha256").hexdigest() != fields["SHA256"]:
                raise ValueError("its checksum is wrong")
        return target


def package_files(deb: Path) -> Iterator[tuple[str, IO[bytes]]]:
    """Yield the path and content of each regular file in a .deb, a tar inside an ar archive."""
    try:
        with tarfile.open(fileobj=_data_archive(deb), mode="r|*") as tar:
            for member in tar:
                if member.isfile() and (content := tar.extractfile(member)):
                    yield member.name.removeprefix("./"), content
    except tarfile.TarError as error:
        raise ToolError(f"{deb.name} cannot be unpacked: {error}") from error


def _data_archive(deb: Path) -> IO[bytes]:
    # dpkg also knows Ubuntu's zstd, which tarfile does not.
    if shutil.which("dpkg-deb"):
        result = subprocess.run(["dpkg-deb", "--fsys-tarfile", deb], capture_output=True)
        return io.BytesIO(result.stdout)
    with deb.open("rb") as file:
        file.seek(len(b"!<arch>\n"))
        while len(header := file.read(60)) == 60:
            size = int(header[48:58])
            if header.startswith(b"data.tar"):
                return io.BytesIO(file.read(size))
            file.seek(size + size % 2, os.SEEK_CUR)
    raise ToolError(f"{deb.name} is not a Debian package")
