"""Work on all cores with threads. NumPy, SciPy and faiss release the interpreter's lock."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext, suppress
from itertools import count
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
_TURNS = count()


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
    """Results in the items' order. At most `ahead` items a thread are taken before their turn.

    With `pin` and a thread for every core, each thread and the programs it starts keep to one core.
    """
    if threads <= 1:
        yield from map(function, items)
        return
    pending: deque[Future[Result]] = deque()
    pool = ThreadPoolExecutor(threads, initializer=_pinning(threads) if pin else None)
    try:
        with _one_blas_thread():
            for item in items:
                pending.append(pool.submit(function, item))
                while pending and (pending[0].done() or len(pending) > ahead * threads):
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def run_as_batch(process: int) -> None:
    """Keep a process's threads from interrupting each other, which slows ffmpeg down.

    They hand over every packet, so they are also kept to one core. Each process gets another.
    """
    with suppress(AttributeError, OSError):
        cores = sorted(os.sched_getaffinity(process))
        os.sched_setaffinity(process, {cores[(os.getpid() + next(_TURNS)) % len(cores)]})
        if os.sched_getscheduler(process) == os.SCHED_OTHER:
            os.sched_setscheduler(process, os.SCHED_BATCH, os.sched_param(0))


def _pinning(threads: int) -> Callable[[], None] | None:
    """ffmpeg's threads hand over every packet, which costs a quarter more across cores."""
    if not hasattr(os, "sched_setaffinity") or len(cores := os.sched_getaffinity(0)) != threads:
        return None

    def take_a_core() -> None:
        with suppress(OSError):
            os.sched_setaffinity(0, {cores.pop()})  # 0 is this thread alone

    return take_a_core


def _one_blas_thread() -> AbstractContextManager:
    """BLAS threads on top of ours would oversubscribe the cores."""
    if os.environ.get("OPENBLAS_NUM_THREADS") == "1":
        return nullcontext()
    from threadpoolctl import threadpool_limits

    return threadpool_limits(1, "blas")
