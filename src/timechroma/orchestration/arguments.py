"""Split the arguments of ./run into those that give settings and those left for Snakemake."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from timechroma.analysis.settings import SYMBOLS
from timechroma.errors import SettingsError
from timechroma.orchestration.planning.config import (
    WORKFLOW_ROOT,
    Config,
    merge,
    parse_assignments,
    read_config,
    schema,
    typed,
)

# Each leading word maps to the config files that it brings, and to its target.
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
FILE_FLAGS, ASSIGNMENT_FLAGS = ("--configfile", "--configfiles"), ("--config", "-C")


class Arguments(NamedTuple):
    """The arguments are grouped by use. `sweep` has a sweep's, and `assignments` --config's."""

    command: str
    sweep: list[str]
    files: list[str]
    assignments: list[str]
    for_snakemake: list[str]


def interpret(arguments: Sequence[str]) -> tuple[Config, list[str]]:
    """Return the settings that the arguments give, and the words for Snakemake."""
    split = split_arguments(arguments)
    names, targets = COMMANDS.get(split.command, ("", []))
    files = [str(WORKFLOW_ROOT / "config" / name) for name in names.split()]
    config: Config = {}
    for file in [*files, *(word for word in split.sweep if "=" not in word), *split.files]:
        config = merge(config, read_config(file))
    pairs = [word.split("=", 1) for word in split.sweep if "=" in word]
    if lists := {key: values.strip("[]").split(",") for key, values in pairs}:
        config = merge(config, typed({"sweep": lists}))
    return merge(config, parse_assignments(split.assignments)), [*targets, *split.for_snakemake]


def split_arguments(arguments: Sequence[str]) -> Arguments:
    """Sort the words. A sweep's lists may stand before or after Snakemake's flags."""
    words = [part for word in arguments for part in _split_flag(word)]
    split = Arguments(words.pop(0) if words and words[0] in COMMANDS else "", [], [], [], [])
    if words and words[-1] in FILE_FLAGS:
        raise SettingsError("--configfile needs a file")
    method_keys, flag = {*SYMBOLS, *schema()["properties"]["method"]["properties"]}, ""
    for previous, word in zip(["", *words], words, strict=False):
        is_list = "=" in word and word.partition("=")[0] in method_keys
        if word.startswith("-"):
            flag = word
            if flag not in (*FILE_FLAGS, *ASSIGNMENT_FLAGS):
                split.for_snakemake.append(word)
        elif split.command == "sweep" and (is_list or not flag):
            split.sweep.append(word)
        elif previous in FILE_FLAGS or (flag in FILE_FLAGS and re.search(r"\.(ya?ml|json)$", word)):
            split.files.append(word)
        elif flag in ASSIGNMENT_FLAGS and re.match(r"[^/=]+=", word):
            split.assignments.append(word)
        else:
            split.for_snakemake.append(word)
    return split


def _split_flag(word: str) -> list[str]:
    return word.split("=", 1) if re.match(r"--config(files?)?=", word) else [word]
