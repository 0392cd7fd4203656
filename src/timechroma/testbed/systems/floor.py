"""The floor is the time that a fast decoder needs only to read a test set's files.

No system can take less, and a time over the floor says more than seconds do on another machine.
"""

import math
import time
from collections.abc import Iterable

import soundfile
import soxr

from timechroma.common.files import PathLike, read_json
from timechroma.testbed.systems.programs import Outcome

SAMPLE_RATE = 8820


def floor_seconds(files: Iterable[str]) -> float:
    """Return the core-seconds that it takes to decode mono FLAC files, and to resample them."""
    start = time.process_time()
    for path in files:
        soxr.resample(*soundfile.read(path, dtype="float32"), SAMPLE_RATE)
    return time.process_time() - start


def over_floor(records: Iterable[PathLike]) -> float:
    """Return the time of these steps as a multiple of their floor, or NaN if they have none."""
    outcomes = [Outcome(**read_json(path)) for path in records]
    floor = sum(outcome.floor_seconds for outcome in outcomes)
    return sum(outcome.core_seconds for outcome in outcomes) / floor if floor else math.nan
