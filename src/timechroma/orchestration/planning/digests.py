"""Digest the code that a job runs, so that editing a module reruns what uses it.

Snakemake notices an edit to a script, but not one to a module that the script imports.
The digests cover syntax trees without docstrings, so comments and layout rerun nothing. Code that
can run ffmpeg or rubberband includes their versions, and a plugin the files that it depends on.
"""

import ast
import hashlib
import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from timechroma.attacks import engines
from timechroma.errors import ToolError
from timechroma.orchestration.planning.plugins import load_plugins
from timechroma.orchestration.planning.states import tree_state

PACKAGE = Path(__file__).resolve().parents[2]
DOCUMENTED = (ast.Module, ast.ClassDef, ast.FunctionDef)
# These move data about and cannot change a result.
PLUMBING = re.compile(
    r"errors|orchestration.*|audio\.programs|common\.(files|names|locks|parallel|local_programs)"
)


def code_digest(*sources: Path, case: str = "") -> str:
    """Digest some files and every timechroma module that they import, however deep.

    A script that serves several rules has a `match` at its top level. Only its `case` counts.
    """
    seen: set[Path] = set()
    waiting = list(sources)
    while waiting:
        if (path := waiting.pop()) not in seen:
            seen.add(path)
            waiting += _read(path, case if path in sources else "")[1]
    parts = sorted(_read(path, case if path in sources else "")[0] for path in seen)
    dependencies = load_plugins().dependencies
    parts += [tree_state(file) for path in sorted(seen) for file in dependencies.get(path, ())]
    if PACKAGE / "attacks/engines.py" in seen:
        parts.append(_tools())
    return hashlib.sha256("".join(parts).encode()).hexdigest()[:16]


@cache
def _tools() -> str:
    try:
        return str(engines.versions())
    except ToolError:  # The job that needs the programs reports the error.
        return ""


@cache
def _read(path: Path, case: str) -> tuple[str, list[Path]]:
    if path.suffix != ".py":
        return hashlib.sha256(path.read_bytes()).hexdigest(), []
    tree = ast.parse(path.read_bytes())
    for node in tree.body:
        if case and isinstance(node, ast.Match):
            node.cases = [part for part in node.cases if repr(case) in ast.unparse(part.pattern)]
    statements = list(_statements(tree))
    for statement in statements:
        if isinstance(statement, DOCUMENTED) and ast.get_docstring(statement):
            statement.body = statement.body[1:] or [ast.Pass()]
    return ast.unparse(tree), [*_imported(statements), *_data_beside(path)]


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Walk a tree's statements. Its expressions too would slow the start of every run."""
    yield node
    for block in ("body", "orelse", "handlers", "finalbody", "cases"):
        for inner in getattr(node, block, ()):
            yield from _statements(inner)


def _imported(statements: Iterable[ast.AST]) -> Iterator[Path]:
    for node in statements:
        if isinstance(node, ast.ImportFrom):
            names = [f"{node.module}", *(f"{node.module}.{alias.name}" for alias in node.names)]
        elif isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        else:
            continue
        for top, *parts in (name.split(".") for name in names):
            path = PACKAGE.joinpath(*parts).with_suffix(".py")
            if top == PACKAGE.name and not PLUMBING.fullmatch(".".join(parts)) and path.is_file():
                yield path


def _data_beside(module: Path) -> list[Path]:
    """A module's data file shares its name, as model.npz does with model.py."""
    return [path for path in module.parent.glob(f"{module.stem}.*") if path.suffix != ".py"]
