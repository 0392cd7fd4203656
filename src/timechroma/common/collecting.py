"""Less work for Python's garbage collector, in programs of ours that often run for a second."""

import atexit
import gc

YOUNG_OBJECTS = 20_000  # between two collections; importing numba and SciPy makes many times that


def collect_rarely() -> None:
    """It saves a quarter of a short search. Only a program's own entry may call it."""
    gc.set_threshold(YOUNG_OBJECTS)
    atexit.register(gc.freeze)  # so that the exit does not go through every module's objects
