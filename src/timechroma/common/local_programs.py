"""Unpack a Debian program beside this Python, without root.

Usage: python -m timechroma.common.local_programs PROGRAM PACKAGE
"""

import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from timechroma.common.debian import Archive
from timechroma.common.files import atomic
from timechroma.errors import ToolError


def provide(program: str, package: str) -> str:
    """Return the path of `program`, unpacking `package` and the libraries it lacks if need be."""
    launcher = Path(sys.prefix, "bin", program)
    if installed := shutil.which(program) or shutil.which(launcher):
        return installed
    # The path is resolved, because the launcher must outlast a link to this folder.
    root = Path(sys.prefix, "debian", package).resolve()
    root.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        archive = Archive(Path(scratch))
        plan = archive.apt("apt-get", "--simulate", "--no-install-recommends", "install", package)
        missing = re.findall(r"^Inst (\S+)", plan, re.MULTILINE)
        archive.apt("apt-get", "download", package, *missing)
        for deb in Path(scratch).glob("*.deb"):
            if subprocess.run(["dpkg-deb", "--extract", deb, root]).returncode:
                raise ToolError(f"{deb.name} cannot be unpacked")
    libraries = ":".join(sorted({str(library.parent) for library in root.rglob("*.so*")}))
    with atomic(launcher) as script:
        script.write_text(
            f"#!/bin/sh\nLD_LIBRARY_PATH={shlex.quote(libraries)} "
            f'exec {shlex.quote(str(root / "usr/bin" / program))} "$@"\n'
        )
        script.chmod(0o755)
    return str(launcher)


if __name__ == "__main__":
    try:
        provide(*sys.argv[1:])
    except ToolError as error:
        sys.exit(f"{sys.argv[1]} could not be unpacked: {error}")
