"""A batch of queries lies on disk as two files: one of their samples, and one of their truth."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict

import numpy as np

from timechroma.attacks.signals import pack, unpack
from timechroma.audio.rates import RATE
from timechroma.common.files import PathLike, read_arrays, read_json, write_arrays, write_json
from timechroma.copies import Copy

# A query has a name GROUP@CASE@NUMBER, mono audio of shape (samples,), and its true copies.
NamedQuery = tuple[str, np.ndarray, list[Copy]]
DETECTOR_RATE = 8820  # Queries for the detector alone are stored at the rate that it analyses.


def write_queries(
    signals: PathLike, truth: PathLike, queries: Iterable[NamedQuery], sample_rate: int = RATE
) -> None:
    copies_by_query: dict[str, list[dict]] = {}

    def packed() -> Iterator[tuple[str, np.ndarray]]:
        """Yield each query's name and 16-bit audio, shape (samples,), and note its copies."""
        for name, samples, copies in queries:
            copies_by_query[name] = [asdict(copy) for copy in copies]
            yield name, pack(samples, sample_rate)

    write_arrays(signals, packed())
    write_json(truth, copies_by_query)


def read_copies(*truths: PathLike) -> dict[str, list[Copy]]:
    """Read the true copies of each query, by its name."""
    return {
        name: [Copy(**copy) for copy in copies]
        for path in truths
        for name, copies in read_json(path).items()
    }


def read_queries(signals: PathLike, truth: PathLike) -> Iterator[NamedQuery]:
    copies_by_query = read_copies(truth)
    return ((name, unpack(signal), copies_by_query[name]) for name, signal in read_arrays(signals))
