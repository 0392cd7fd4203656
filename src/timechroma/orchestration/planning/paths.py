"""Keeping users' paths away from YAML, from Snakemake's wildcards and from a cluster's shell."""

import hashlib
import json
import os
import re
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
PARSED = re.compile(r"""[{}$`"'\\\n]""")
PATH_LINE = re.compile(rf"^({'|'.join(PATH_KEYS)}):[ \t]+(.*?)[ \t]*(?=\r|$)", re.MULTILINE)


def typed_paths(assignments: Iterable[str] | None) -> dict[str, str]:
    """The paths among the KEY=VALUE words of --config, as they were typed."""
    pairs = (word.partition("=") for word in assignments or ())
    return {key: _literal(value) for key, _, value in pairs if key in PATH_KEYS}


def quote_paths(yaml: str) -> str:
    """A config file with each path quoted that exists just as it is written, "Mix #2" say."""

    def quoted(line: re.Match) -> str:
        exists = os.path.exists(on_disk(line[2]))
        return (
            f"{line[1]}: {json.dumps(_literal(line[2]), ensure_ascii=False)}" if exists else line[0]
        )

    return PATH_LINE.sub(quoted, yaml)


def plain_folder(folder: str) -> str:
    """The folder's path, or else that of a link to it whose name nothing will try to parse."""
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
        return f"./{path}" if path in ("~", "null") else path  # those two would mean "not set"
    # Quotes were the way to get a path past YAML, and still work.
    is_quoted = len(value) > 1 and value[0] == value[-1] in "'\""
    return value[1:-1] if is_quoted else value


def without_paths(config: dict) -> dict:
    """The config as a run records it: with nothing that names this machine."""
    public = {key: value for key, value in config.items() if key not in (*PATH_KEYS, "mirror")}
    shown = ("label", "version", "options")
    return public | {
        "programs": {
            name: {key: value for key, value in own.items() if key in shown}
            for name, own in config["programs"].items()
        },
        "tuning": config["tuning"] | {"file": os.path.basename(config["tuning"]["file"])},
    }
