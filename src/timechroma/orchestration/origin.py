"""Record where a run comes from: the command that started it, and the commit of its code."""

import os
import re
import shlex
import subprocess
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from timechroma.common.files import read_json
from timechroma.orchestration.planning.config import WORKFLOW_ROOT

COMMAND_VARIABLE, TARGET_VARIABLE = "TIMECHROMA_COMMAND", "TIMECHROMA_TARGET"
CHANGED = "-dirty"  # This is how git marks a changed checkout.
SOURCES = ("Snakefile", "config", "plugins", "scripts", "src", "workflow", "benchmarks")
# The rules' digests follow the code. Snakemake's own trigger goes by a script's date, so an edit to
# one case of a shared script, or a checkout, would run every job of that script again.
RERUN_FLAGS = "--rerun-triggers", "mtime", "params", "input", "software-env"
CONFIG_FLAGS = ("--config", "-C", "--configfile", "--configfiles")
# These say where music is fetched from and kept, which changes no result.
LOCAL_KEYS = ("cache=", "mirror=")


def commit() -> str:
    """Return the checkout's commit, marked if the code has changed since, or else nothing."""
    if not (WORKFLOW_ROOT / ".git").exists():
        return ""
    try:
        head = _git("rev-parse", "HEAD")
        return head + CHANGED if _git("status", "--porcelain", "--", *SOURCES) else head
    except (OSError, subprocess.CalledProcessError):
        return ""


def command_line(program: Sequence[str], arguments: Iterable[str]) -> str:
    """Join `program` and the arguments that give settings. An absolute path keeps its name only."""
    words, flag, is_flag_written = list(program), "", False
    for word in (part for whole in arguments for part in _split_flag(whole)):
        if word.startswith("-"):
            flag, is_flag_written = word, False
        elif flag in CONFIG_FLAGS and _is_setting(word):
            words += [word] if is_flag_written else [flag, word]
            is_flag_written = True
    return shlex.join(re.sub(r"^(\w+=)?/.*/(?=.)", r"\1", word) for word in words)


def invocation(record: str, config: Mapping[str, Any], settings: Any) -> dict[str, str]:
    """Return the command, the target and the commit of this run.

    The launcher names the first two. Plain Snakemake leaves the `record` of the last run as it is
    if that had the same `config`, and else the command follows from Snakemake's `settings`.
    """
    arguments = [
        "--configfile",
        *map(str, settings.configfiles),
        "--config",
        *(settings.config_args or ()),
    ]
    command, target = command_line(["snakemake"], arguments), "all"
    if COMMAND_VARIABLE in os.environ:
        command, target = os.environ[COMMAND_VARIABLE], os.environ[TARGET_VARIABLE]
    elif os.path.exists(record) and (last_run := read_json(record))["config"] == config:
        command, target = last_run["command"], last_run["target"]
    return {"command": command, "target": target, "commit": commit()}


def _split_flag(word: str) -> list[str]:
    return word.split("=", 1) if word.startswith("--") else [word]


def _is_setting(word: str) -> bool:
    is_file = word.endswith((".yaml", ".yml", ".json"))
    return (is_file or "=" in word) and not word.startswith(LOCAL_KEYS)


def _git(*arguments: str) -> str:
    command = ["git", "-C", str(WORKFLOW_ROOT), *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
