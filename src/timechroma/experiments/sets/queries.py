"""Queries on disk: their samples at the detector's rate in one file, and their truth in another."""

from collections.abc import Iterable, Iterator

import numpy as np

from timechroma.attacks.signals import pack, unpack
from timechroma.common.files import PathLike, read_arrays, write_arrays
from timechroma.copies import Copy
from timechroma.experiments.scoring.answers import read_answers, write_answers

SAMPLE_RATE = 8820
Query = tuple[str, np.ndarray, list[Copy]]  # its name, samples and truth


def write_queries(signals: PathLike, truth: PathLike, queries: Iterable[Query]) -> None:
    known: dict[str, list[Copy]] = {}

    def packed() -> Iterator[tuple[str, np.ndarray]]:
        for name, samples, copies in queries:
            known[name] = copies
            yield name, pack(samples, SAMPLE_RATE)

    write_arrays(signals, packed())
    write_answers(truth, known)


def read_queries(signals: PathLike, truth: PathLike) -> Iterator[Query]:
    known = read_answers(truth)
    return ((name, unpack(signal), known[name]) for name, signal in read_arrays(signals))
