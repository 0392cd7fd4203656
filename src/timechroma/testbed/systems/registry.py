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
    """Register a class as a system, which the testbed runs and scores like any other.

    The class has two methods. ``index(references, folder)`` takes the paths of the references'
    audio files, and stores what it needs in `folder`, a `pathlib.Path`. ``search(queries, folder)``
    takes the paths of the queries, and yields a dictionary for each row of its answer. The two run
    in different processes, so `folder` must hold all that `search` needs.

    Put the class in a file in ``plugins/``, and list its name under the config's ``systems``. It is
    made without arguments, except for the keywords `command` and `options` where the config's
    ``programs`` gives them.

    Parameters
    ----------
    label : str
        The text that stands for the system in figures and tables.
    name : str, optional
        The system's name in the config. By default it is the class's name in lower case.

    Returns
    -------
    callable
        A decorator, which registers the class and returns it unchanged. It replaces any earlier
        system of the same name.

    See Also
    --------
    embedding : Make a system from a function that gives vectors.

    Notes
    -----
    A row needs the keys ``query`` and ``song``, each with a file's path, name or stem. It may also
    have ``query_start``, ``query_end``, ``song_start`` and ``song_end`` in seconds, ``tempo`` as a
    factor, ``pitch_semitones`` and ``score``. A system is not scored on what it leaves out. Give
    the rows under your own threshold too, with ``guess`` set to True.

    Examples
    --------
    This system answers every query with the first reference.

    >>> from pathlib import Path
    >>> import timechroma
    >>> @timechroma.system(label="Always the first song")
    ... class First:
    ...     def index(self, references, folder):
    ...         (folder / "first.txt").write_text(references[0])
    ...
    ...     def search(self, queries, folder):
    ...         for query in queries:
    ...             yield {"query": query, "song": (folder / "first.txt").read_text()}
    >>> First().index(["my-music/0.wav", "my-music/1.wav"], Path("."))
    >>> list(First().search(["mix.wav"], Path(".")))
    [{'query': 'mix.wav', 'song': 'my-music/0.wav'}]
    """

    def register(make: Factory) -> Factory:
        SYSTEMS[name or make.__name__.lower()] = System(make, label, make)
        return make

    return register
