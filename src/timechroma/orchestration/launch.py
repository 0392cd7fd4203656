"""Starts Snakemake on the workflow, for ./run and `timechroma reproduce`."""

import hashlib
import json
import os
import re
import sys
from collections.abc import Sequence
from contextlib import nullcontext
from itertools import takewhile
from pathlib import Path

from timechroma.common.collecting import collect_rarely
from timechroma.common.files import write_text
from timechroma.common.names import printable
from timechroma.errors import SettingsError, ToolError
from timechroma.orchestration.origin import COMMAND_VARIABLE, TARGET_VARIABLE, command_line
from timechroma.orchestration.planning.config import (
    WORKFLOW_ROOT,
    Config,
    defaults,
    merge,
    read_config,
    typed,
)
from timechroma.orchestration.planning.paths import PATH_KEYS, plain_folder, typed_paths
from timechroma.orchestration.planning.plugins import PLUGINS_VARIABLE
from timechroma.orchestration.progress import progress_bar
from timechroma.orchestration.run_lock import can_lock

# A leading word, the config files that it brings, and its target.
COMMANDS = {
    "paper": ("paper.yaml", []),
    "full": ("paper.yaml full.yaml", []),
    "sweep": ("sweep.yaml", ["sweep"]),
    "tune": ("paper.yaml", ["tune"]),
    "train": ("paper.yaml", ["train"]),
    "detector": ("paper.yaml", ["detector"]),
    "versions": ("paper.yaml versions.yaml", ["versions"]),
    "blind": ("paper.yaml blind.yaml", ["testbed"]),
    "benchmark": ("paper.yaml", ["speed"]),
}
RESULTS = "timechroma-results"
DRY_RUN = {"-n", "--dry-run", "--dryrun"}
# A dry run lists its locks by a pattern that begins with the working folder's path.
BAD_WILDCARD = re.compile(r"\{(?![A-Za-z_]\w*\})")
# With one of these, Snakemake's own log is shown in place of the progress bar.
SHOW_LOG = {*DRY_RUN, "-p", "--printshellcmds", "--verbose", "--quiet", "-q"}
# With one of these, no job makes an attack.
NEEDS_NO_TOOLS = {"figures", "publish", "library", "scan", *DRY_RUN, "-h", "--help"}


def launch(arguments: Sequence[str], *, songs: str | None = None, folder: str | None = None) -> int:
    """Returns the exit status. With `folder`, everything is written there and nothing here.

    An empty `folder` is the config's `out`, if the user gave one.
    """
    try:
        config, rest = interpret(arguments)
        given, rest = _take_paths(rest)
        config |= given
    except SettingsError as error:
        print(f"Config error: {error}", file=sys.stderr)
        return 2
    _tell_invocation(arguments, songs=songs, is_installed=folder is not None)
    rest = _for_snakemake(rest)
    if songs:
        config |= typed_paths([f"songs={songs}"])
    if folder is not None:
        # An `out` of the user's own starts here, not in the folder where the workflow then runs.
        commands_own, _ = interpret([word for word in arguments[:1] if word in COMMANDS])
        in_file = config.get("out") not in (None, commands_own.get("out"))
        if "out" not in given and (folder or not in_file):
            config["out"] = folder or RESULTS
        for key in set(PATH_KEYS) & {key for key in config if config[key]}:
            config[key] = os.path.abspath(config[key])
        for program in config.get("programs", {}).values():
            program["folder"] = os.path.abspath(program.get("folder", ""))
        folder = os.path.abspath(folder) if folder else config["out"]
        rest = [_seen_from(folder, word) for word in rest]
        config = {"cache": "cache", **config, "out": os.path.relpath(config["out"], folder)}
        os.environ.setdefault(PLUGINS_VARIABLE, os.path.abspath("plugins"))
        os.makedirs(folder, exist_ok=True)
        os.chdir(folder)
    if DRY_RUN & set(rest) and BAD_WILDCARD.search(os.getcwd()):
        cause = "Snakemake cannot make a dry run in a folder with these braces in its path"
        print(f"error: {printable(os.getcwd())}: {cause}; a real run works", file=sys.stderr)
        return 2
    out = config.get("out") or read_config(WORKFLOW_ROOT / "config/config.yaml").get("out")
    out = out or defaults()["out"]
    rest = [_target(word, out) for word in rest]
    # Snakemake gets one clean file, on the disk that cluster jobs see too.
    text = json.dumps(config)
    config_file = Path(
        ".snakemake/config", f"{hashlib.sha256(text.encode()).hexdigest()[:16]}.json"
    )
    write_text(config_file, text)
    # Scripts and cluster jobs must find this Python's programs without an activated environment.
    os.environ["PATH"] = os.pathsep.join([os.path.dirname(sys.executable), *os.get_exec_path()])
    try:
        if not NEEDS_NO_TOOLS & set(arguments):
            _check_tools()
    except ToolError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    # glibc would hand SIFT's large buffers back to the system after every clip.
    os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(1 << 25))
    os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(1 << 28))
    own = ["--snakefile", str(WORKFLOW_ROOT / "Snakefile"), "--configfile", str(config_file)]
    own += ["--workflow-profile", str(WORKFLOW_ROOT / "workflow/profiles/default")]
    # Snakemake's own locks outlive a killed run, and no one can tell a stale one from a live one.
    own += ["--nolock"] if can_lock(out) else []
    try:
        with nullcontext() if SHOW_LOG & set(rest) else progress_bar():
            return _snakemake([*own, *rest])
    except SystemExit as stop:
        return int(stop.code or 0)


