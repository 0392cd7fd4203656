"""Set up each workflow script with its log, its handling of errors and the user's plugins."""

import atexit
import logging
import os
import resource
import sys
import time
from pathlib import Path
from typing import Any

from timechroma.common.collecting import collect_rarely
from timechroma.common.files import NO_ROOM, in_words
from timechroma.common.names import on_disk
from timechroma.errors import TimechromaError
from timechroma.orchestration.planning.plugins import load_plugins

Job = Any  # This is Snakemake's object of inputs, outputs, params and wildcards.
BAR_VARIABLE = "TIMECHROMA_PROGRESS_BAR"
START_UP = "Core-seconds to start Python and import:"
USED = "Core-seconds and peak megabytes in all:"


def start_job(script_globals: dict[str, Any]) -> Job:
    """Return the job that Snakemake put among a script's globals, and log how the script ends."""
    collect_rarely()
    job = script_globals["snakemake"]
    log = logging.getLogger("timechroma")
    log.addHandler(logging.FileHandler(job.log[0], "w", "utf-8"))
    note(f"{START_UP} {time.process_time():.2f}")
    terminal = logging.StreamHandler()
    if os.environ.get(BAR_VARIABLE):  # The bar reports errors, and its line must be cleared.
        terminal.addFilter(lambda record: record.levelno < logging.ERROR)
        clear_line = "\r\033[K" if sys.stderr.isatty() else ""
        terminal.setFormatter(logging.Formatter(f"{clear_line}%(message)s"))
    log.addHandler(terminal)

    def log_failure(_: type, error: BaseException, __: object) -> None:
        if isinstance(error, TimechromaError):
            log.error("Error: %s", error)
        elif isinstance(error, OSError) and error.errno in NO_ROOM:
            log.error("Error: %s", in_words(error))
        elif not isinstance(error, KeyboardInterrupt):
            log.error("Rule %s failed", job.rule, exc_info=error)

    sys.excepthook = log_failure
    atexit.register(lambda: note(f"{USED} {' '.join(map(str, _used()))}"))
    # An attack is given no config, so `attacks.recorded` finds the user's folders here.
    for key in ("noises", "rooms"):
        os.environ[f"TIMECHROMA_{key.upper()}"] = on_disk(job.config[key])
    load_plugins()
    return job


def note(text: str) -> None:
    """Add to the job's log, and not to the terminal."""
    for handler in logging.getLogger("timechroma").handlers:
        if isinstance(handler, logging.FileHandler):
            handler.handle(logging.makeLogRecord({"msg": text}))


def read_usage(log: str) -> tuple[float, float]:
    """Return a finished job's core-seconds and peak megabytes, or NaN if its log is gone."""
    lines = Path(log).read_text(errors="replace").splitlines() if os.path.isfile(log) else []
    seconds, megabytes = next((line for line in lines if line.startswith(USED)), "nan nan").split()[
        -2:
    ]
    return float(seconds), float(megabytes)


def _used() -> tuple[float, int]:
    process, children = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    peak_bytes = process.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return round(sum(process[:2]) + sum(children[:2]), 2), round(peak_bytes / 1e6)


def with_benchmarks() -> None:
    """Make the folder benchmarks/ importable. It is no part of the package."""
    from timechroma.orchestration.planning.config import WORKFLOW_ROOT

    sys.path.insert(0, str(WORKFLOW_ROOT))
