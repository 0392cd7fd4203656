"""Start Snakemake on the workflow, for ./run and `timechroma reproduce`."""

import hashlib
import json
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from timechroma.common.collecting import collect_rarely
from timechroma.common.files import write_text
from timechroma.common.names import printable
from timechroma.errors import SettingsError, ToolError
from timechroma.orchestration import music
from timechroma.orchestration.arguments import COMMANDS, interpret, split_arguments
from timechroma.orchestration.origin import (
    COMMAND_VARIABLE,
    RERUN_FLAGS,
    TARGET_VARIABLE,
    command_line,
)
from timechroma.orchestration.planning.config import (
    WORKFLOW_ROOT,
    Config,
    merge,
    read_config,
    schema_defaults,
)
from timechroma.orchestration.planning.paths import PATH_KEYS, from_home, plain_folder, typed_paths
from timechroma.orchestration.planning.plugins import PLUGINS_VARIABLE
from timechroma.orchestration.run_lock import can_lock, claim

RESULTS = "timechroma-results"
DRY_RUN = {"-n", "--dry-run", "--dryrun"}
# A dry run lists its locks by a pattern that begins with the working folder's path.
BAD_WILDCARD = re.compile(r"\{(?![A-Za-z_]\w*\})")
RUNS_NO_JOB = {*DRY_RUN, "-h", "--help", "--dag", "--rulegraph", "--summary", "--report"}
# With one of these targets, no job makes an attack.
NEEDS_NO_TOOLS = {"figures", "publish", "library", "scan"}


def launch(arguments: Sequence[str], *, songs: str | None = None, folder: str | None = None) -> int:
    """Run the workflow, and return its exit status.

    An installed package gives a `folder`, in which everything is then written. An empty one stands
    for the config's `out`, if the user gave one.
    """
    try:
        config, words = interpret(arguments)
        defaults = read_config(WORKFLOW_ROOT / "config/config.yaml")
    except SettingsError as error:
        print(f"Config error: {error}", file=sys.stderr)
        return 2
    _tell_invocation(arguments, songs=songs, is_installed=folder is not None)
    words = _for_snakemake(words)
    if songs:
        config |= typed_paths([f"songs={songs}"])
    if folder is not None:
        config, words = _enter_folder(from_home(folder), config, words, arguments)
    is_dry_run = bool(DRY_RUN & set(words))
    if is_dry_run and BAD_WILDCARD.search(os.getcwd()):
        cause = "Snakemake cannot make a dry run in a folder with these braces in its path"
        print(f"error: {printable(os.getcwd())}: {cause}; a real run works", file=sys.stderr)
        return 2
    config = merge(defaults, config)
    complete = merge(schema_defaults(), config)
    out = complete["out"]
    # Snakemake gets one clean file, on the disk that cluster jobs see too.
    text = json.dumps(config)
    config_file = f".snakemake/config/{hashlib.sha256(text.encode()).hexdigest()[:16]}.json"
    write_text(config_file, text)
    # Scripts and cluster jobs must find this Python's programs without an activated environment.
    os.environ["PATH"] = os.pathsep.join([os.path.dirname(sys.executable), *os.get_exec_path()])
    # glibc would hand large buffers back to the system after every clip.
    os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(1 << 25))
    os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(1 << 28))
    if not RUNS_NO_JOB & set(words):
        if out and os.path.isdir(out):
            claim(plain_folder(out))  # Snakemake would take a live run's files for incomplete ones.
        if not NEEDS_NO_TOOLS & set(words):
            try:
                _check_tools()
            except ToolError as error:
                print(f"error: {error}", file=sys.stderr)
                return 1
            music.retry_download(Path(out, "work/corpus.json"), complete)
    flags = ["--snakefile", str(WORKFLOW_ROOT / "Snakefile"), "--configfile", config_file]
    flags += [*RERUN_FLAGS, "--workflow-profile", str(WORKFLOW_ROOT / "workflow/profiles/default")]
    if can_lock(out):
        flags.append("--nolock")
    try:
        return _snakemake([*flags, *(_target(word, out) for word in words)])
    except SystemExit as stop:
        return int(stop.code or 0)


def _enter_folder(
    folder: str, config: Config, words: list[str], arguments: Sequence[str]
) -> tuple[Config, list[str]]:
    """Change to the folder of results, and return the settings and words as seen from there."""
    # An `out` of the user's own starts here, not in the folder where the workflow then runs.
    command_config, _ = interpret([word for word in arguments[:1] if word in COMMANDS])
    is_typed = any(re.match("(--config=)?out=", word) for word in arguments)
    is_in_file = config.get("out") not in (None, command_config.get("out"))
    if not is_typed and (folder or not is_in_file):
        config["out"] = folder or RESULTS
    for key in set(PATH_KEYS) & {key for key in config if config[key]}:
        config[key] = os.path.abspath(config[key])
    for program in config.get("programs", {}).values():
        program["folder"] = os.path.abspath(program.get("folder", ""))
    folder = os.path.abspath(folder) if folder else config["out"]
    words = [_seen_from(folder, word) for word in words]
    config = {"cache": "cache", **config, "out": os.path.relpath(config["out"], folder)}
    os.environ.setdefault(PLUGINS_VARIABLE, os.path.abspath("plugins"))
    os.makedirs(folder, exist_ok=True)
    os.chdir(folder)
    return config, words


def _tell_invocation(arguments: Sequence[str], *, songs: str | None, is_installed: bool) -> None:
    """Name the command for run.json, without Snakemake's flags, which change no result."""
    name = arguments[0] if arguments and arguments[0] in COMMANDS else ""
    program = ["timechroma", "reproduce"] if is_installed else ["./run"]
    if name:
        program.append(name)
    program += split_arguments(arguments).sweep
    if songs:
        program += ["--songs", songs]
    arguments = [word for word in arguments if word not in program]
    os.environ[COMMAND_VARIABLE] = command_line(program, arguments)
    os.environ[TARGET_VARIABLE] = next(iter(COMMANDS[name][1]), "all") if name else "all"


def _check_tools() -> None:
    """Try ffmpeg, rubberband and the decoder now, and not minutes into the run."""
    from timechroma.attacks import engines
    from timechroma.audio import process

    process.start_early()
    engines.check()
    process.check()
    process.close_idle()


def _snakemake(words: list[str]) -> int:
    """Run Snakemake's command, but with no limit on how fast local jobs start.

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


def _for_snakemake(words: list[str]) -> list[str]:
    """Make a profile's path survive a change of folder, and read a local -j as --cores."""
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


def _seen_from(folder: str, word: str) -> str:
    """Name a file in `folder` by its path from there, where the workflow will run."""
    path = Path(word).absolute()
    return str(path.relative_to(folder)) if Path(folder) in path.parents else word


def _target(word: str, out: str) -> str:
    """Spell a file of the run's folder as the workflow does."""
    inside = Path(word).is_relative_to(out) and word != out and out != "."
    if Path(word) == Path(out, "library"):
        return "library"
    return str(Path(plain_folder(out), Path(word).relative_to(out))) if inside else word


if __name__ == "__main__":
    collect_rarely()
    sys.exit(launch(sys.argv[1:]))
