"""Read a finished run, so that a new figure or metric needs no rerun."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from timechroma.analysis.records import from_stored
from timechroma.common.files import PathLike, read_arrays, read_json
from timechroma.common.names import printable
from timechroma.errors import TimechromaError
from timechroma.scoring.tables import read_table


class Run(Mapping[str, pd.DataFrame]):
    """A run maps the name of each of its tables to a pandas.DataFrame. `open_run` returns one.

    A table is read from its CSV file each time that it is asked for.

    Attributes
    ----------
    folder : pathlib.Path
        The run's folder.
    about : dict
        The content of run.json, which records the config, the music and the tools' versions. It is
        empty if the run has not written that file yet.

    Examples
    --------
    >>> import timechroma
    >>> run = timechroma.open_run("results/quick")
    >>> "robustness" in run, run.about["config"]["method"]["octaves"]
    (True, 4)
    """

    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(folder)
        self._tables = {path.stem: path for path in sorted(self.folder.glob("tables/[!.]*.csv"))}
        if not self._tables:
            raise TimechromaError(f"{printable(folder)}: not a run's folder; it has no tables")
        record = self.folder / "tables/run.json"
        self.about: dict[str, Any] = read_json(record) if record.exists() else {}

    def __getitem__(self, name: str) -> pd.DataFrame:
        return read_table(self._tables[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self._tables)

    def __len__(self) -> int:
        return len(self._tables)

    def fingerprints(
        self, method: str = "proposed", *, of: str = "songs", point: str = "base"
    ) -> dict[str, np.ndarray]:
        """Read the fingerprints that the run has kept.

        Parameters
        ----------
        method : str, default "proposed"
            The name of a method that takes part in song identification.
        of : {"songs", "mashup"}, default "songs"
            Whether to read those of the songs, or those of the mash-up under each attack.
        point : str, default "base"
            The name of one of a sweep's variants, which is then read in place of `method`.

        Returns
        -------
        dict of str to numpy.ndarray of shape (points,)
            The fingerprints, with the fields of `make_fingerprints`, by song id or by attack.

        Raises
        ------
        TimechromaError
            If the run has kept none. The config's `keep` must list `fingerprints`.

        Examples
        --------
        >>> import timechroma
        >>> songs = timechroma.open_run("results/quick").fingerprints("proposed")
        >>> {points["vector"].shape[1] for points in songs.values()}
        {143}
        """
        folder = self.folder / "work/fingerprints" / (method if point == "base" else point)
        if not (batches := sorted(folder.glob(f"{of}-*.npz"))):
            raise TimechromaError(
                f"{printable(folder)}: no fingerprints of {of}; a run keeps those of the methods "
                "that search, if the config's keep lists fingerprints"
            )
        return {
            name.removesuffix("@original") if of == "songs" else name.removeprefix("mashup@"): (
                from_stored(points)
            )
            for name, points in read_arrays(*batches)
        }


def open_run(folder: PathLike) -> Run:
    """Open the folder of a run of the workflow, to read its tables and fingerprints.

    Parameters
    ----------
    folder : str or path-like
        The run's folder, such as results/quick after `./run`.

    Returns
    -------
    Run
        A mapping from each table's name to a pandas.DataFrame.

    Raises
    ------
    TimechromaError
        If the folder has no tables.

    Examples
    --------
    >>> import timechroma
    >>> table = timechroma.open_run("results/quick")["robustness"]
    >>> list(table.columns[:3])
    ['method', 'label', 'attack']
    """
    return Run(folder)
