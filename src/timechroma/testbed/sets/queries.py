"""A batch of queries on disk: their samples in one file, and what they hold in another."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict

import numpy as np

from timechroma.attacks.signals import pack, unpack
from timechroma.audio.rates import RATE
from timechroma.common.files import PathLike, read_arrays, read_json, write_arrays, write_json
from timechroma.copies import Copy

NamedQuery = tuple[str, np.ndarray, list[Copy]]  # its name is GROUP@CASE@NUMBER


def write_queries(
    signals: PathLike, truth: PathLike, queries: Iterable[NamedQuery], sample_rate: int = RATE
) -> None:
    known: dict[str, list[dict]] = {}

    def packed() -> Iterator[tuple[str, np.ndarray]]:
        for name, samples, copies in queries:
            known[name] = [asdict(copy) for copy in copies]
            yield name, pack(samples, sample_rate)

    write_arrays(signals, packed())
    write_json(truth, known)


def read_copies(*truths: PathLike) -> dict[str, list[Copy]]:
    """What each query holds."""
    return {
        name: [Copy(**copy) for copy in copies]
        for path in truths
        for name, copies in read_json(path).items()
    }


def read_queries(signals: PathLike, truth: PathLike) -> Iterator[NamedQuery]:
    known = read_copies(truth)
    return ((name, unpack(signal), known[name]) for name, signal in read_arrays(signals))
