"""A logger plugin for Snakemake: one progress bar in place of its log, and a run's needs.

Snakemake finds it through the package snakemake_logger_plugin_timechroma, under the name
timechroma. Its own log still goes to a file.
"""

import logging
import os
import shutil
import sys
import threading
import time
from collections.abc import Mapping
from pathlib import Path
from typing import ClassVar

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent
from tqdm import tqdm

from timechroma.common.files import read_json
from timechroma.common.names import printable
from timechroma.orchestration.job import BAR_VARIABLE, START_UP, USED
from timechroma.orchestration.planning.costs import Cost, Forecast
from timechroma.reports.contents import REPORTS

ANNOUNCED_FROM_SECONDS = 60
LINES_WITHOUT_TERMINAL = 10
PRIOR_SECONDS = 60  # So much finished work outweighs the fitted rates.


class Progress(LogHandlerBase):
    """This handler follows Snakemake's events, which arrive in a thread of their own."""

    active: ClassVar["Progress | None"] = None
    costs: ClassVar[Mapping[str, Cost]] = {}  # The Snakefile gives the cost of each rule's job.
    has_filter = has_formatter = writes_to_file = needs_rulegraph = False

    def __post_init__(self) -> None:
        Progress.active = self
        self.job_counts: Mapping[str, int] = {}
        self.are_jobs_counted = threading.Event()
        self.cores = 0
        self.bar: tqdm | None = None
        self.running: dict[int, tuple[Cost, float]] = {}  # Each job has its cost and its start.
        self.finished: list[tuple[Cost, float]] = []  # Each job has its cost and its seconds.
        self.failed: set[int] = set()
        self.messages: list[str] = []
        self.errors: list[str] = []
        self.stopped = threading.Event()
        if self.writes_to_stream:
            os.environ[BAR_VARIABLE] = "1"

    @property
    def writes_to_stream(self) -> bool:
        """With any of these flags, Snakemake shows its own log."""
        flags = self.common_settings
        return not (flags.dryrun or flags.printshellcmds or flags.verbose or flags.quiet)

    def filter(self, record: logging.LogRecord) -> bool:
        """Take the events that --quiet would hide, too."""
        return hasattr(record, "event") or bool(super().filter(record))

    def forecast(self) -> Forecast:
        cores = min(self.cores or os.cpu_count() or 1, self.job_counts.get("total", 1))
        return Forecast.of(self.job_counts, self.costs, cores)

    def emit(self, record: logging.LogRecord) -> None:
        event, fields = getattr(record, "event", None), vars(record)
        if event == LogEvent.RESOURCES_INFO:
            self.cores = fields.get("cores") or fields.get("nodes") or self.cores
        elif event == LogEvent.RUN_INFO:
            self.job_counts = fields["stats"]
            self.are_jobs_counted.set()
        elif not self.writes_to_stream:
            return
        elif event == LogEvent.JOB_INFO:
            cost = self.costs.get(fields["rule_name"], Cost())
            self.running[fields["jobid"]] = cost, time.monotonic()
        elif event == LogEvent.JOB_FINISHED and fields["job_id"] in self.running:
            cost, start = self.running.pop(fields["job_id"])
            self.finished.append((cost, time.monotonic() - start))
        elif event == LogEvent.JOB_ERROR:
            self._report_failure(fields)
        elif record.levelno >= logging.ERROR:
            self.errors.append(record.getMessage().strip())
        elif record.levelno == logging.WARNING:
            tqdm.write(record.getMessage(), sys.stderr)
        elif event is None and not record.getMessage().startswith("Config file"):
            self.messages.append(record.getMessage())

    def show_bar(self) -> None:
        layout = "{percentage:3.0f}% |{bar:20}| {desc}"
        self.bar = tqdm(total=1, disable=None, leave=False, bar_format=layout)
        threading.Thread(target=self._tick, args=(self.bar,), daemon=True).start()

    def hide_bar(self) -> None:
        self.stopped.set()
        if self.bar is not None:
            self.bar.close()

    def close(self) -> None:
        """Say what has not been said: a dry run's needs, an error, or why no job was run."""
        if Progress.active is self:
            Progress.active = None
            self.hide_bar()
            os.environ.pop(BAR_VARIABLE, None)
            if self.common_settings.dryrun and self.job_counts:
                print(needs_in_words(self.forecast()), file=sys.stderr)
            elif self.errors and not self.failed:
                print("\n".join(self.errors), file=sys.stderr)
            elif self.messages and not self.job_counts:
                print(self.messages[-1], file=sys.stderr)
        super().close()

    def _tick(self, bar: tqdm) -> None:
        forecast, lines = self.forecast(), 0
        while not self.stopped.wait(0.5):
            now, running = time.monotonic(), list(self.running.values())
            done = sum(cost.core_seconds for cost, _ in self.finished)
            taken = sum(seconds for _, seconds in self.finished)
            pace = (taken + PRIOR_SECONDS) / (done + PRIOR_SECONDS)
            done += sum(min((now - start) / pace, 0.9 * c.core_seconds) for c, start in running)
            share = min(done / forecast.core_seconds, 1)
            stage = running[0][0].stage if running else "Starting jobs"
            text = f"{stage}; about {duration(pace * (1 - share) * forecast.seconds)} left"
            if not bar.disable:
                bar.n = share
                bar.set_description_str(text)
            elif int(LINES_WITHOUT_TERMINAL * share) > lines:
                lines = int(LINES_WITHOUT_TERMINAL * share)
                print(f"{share:4.0%} {text}", file=sys.stderr)

    def _report_failure(self, job: Mapping) -> None:
        if job["jobid"] in self.failed:  # Snakemake reports each failure twice.
            return
        self.failed.add(job["jobid"])
        self.running.pop(job["jobid"], None)
        log = next(iter(job.get("log") or ()), "")
        lines = Path(log).read_text(errors="replace").splitlines() if os.path.isfile(log) else []
        causes = [line for line in lines if line.strip() and not line.startswith((START_UP, USED))]
        # A job that was killed, or that left out a file, wrote no cause itself.
        if not any(line.startswith(("Error: ", "Traceback")) for line in causes):
            causes = "\n".join(self.errors).splitlines()
        cause = causes[-1] if causes else "it was stopped, perhaps for lack of memory"
        output = f" to make {printable(job['output'][0])}" if job.get("output") else ""
        tqdm.write(
            f"Job {job['rule_name']} failed{output}\n"
            f"  Cause: {cause.removeprefix('Error: ')}\n  Log: {printable(log)}",
            sys.stderr,
        )
        self.errors.clear()


