"""A system indexes references, and answers queries with rows."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol, TypeVar

# A row has `query`, `song`, and whichever of find's other columns the system knows.
Row = Mapping[str, Any]


class Searcher(Protocol):
    """The two steps run in different processes, so `folder` must hold all that `search` needs."""

    def index(self, references: Sequence[str], folder: Path) -> None: ...

    def search(self, queries: Sequence[str], folder: Path) -> Iterable[Row]: ...


@dataclass(frozen=True)
class System:
    """`make` takes the `command` and `options` that the config's `programs` gives, if it does."""

    make: Callable[..., Searcher]
    label: str
    defined_by: Callable  # A change to this object's file reruns the system.


SYSTEMS: dict[str, System] = {}
Factory = TypeVar("Factory", bound=Callable[..., Searcher])


def system(*, label: str, name: str | None = None) -> Callable[[Factory], Factory]:
    """Register a class that has `index` and `search`, under `name` or its own in lower case."""

    def register(make: Factory) -> Factory:
        SYSTEMS[name or make.__name__.lower()] = System(make, label, make)
        return make

    return register
