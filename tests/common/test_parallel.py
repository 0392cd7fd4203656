import numpy  # noqa: F401  (It brings a BLAS.)
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from timechroma.common.parallel import ordered_map


def blas_threads(_=None):
    return {
        library["num_threads"]
        for library in threadpool_info()
        if library["user_api"] == "blas" and library.get("threading_layer") != "openmp"
    }


@pytest.mark.skipif(not blas_threads(), reason="this BLAS has no limit for the whole process")
@pytest.mark.parametrize("threads", [1, 2])
def test_blas_keeps_to_one_thread_until_the_last_caller_ends(threads, monkeypatch):
    monkeypatch.delenv("OPENBLAS_NUM_THREADS")
    with threadpool_limits(2, "blas"):
        before = blas_threads()
        first, second = (ordered_map(blas_threads, range(20), threads) for _ in range(2))
        seen = [next(first), next(second), *first, *second]
        assert seen == [{1}] * 40 and blas_threads() == before != {1}
