"""Describe the systems that a config asks for, each as two commands or as a file of answers."""

import inspect
import json
import os
import re
import shlex
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from timechroma.common.names import printable
from timechroma.errors import SettingsError
from timechroma.orchestration.planning.digests import PACKAGE, code_digest
from timechroma.orchestration.planning.paths import from_home
from timechroma.orchestration.planning.plan import Plan
from timechroma.orchestration.planning.plugins import load_systems
from timechroma.orchestration.planning.states import state_of, tree_state
from timechroma.orchestration.step import STORED_VECTORS
from timechroma.paper.methods import METHODS
from timechroma.testbed.systems.detector import DETECTORS
from timechroma.testbed.systems.registry import SYSTEMS

PYTHON = "{python}"  # This stands for the job's Python, which need not be the launcher's.
STEP = (PYTHON, "-m", "timechroma.orchestration.step")
TIMEOUT_SECONDS = 4 * 3600
VECTOR_KEYS = ("hop_seconds", "window_seconds", "tempos")


@dataclass(frozen=True)
class Runner:
    """This record says how one system is run.

    `program` has the arguments of `programs.Program`, and `code` changes when the system does.
    """

    label: str
    version: str
    program: Mapping[str, Any] = field(default_factory=dict)
    code: str = ""
    answers: str = ""


def system_runners(plan: Plan) -> dict[str, Runner]:
    """Describe the variants that can search, the config's `systems`, and its `programs`."""
    load_systems()
    config, runners = plan.config, {}
    for name, variant in plan.searching.items():
        keywords: dict[str, Any] = {"settings": variant.settings, "choices": variant.choices}
        keywords |= {"seed": variant.seed, "exact": config["exact_search"]}
        extract = METHODS[variant.method].extract
        code = code_digest(_source(extract), PACKAGE / "testbed/systems/methods.py")
        runners[name] = Runner(
            variant.label, _ours(extract), _steps(variant.method, keywords, {}), code
        )
    for name in dict.fromkeys([*config["systems"], *config["programs"]]):
        if name in plan.searching | plan.attacked or not re.fullmatch(r"\w+", name, re.ASCII):
            raise SettingsError(
                f"systems: {printable(name)} must be letters, digits and _, and no method's name"
            )
        runners[name] = _runner(name, config["programs"].get(name, {}), config["models"])
    return runners


def detector_runner(config: Mapping[str, Any]) -> Runner:
    """Describe the detector, whose evaluation runs it even if the config's `systems` lack it."""
    return _runner("detector", {}, config["models"])


def _runner(name: str, entry: Mapping[str, Any], models: str) -> Runner:
    label, stated, folder = entry.get("label"), entry.get("version", ""), entry.get("folder", "")
    if entry.get("answers"):
        if not os.path.isfile(path := os.path.join(folder, entry["answers"])):
            raise SettingsError(f"programs.{name}.answers: {printable(path)} is not a file")
        return Runner(label or name, stated, code=state_of(path), answers=path)
    if entry.get("index") or entry.get("search"):
        index, search = (_words(name, key, entry.get(key, "")) for key in ("index", "search"))
        if not any("{answers}" in word for word in search):
            raise SettingsError(f"programs.{name}.search must write its rows to {{answers}}")
        named = (os.path.join(folder, word) for word in (*index, *search))
        code = " ".join(state_of(path) for path in named if os.path.isfile(path))
        return Runner(
            label or name, stated, _program(index, search, entry) | {"folder": folder}, code
        )
    if entry.get("vectors"):
        if not os.path.isdir(path := os.path.abspath(os.path.join(folder, entry["vectors"]))):
            raise SettingsError(f"programs.{name}.vectors: {printable(path)} is not a folder")
        options = {key: entry[key] for key in VECTOR_KEYS if key in entry} | {"folder": path}
        code = code_digest(PACKAGE / "testbed/systems/embeddings.py") + tree_state(Path(path))
        return Runner(label or name, stated, _steps(STORED_VECTORS, options, entry), code)
    if name not in SYSTEMS:
        raise SettingsError(
            f"systems: unknown {name!r}; known: {', '.join(SYSTEMS)}. "
            "Another needs `index` and `search`, `answers` or `vectors` under programs"
        )
    keywords: dict[str, Any] = {key: entry[key] for key in ("command", "options") if key in entry}
    if "command" in keywords:  # A Python system runs in the run's folder, with its plugins.
        words = _words(name, "command", keywords["command"])
        keywords["command"] = shlex.join(
            os.path.abspath(path) if os.path.isfile(path := os.path.join(folder, word)) else word
            for word in words
        )
    if name in DETECTORS and models:
        keywords = {"model": [f"{models}/model.npz"], "classifier": [f"{models}/score.json"]}
    system = SYSTEMS[name]
    try:
        inspect.signature(system.make).bind(**keywords)
    except TypeError as error:
        raise SettingsError(f"programs.{name}: the system {error}") from error
    code = code_digest(_source(system.defined_by), _source(system.make))
    ours = _ours(system.defined_by) if name in DETECTORS else ""
    return Runner(label or system.label, stated or ours, _steps(name, keywords, entry), code)


def _steps(name: str, keywords: Mapping[str, Any], entry: Mapping[str, Any]) -> dict[str, Any]:
    start = [*STEP, name, json.dumps(keywords)]
    index = [*start, "{references}", "{index}"]
    return _program(index, [*start, "{queries}", "{index}", "{answers}"], entry)


def _program(index: list[str], search: list[str], entry: Mapping[str, Any]) -> dict[str, Any]:
    limit = entry.get("timeout_seconds", TIMEOUT_SECONDS)
    return {
        "index_command": index,
        "search_command": search,
        "folder": "",
        "timeout_seconds": limit,
    }


def _words(name: str, key: str, command: str) -> list[str]:
    try:
        words = [from_home(word) for word in shlex.split(command)]
    except ValueError as error:
        raise SettingsError(f"programs.{name}.{key}: {error}") from error
    if not words:
        raise SettingsError(f"programs.{name}.{key} must be a command")
    return words


def _source(defined: Any) -> Path:
    """Find the file of a function or a class, even if its module is no longer loaded."""
    function = getattr(defined, "search", defined)
    return Path(inspect.getfile(function)).resolve()


def _ours(defined: Any) -> str:
    with suppress(PackageNotFoundError):
        if _source(defined).is_relative_to(PACKAGE):
            return f"timechroma {version('timechroma')}"
    return ""
