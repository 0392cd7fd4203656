"""Save work for Python's garbage collector, in programs of ours that often run for a second."""

import atexit
import gc

# This many objects are made between two collections. Importing numba and SciPy makes many times
# that.
YOUNG_OBJECTS = 20_000


def collect_rarely() -> None:
    """Collect garbage less often, which saves a quarter of a short search.

    Only a program's entry point may call it.
    """
    gc.set_threshold(YOUNG_OBJECTS)
    atexit.register(gc.freeze)  # The exit then does not go through every module's objects.
