"""Warn about a live stream that has gone silent, or has stopped coming."""

import logging
import threading
from collections.abc import Callable, Iterable, Iterator

import numpy as np

log = logging.getLogger(__name__)

SILENT_SECONDS, SILENT_LEVEL = 15, 10 ** (-70 / 20)
DEAD_SECONDS = 15


def watch_feed(
    audio: Iterable[np.ndarray], rate: int, on_arrival: Callable[[float], object]
) -> Iterator[np.ndarray]:
    """Pass on the blocks of samples, each of shape (samples,), and warn of silence or a dead feed.

    After each block, `on_arrival` gets the seconds that have arrived so far.
    """
    blocks, seconds, silent_seconds = iter(audio), 0.0, 0.0
    while True:
        message = "the stream is dead: no sound has come for %g s, after its first %.0f s"
        alarm = threading.Timer(DEAD_SECONDS, log.warning, (message, DEAD_SECONDS, seconds))
        alarm.start()
        try:
            block = next(blocks, None)
        finally:
            alarm.cancel()
        if block is None:
            return
        seconds, silent_before = seconds + len(block) / rate, silent_seconds
        silent_seconds = silent_seconds + len(block) / rate if block.std() < SILENT_LEVEL else 0
        if silent_before < SILENT_SECONDS <= silent_seconds:
            log.warning("the stream has been silent since second %.0f", seconds - silent_seconds)
        on_arrival(seconds)
        yield block
