"""Work on all cores with threads. NumPy, SciPy and faiss release the interpreter's lock."""

import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def ordered_map(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    threads: int,
    *,
    ahead: int = 2,
    pin: bool = False,
) -> Iterator[Result]:
    """Map a function over the items on several threads, and yield the results in order.

    At most `ahead` items for each thread are taken before their turn. With `pin` and a thread for
    every core, each thread and the programs that it starts keep to one core.
    """
    if threads <= 1:
        with one_blas_thread:
            yield from map(function, items)
        return
    pending: deque[Future[Result]] = deque()
    pool = ThreadPoolExecutor(threads, initializer=_pinning(threads) if pin else None)
    try:
        with one_blas_thread:
            for item in items:
                pending.append(pool.submit(function, item))
                while pending and (pending[0].done() or len(pending) > ahead * threads):
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _pinning(threads: int) -> Callable[[], None] | None:
    """Return an initializer that pins each thread to a core, or None unless each core has one.

    ffmpeg's threads hand over every packet, which costs a quarter more across cores.
    """
    if not hasattr(os, "sched_setaffinity") or len(cores := os.sched_getaffinity(0)) != threads:
        return None

    def take_a_core() -> None:
        with suppress(OSError):
            os.sched_setaffinity(0, {cores.pop()})  # 0 stands for this thread alone.

    return take_a_core


class _BlasLimit:
    """This context limits BLAS to one thread.

    The limit is the whole process's, so the first caller sets it and the last one lifts it.
    """

    def __init__(self) -> None:
        self._lock, self._callers, self._module_count = threading.RLock(), 0, 0
        self._limits = ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if not self._callers and os.environ.get("OPENBLAS_NUM_THREADS") != "1":
                # Seeking the libraries takes milliseconds, and only an import brings a new one.
                if self._module_count != len(sys.modules):
                    from threadpoolctl import ThreadpoolController

                    self._libraries = ThreadpoolController().select(user_api="blas")
                    self._module_count = len(sys.modules)
                self._limits.enter_context(self._libraries.limit(limits=1))
            self._callers += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._callers -= 1
            if not self._callers:
                self._limits.close()


# BLAS threads gain nothing on our small products, and spin on the other cores while they wait.
one_blas_thread = _BlasLimit()
