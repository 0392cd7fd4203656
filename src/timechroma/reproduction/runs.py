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
    """A run's tables by name, as in run["answers"]. `about` is the content of run.json."""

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
        """As `make_fingerprints` gives them: by song id, or with `of="mashup"` by attack."""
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
    """Open a run's folder, such as results/quick. Raises TimechromaError."""
    return Run(folder)
