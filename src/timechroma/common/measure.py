"""Measure the time and peak memory of a command with all its children.

Usage: python -m timechroma.common.measure RESULT.json COMMAND...
"""

import resource
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import psutil

from timechroma.common.files import write_json

SAMPLING_SECONDS = 0.5


def measure(
    command: Sequence[str], limit_seconds: float | None = None, **options: Any
) -> dict[str, float]:
    """Run a command, and return its exit status, its times and its peak memory.

    Memory is the largest sampled sum of resident sets, so shared pages count more than once.
    `peak_own_megabytes` leaves out mapped files, which the system can take back. Only Linux tells
    them apart. `own_cpu_seconds` is the command's time without its children, as last sampled.
    """
    done, peak_bytes, peak_private_bytes, root_cpu_seconds = threading.Event(), 0, 0, 0.0

    def watch(root: psutil.Process) -> None:
        nonlocal peak_bytes, peak_private_bytes, root_cpu_seconds
        while not done.wait(SAMPLING_SECONDS):
            with suppress(psutil.Error):
                root_cpu_seconds = sum(root.cpu_times()[:2])
                family = [root, *root.children(recursive=True)]
                memories = [process.memory_info() for process in family]
                peak_bytes = max(peak_bytes, sum(memory.rss for memory in memories))
                peak_private_bytes = max(
                    peak_private_bytes,
                    sum(memory.rss - getattr(memory, "shared", 0) for memory in memories),
                )

    timed_out = False
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    with subprocess.Popen(command, **options) as process:
        threading.Thread(target=watch, args=(psutil.Process(process.pid),), daemon=True).start()
        try:
            process.wait(limit_seconds)
        except subprocess.TimeoutExpired:
            timed_out, root = True, psutil.Process(process.pid)
            for member in [root, *root.children(recursive=True)]:
                with suppress(psutil.Error):
                    member.kill()
    wall, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    done.set()
    return {
        "status": process.returncode,
        "wall_seconds": wall,
        "cpu_seconds": after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime,
        "own_cpu_seconds": root_cpu_seconds,
        "peak_megabytes": peak_bytes / 1e6,
        "peak_own_megabytes": peak_private_bytes / 1e6,
        "timed_out": timed_out,
    }


if __name__ == "__main__":
    measured = measure(sys.argv[2:])
    write_json(sys.argv[1], measured)
    sys.exit(int(measured["status"]))
