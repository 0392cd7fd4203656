"""Warnings about a live stream that has gone silent, or has stopped coming."""

import logging
import threading
from collections.abc import Callable, Iterable, Iterator

import numpy as np

log = logging.getLogger(__name__)

SILENT_SECONDS, SILENT_LEVEL = 15, 10 ** (-70 / 20)
DEAD_SECONDS = 15


def watched(
    audio: Iterable[np.ndarray], rate: int, heard: Callable[[float], object]
) -> Iterator[np.ndarray]:
    """Pass the samples on. `heard` gets the stream's seconds as they arrive."""
    blocks, seconds, silent = iter(audio), 0.0, 0.0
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
        seconds, before = seconds + len(block) / rate, silent
        silent = silent + len(block) / rate if block.std() < SILENT_LEVEL else 0
        if before < SILENT_SECONDS <= silent:
            log.warning("the stream has been silent since second %.0f", seconds - silent)
        heard(seconds)
        yield block
