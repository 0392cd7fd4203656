"""Compile loops with numba on first use, so that they run without the interpreter's lock."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile a function on its first call, and cache the machine code on disk if possible."""
    import numba
    from numba.core.caching import FunctionCache
    from numba.core.runtime import rtsys

    class ForgivingCache(FunctionCache):
        """A cache only saves time, so one that is damaged or full must not stop a search."""

        def load_overload(self, signature: Any, context: Any) -> Any:
            try:
                # Numba's own method first loads its whole compiler, which takes half a second.
                rtsys.initialize(context)
                return self._load_overload(signature, context)
            except Exception:
                with suppress(OSError):
                    self.flush()
                return None

        def save_overload(self, *entry: Any) -> None:
            with suppress(Exception):
                super().save_overload(*entry)

    dispatcher: Any = numba.njit(nogil=True, fastmath=True, error_model="numpy")(function)
    with suppress(RuntimeError):  # This is raised if no folder can be written.
        dispatcher._cache = ForgivingCache(function)
    return cast(Function, dispatcher)
