"""Starts Snakemake on the workflow, for ./run and `timechroma reproduce`."""

import fcntl
import hashlib
import json
import os
import re
import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from timechroma.common.files import write_text
from timechroma.errors import SettingsError
from timechroma.orchestration.config import WORKFLOW_ROOT, Config, merge, read_config, typed
from timechroma.orchestration.plugins import PLUGINS_VARIABLE

# A leading word, the config file that it brings, and its target.
COMMANDS = {
    "paper": ("paper.yaml", []),
    "sweep": ("sweep.yaml", ["sweep"]),
    "detector": ("paper.yaml", ["detector"]),
    "benchmark": ("paper.yaml", ["speed"]),
}


def launch(arguments: Sequence[str], *, songs: str | None = None, folder: str | None = None) -> int:
    """Returns the exit status. With `folder`, everything is written there and nothing here."""
    from snakemake.cli import main as snakemake

    try:
        config, rest = interpret(arguments)
    except SettingsError as error:
        print(f"Config error: {error}", file=sys.stderr)
        return 2
    rest = _for_snakemake(rest, moving=bool(folder))
    if songs:
        config["songs"] = songs
    if folder:
        for key in {"songs", "cache"} & {key for key in config if config[key]}:
            config[key] = os.path.abspath(config[key])
        config = {"cache": "cache", **config, "out": "."}
        os.environ.setdefault(PLUGINS_VARIABLE, os.path.abspath("plugins"))
        os.makedirs(folder, exist_ok=True)
        os.chdir(folder)
    # Snakemake gets one clean file, on the disk that cluster jobs see too.
    text = json.dumps(config)
    config_file = Path(
        ".snakemake/config", f"{hashlib.sha256(text.encode()).hexdigest()[:16]}.json"
    )
    write_text(config_file, text)
    # Scripts and cluster jobs must find this Python's programs without an activated environment.
    os.environ["PATH"] = os.pathsep.join([os.path.dirname(sys.executable), *os.get_exec_path()])
    # glibc would hand SIFT's large buffers back to the system after every clip.
    os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(1 << 25))
    os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(1 << 28))
    own = ["--snakefile", str(WORKFLOW_ROOT / "Snakefile"), "--configfile", str(config_file)]
    own += ["--workflow-profile", str(WORKFLOW_ROOT / "workflow/profiles/default")]
    with _clearing_stale_locks():
        try:
            snakemake([*own, *rest])
        except SystemExit as stop:
            return int(stop.code or 0)
    return 0


def interpret(arguments: Sequence[str]) -> tuple[Config, list[str]]:
    """The settings that the arguments give, and what is left for Snakemake."""
    config: Config = {}
    rest: list[str] = []
    words = [part for word in arguments for part in _split_configfile(word)]
    command = words[0] if words else ""
    if command in COMMANDS:
        name, targets = COMMANDS[words.pop(0)]
        config, rest = read_config(WORKFLOW_ROOT / "config" / name), list(targets)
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


def _for_snakemake(words: list[str], *, moving: bool) -> list[str]:
    """Paths that survive a change of folder, and -j as a limit on cores when running locally."""
    is_local = not any(word.startswith(("--profile", "--executor")) for word in words)
    result: list[str] = []
    for word in words:
        if result[-1:] == ["--profile"]:
            places = (Path(word).absolute(), WORKFLOW_ROOT / word)
            word = next((str(place) for place in places if place.exists()), word)
        elif moving and re.fullmatch("songs=.+", word):
            word = f"songs={os.path.abspath(word.removeprefix('songs='))}"
        elif is_local:
            word = re.sub(r"^(-j|--jobs=?)(?=\d*$)", "-c", word)
        result.append(word)
    return result


def _split_configfile(word: str) -> list[str]:
    return word.split("=", 1) if re.match(r"--configfiles?=", word) else [word]


@contextmanager
def _clearing_stale_locks() -> Iterator[None]:
    """A killed Snakemake leaves its locks behind. Each launch holds a marker while it lives."""
    markers = Path(".snakemake/launches")
    markers.mkdir(parents=True, exist_ok=True)
    earlier, dead = list(markers.iterdir()), []
    for marker in earlier:
        with suppress(OSError), marker.open("r+") as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            dead.append(marker)
    if dead and dead == earlier:
        shutil.rmtree(".snakemake/locks", ignore_errors=True)
        for marker in dead:
            marker.unlink(missing_ok=True)
    own = markers / str(os.getpid())
    with own.open("w") as file:
        with suppress(OSError):  # some cluster file systems have no such locks
            fcntl.flock(file, fcntl.LOCK_EX)
        try:
            yield
        finally:
            own.unlink(missing_ok=True)


if __name__ == "__main__":
    sys.exit(launch(sys.argv[1:]))