def start_run(folder: str, log: str, *, check_disk: bool) -> None:
    """Say what a long run needs, and show the bar. Without the plugin, this does nothing."""
    if progress := Progress.active:
        progress.are_jobs_counted.wait()
        announce(progress.forecast(), folder, check_disk=check_disk)
        if progress.writes_to_stream:
            print(f"The full log is {printable(log)}", file=sys.stderr)
            progress.show_bar()


def finish_run(folder: str, corpus: str) -> None:
    """Close the bar, and say where the results are. `corpus` is the listing of the songs."""
    if Progress.active:
        Progress.active.hide_bar()
    if os.path.exists(corpus):
        print(f"Music: {read_json(corpus)['note']}", file=sys.stderr)
        print(f"Results are in {Path(folder).resolve()}", file=sys.stderr)
        for page in (f"{report.pages[0]}.html" for report in REPORTS.values()):
            if Path(folder, page).exists():
                print(f"Open {page} there.", file=sys.stderr)


def announce(forecast: Forecast, folder: str, *, check_disk: bool) -> None:
    """Say what a long run needs, and refuse it if the disk is too small."""
    if check_disk and forecast.peak_bytes > (free := shutil.disk_usage(folder).free):
        print(
            f"Error: this run needs about {forecast.peak_bytes / 1e9:.1f} GB in "
            f"{printable(os.path.realpath(folder))}, where {free / 1e9:.1f} GB are free. "
            "Free some, choose another `out`, or set check_disk=false.",
            file=sys.stderr,
        )
        sys.exit(1)
    if forecast.seconds >= ANNOUNCED_FROM_SECONDS:
        print(needs_in_words(forecast), file=sys.stderr)


def needs_in_words(forecast: Forecast) -> str:
    return (
        f"{forecast.jobs} jobs need about {duration(forecast.seconds)} on {forecast.cores} cores, "
        f"and {forecast.peak_bytes / 1e9:.1f} GB of disk. "
        f"That is {forecast.core_seconds / 3600:.2g} core-hours."
    )


def duration(seconds: float) -> str:
    if seconds < 55:
        return f"{max(5, 5 * round(seconds / 5))} s"
    minutes = round(seconds / 60)
    return f"{minutes} min" if minutes < 90 else f"{minutes / 60:.1f} h"