def _tell_invocation(arguments: Sequence[str], *, songs: str | None, is_installed: bool) -> None:
    """For run.json. Snakemake's own flags and targets change no result, and are left out."""
    name = arguments[0] if arguments and arguments[0] in COMMANDS else ""
    leading = [name] * bool(name)
    if name == "sweep":
        leading = list(takewhile(lambda word: not word.startswith("-"), arguments))
    program = ["timechroma", "reproduce"] if is_installed else ["./run"]
    program += [*leading, *(["--songs", songs] if songs else [])]
    os.environ[COMMAND_VARIABLE] = command_line(program, arguments)
    os.environ[TARGET_VARIABLE] = next(iter(COMMANDS[name][1]), "all") if name else "all"


def _check_tools() -> None:
    """Now, and not minutes into the run."""
    from timechroma.attacks import engines
    from timechroma.audio import process

    process.start_early()
    engines.check()
    process.check()
    process.close_idle()


def _snakemake(words: list[str]) -> int:
    """Snakemake's own command, but local jobs have no limit on how fast they start.

    With that limit, every finished job leaves a timer that wakes the scheduler each second. Late in
    a long run they take a third of a core, and no flag turns them off.
    """
    from snakemake.cli import args_to_api, parse_args
    from snakemake.exceptions import print_exception

    try:
        parser, arguments = parse_args(words)
        is_asked_for = any(word.startswith("--max-jobs-per") for word in words)
        if arguments.executor in (None, "local") and not is_asked_for:
            arguments.max_jobs_per_timespan = None
        return 0 if args_to_api(arguments, parser) else 1
    except Exception as error:
        print_exception(error)
        return 1


def interpret(arguments: Sequence[str]) -> tuple[Config, list[str]]:
    """The settings that the arguments give, and what is left for Snakemake."""
    config: Config = {}
    rest: list[str] = []
    words = [part for word in arguments for part in _split_configfile(word)]
    command = words[0] if words else ""
    if command in COMMANDS:
        names, targets = COMMANDS[words.pop(0)]
        rest += targets
        for name in names.split():
            config = merge(config, read_config(WORKFLOW_ROOT / "config" / name))
    lists = {}
    while command == "sweep" and words and not words[0].startswith("-"):
        key, is_list, values = (word := words.pop(0)).partition("=")
        if is_list:
            lists[key] = values.strip("[]").split(",")
        else:
            config = merge(config, read_config(word))
    while words:
        if (word := words.pop(0)) not in ("--configfile", "--configfiles"):
            rest.append(word)
            continue
        if not words:
            raise SettingsError("--configfile needs a file")
        config = merge(config, read_config(words.pop(0)))
        while words and words[0].endswith((".yaml", ".yml", ".json")):
            config = merge(config, read_config(words.pop(0)))
    return merge(config, typed({"sweep": lists}) if lists else {}), rest


def _for_snakemake(words: list[str]) -> list[str]:
    """A profile's path that survives a change of folder, and a local -j as a limit on cores."""
    is_local = not any(word.startswith(("--profile", "--executor")) for word in words)
    result: list[str] = []
    for word in words:
        if result[-1:] == ["--profile"]:
            places = (Path(word).absolute(), WORKFLOW_ROOT / word)
            word = next((str(place) for place in places if place.exists()), word)
        elif is_local:
            word = re.sub(r"^(-j|--jobs=?)(?=\d*$)", "-c", word)
        result.append(word)
    return result


def _take_paths(words: list[str]) -> tuple[dict[str, str], list[str]]:
    """The paths given with --config, and the other words. Snakemake would parse them as YAML."""
    paths: dict[str, str] = {}
    rest, flag = [], ""
    for word in (part for whole in words for part in re.split(r"(?<=^--config)=", whole)):
        flag = word if word.startswith("-") else flag
        if flag in ("--config", "-C") and (found := typed_paths([word] if "=" in word else [])):
            paths |= found
        else:
            rest.append(word)
    return paths, rest


def _seen_from(folder: str, word: str) -> str:
    """A file in `folder` by its path from there, where the workflow will run."""
    path = Path(word).absolute()
    return str(path.relative_to(folder)) if Path(folder) in path.parents else word


def _target(word: str, out: str) -> str:
    """A file of the run's folder, as the workflow names it."""
    inside = Path(word).is_relative_to(out) and word != out and out != "."
    if Path(word) == Path(out, "library"):
        return "library"
    return str(Path(plain_folder(out), Path(word).relative_to(out))) if inside else word


def _split_configfile(word: str) -> list[str]:
    return word.split("=", 1) if re.match(r"--configfiles?=", word) else [word]


if __name__ == "__main__":
    collect_rarely()
    sys.exit(launch(sys.argv[1:]))
