"""A query's hits, kept from the vote for the search for faint copies."""

import tempfile
import threading

import numpy as np

from timechroma.detector.extraction.image import BLOCK_FRAMES, SPOOL_BYTES
from timechroma.detector.search.voting import HIT, Ballot

PACKED = np.dtype([(name, "f4" if HIT[name].kind == "f" else "i4") for name in HIT.names or ()])


class BallotBox:
    """Takes each block's ballot in turn. Those of a long query go to a temporary file."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(SPOOL_BYTES // 2)  # noqa: SIM115
        self._ends = [0]
        self._rounds = bytearray()
        self._lock = threading.Lock()

    def add(self, ballot: Ballot) -> None:
        self._ends.append(self._ends[-1] + self._file.write(ballot.hits.astype(PACKED).tobytes()))
        self._rounds += ballot.rounds.tobytes()

    def between(self, start: int, stop: int) -> Ballot:
        """The hits of these frames, without hypotheses."""
        last = len(self._ends) - 1
        first = self._ends[min(start // BLOCK_FRAMES, last - 1)]
        with self._lock:
            self._file.seek(first)
            content = self._file.read(self._ends[min(stop // BLOCK_FRAMES + 1, last)] - first)
        hits = np.frombuffer(content, PACKED)
        hits = hits[(start <= hits["query_frame"]) & (hits["query_frame"] < stop)].astype(HIT)
        return Ballot([], hits, np.frombuffer(self._rounds[start:stop], np.uint8))

    def close(self) -> None:
        self._file.close()
