"""Keep users' paths away from YAML, from Snakemake's wildcards and from a cluster's shell."""

import hashlib
import json
import os
import re
import shlex
import sys
from collections.abc import Iterable
from contextlib import suppress

from timechroma.common.names import on_disk

PATH_KEYS = (
    "songs",
    "out",
    "cache",
    "recordings",
    "library",
    "models",
    "real_recordings",
    "dataset",
    "noises",
    "rooms",
)
IS_PATH = re.compile(
    "|".join([*PATH_KEYS, r"tuning\.file", r"programs\..*\.(folder|answers|vectors)"])
)
PARSED = re.compile(r"""[{}$`"'\\\n]""")
PATH_LINE = re.compile(rf"^({'|'.join(PATH_KEYS)}):[ \t]+(.*?)[ \t]*(?=\r|$)", re.MULTILINE)


def from_home(path: str) -> str:
    """Read a leading ~ as the home folder, as a shell does, unless a file has that very name."""
    return path if os.path.lexists(path) else os.path.expanduser(path)


def typed_paths(assignments: Iterable[str] | None) -> dict[str, str]:
    """Return the paths among the KEY=VALUE words of --config, as they were typed."""
    pairs = (word.partition("=") for word in assignments or ())
    return {key: from_home(_literal(value)) for key, _, value in pairs if key in PATH_KEYS}


def quote_paths(yaml: str) -> str:
    """Quote each path of a config file that exists just as it is written, such as Mix #2."""

    def quoted(line: re.Match) -> str:
        exists = os.path.exists(on_disk(line[2]))
        return (
            f"{line[1]}: {json.dumps(_literal(line[2]), ensure_ascii=False)}" if exists else line[0]
        )

    return PATH_LINE.sub(quoted, yaml)


def plain_folder(folder: str) -> str:
    """Return the folder's path, or that of a link to it if something would parse its name."""
    if not PARSED.search(folder):
        return folder
    target = os.path.abspath(folder)
    link = f".snakemake/folders/{hashlib.sha256(os.fsencode(target)).hexdigest()[:16]}"
    for made in (target, os.path.dirname(link)):
        os.makedirs(made, exist_ok=True)
    with suppress(FileExistsError):
        os.symlink(target, link)
    return link


def _literal(value: str) -> str:
    if os.path.exists(path := on_disk(value)):
        return f"./{path}" if path in ("~", "null") else path  # Those two mean "not set".
    return value


def quote_python() -> None:
    """Have a Python with spaces in its path go by PATH, since Snakemake does not quote it."""
    if shlex.quote(sys.executable) != sys.executable:
        folder, sys.executable = os.path.split(sys.executable)
        os.environ["PATH"] = os.pathsep.join([folder, *os.get_exec_path()])


def without_paths(config: dict) -> dict:
    """Return the config as a run records it, with nothing that names this machine."""
    public = {key: value for key, value in config.items() if key not in (*PATH_KEYS, "mirror")}
    shown = ("label", "version", "options")
    return public | {
        "programs": {
            name: {key: value for key, value in program.items() if key in shown}
            for name, program in config["programs"].items()
        },
        "tuning": config["tuning"] | {"file": os.path.basename(config["tuning"]["file"])},
    }
