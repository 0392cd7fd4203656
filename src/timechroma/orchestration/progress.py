"""One progress bar in place of Snakemake's log, which still goes to its file."""

import logging
import os
import shutil
import sys
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from tqdm import tqdm

from timechroma.common.names import printable
from timechroma.orchestration.job import BAR_VARIABLE, START_UP, USED
from timechroma.orchestration.planning.costs import Cost, peak_bytes

ANNOUNCED_FROM_SECONDS = 60
LINES_WITHOUT_TERMINAL = 10
PRIOR_SECONDS = 60  # how much finished work it takes to outweigh the fitted rates


class Progress:
    """Sees each of Snakemake's records on its way to the terminal."""

    def __init__(self) -> None:
        self.costs: Mapping[int, Cost] = {}
        self.held: list[tuple[logging.Handler, logging.LogRecord]] = []
        self.bar: tqdm | None = None
        self.running: dict[int, float] = {}
        self.finished: dict[int, float] = {}
        self.errors: list[str] = []
        self.failed: set[int] = set()
        self.cores, self.lines, self.has_failed = 1, 0, False
        self.stopped = threading.Event()

    def begin(self, costs: Mapping[int, Cost], cores: int) -> None:
        self.costs, self.cores = costs, cores
        self.held.clear()
        total = sum(cost.core_seconds for cost in costs.values())
        self.bar = tqdm(
            total=total,
            disable=None,
            leave=False,
            bar_format="{percentage:3.0f}% |{bar:20}| {desc}",
        )
        threading.Thread(target=self._tick, daemon=True).start()

    def passes(self, handler: logging.Handler, record: logging.LogRecord) -> bool:
        if self.bar is None:
            if record.levelno < logging.WARNING:
                self.held.append((handler, record))
            self.has_failed |= record.levelno >= logging.ERROR
            return record.levelno >= logging.WARNING
        event, fields = str(getattr(record, "event", "")), vars(record)
        if event == "job_info":
            self.running[fields["jobid"]] = time.monotonic()
        elif event == "job_finished" and fields["job_id"] in self.running:
            self.finished[fields["job_id"]] = time.monotonic() - self.running.pop(fields["job_id"])
        elif event == "job_error":
            self._report_failure(fields)
        elif record.levelno >= logging.ERROR:
            self.errors.append(record.getMessage().strip())
        elif record.levelno == logging.WARNING:
            tqdm.write(record.getMessage(), sys.stderr)
        return False

    def end(self) -> None:
        """Close the bar. If there was none, show what was asked for, such as a dry run."""
        self.stopped.set()
        if self.bar is not None:
            self.bar.close()
            if self.errors and not self.has_failed:
                print("\n".join(self.errors), file=sys.stderr)
        elif not self.has_failed:
            idle = [item for item in self.held if item[1].getMessage().startswith("Nothing to be")]
            for handler, record in idle or self.held:
                handler.emit(record)
        self.held.clear()
        self.errors.clear()

    def _tick(self) -> None:
        while self.bar is not None and not self.stopped.wait(0.5):
            now, running, finished = time.monotonic(), dict(self.running), dict(self.finished)
            expected = {job: cost.core_seconds for job, cost in self.costs.items()}
            done = sum(expected.get(job, 0) for job in finished)
            pace = (sum(finished.values()) + PRIOR_SECONDS) / (done + PRIOR_SECONDS)
            done += sum(
                min((now - since) / pace, 0.9 * expected.get(job, 0))
                for job, since in running.items()
            )
            total = sum(expected.values())
            stage = next(
                (self.costs[job].stage for job in running if job in self.costs), "Starting jobs"
            )
            text = f"{stage}; about {duration(pace * (total - done) / self.cores)} left"
            if not self.bar.disable:
                self.bar.n = done
                self.bar.set_description_str(text)
            elif (line := int(LINES_WITHOUT_TERMINAL * done / total)) > self.lines:
                self.lines = line
                print(f"{done / total:4.0%} {text}", file=sys.stderr)

    def _report_failure(self, job: Mapping) -> None:
        if job["jobid"] in self.failed:  # Snakemake 9.20 reports each failure twice
            return
        self.failed.add(job["jobid"])
        self.running.pop(job["jobid"], None)
        log = next(iter(job.get("log") or ()), "")
        said = Path(log).read_text(errors="replace").splitlines() if os.path.isfile(log) else []
        # A job that was killed, or that left out a file, wrote no cause itself.
        own = [line for line in said if line.strip() and not line.startswith((START_UP, USED))]
        is_own = any(line.startswith(("Error: ", "Traceback")) for line in own)
        causes = own if is_own else "\n".join(self.errors).splitlines()
        cause = (
            causes[-1].removeprefix("Error: ")
            if causes
            else "it was stopped, perhaps for lack of memory"
        )
        made = printable(next(iter(job.get("output") or ()), ""))
        tqdm.write(
            f"Job {job['rule_name']} failed{f' to make {made}' * bool(made)}\n"
            f"  Cause: {cause}\n  Log: {printable(log)}",
            sys.stderr,
        )
        self.has_failed = True
        self.errors.clear()


_shown: list[Progress] = []


@contextmanager
def progress_bar() -> Iterator[None]:
    """About a call of Snakemake, which makes its handlers only once it runs."""
    progress, logger = Progress(), logging.getLogger("snakemake.logging")
    _shown.append(progress)

    def intercept(record: logging.LogRecord) -> bool:
        for handler in logger.handlers:
            if handler.name == "DefaultStreamHandler" and len(handler.filters) == 1:
                handler.addFilter(partial(progress.passes, handler))
        return True

    logger.addFilter(intercept)
    os.environ[BAR_VARIABLE] = "1"
    try:
        yield
    finally:
        del os.environ[BAR_VARIABLE]
        logger.removeFilter(intercept)
        _shown.pop().end()


def start_run(
    costs: Mapping[int, Cost], cores: int, folder: str, log: str, *, check_disk: bool
) -> None:
    """Say what a long run needs, refuse it if the disk is too small, and start the bar."""
    needed, free = peak_bytes(list(costs.values()), cores), shutil.disk_usage(folder).free
    if check_disk and needed > free:
        for progress in _shown:
            progress.has_failed = True
        print(
            f"Error: this run needs about {needed / 1e9:.1f} GB in "
            f"{printable(os.path.realpath(folder))}, where {free / 1e9:.1f} GB are free. "
            "Free some, choose another `out`, or set check_disk=false.",
            file=sys.stderr,
        )
        sys.exit(1)
    if sum(cost.core_seconds for cost in costs.values()) / cores >= ANNOUNCED_FROM_SECONDS:
        tell_needs(costs, cores)
    for progress in _shown:
        print(f"The full log is {printable(log)}", file=sys.stderr)
        progress.begin(costs, cores)


def tell_needs(costs: Mapping[int, Cost], cores: int) -> None:
    seconds = sum(cost.core_seconds for cost in costs.values())
    print(
        f"{len(costs)} jobs need about {duration(seconds / cores)} on {cores} cores, "
        f"and {peak_bytes(list(costs.values()), cores) / 1e9:.1f} GB of disk. "
        f"That is {seconds / 3600:.2g} core-hours.",
        file=sys.stderr,
    )


def finish_run() -> None:
    for progress in _shown:
        progress.end()


def duration(seconds: float) -> str:
    if seconds < 55:
        return f"{max(5, 5 * round(seconds / 5))} s"
    minutes = round(seconds / 60)
    return f"{minutes} min" if minutes < 90 else f"{minutes / 60:.1f} h"
