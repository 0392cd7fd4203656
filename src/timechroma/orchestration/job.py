"""The frame about each workflow script: its log, its errors and the user's plugins."""

import logging
import os
import resource
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from timechroma.common.collecting import collect_rarely
from timechroma.common.files import NO_ROOM, in_words
from timechroma.errors import TimechromaError
from timechroma.orchestration.planning.plugins import load_plugins

Job = Any  # Snakemake's object of inputs, outputs, params and wildcards
BAR_VARIABLE = "TIMECHROMA_PROGRESS_BAR"
START_UP = "Core-seconds to start Python and import:"
USED = "Core-seconds and peak megabytes in all:"


def run(main: Callable[[Job], None], script_globals: dict[str, Any]) -> None:
    """Call `main` with the job that Snakemake put among the script's globals."""
    collect_rarely()
    job = script_globals["snakemake"]
    log = logging.getLogger("timechroma")
    file = logging.FileHandler(job.log[0], "w", "utf-8")
    log.addHandler(file)
    note(f"{START_UP} {time.process_time():.2f}")
    terminal = logging.StreamHandler()
    if os.environ.get(BAR_VARIABLE):  # the bar reports errors, and its line must be cleared
        terminal.addFilter(lambda record: record.levelno < logging.ERROR)
        terminal.setFormatter(logging.Formatter("\r\033[K" * sys.stderr.isatty() + "%(message)s"))
    log.addHandler(terminal)
    try:
        load_plugins()
        main(job)
        note(f"{USED} {' '.join(map(str, _used()))}")
    except TimechromaError as error:
        log.error("Error: %s", error)
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception as error:
        if isinstance(error, OSError) and error.errno in NO_ROOM:
            log.error("Error: %s", in_words(error))
        else:
            log.exception("Rule %s failed", job.rule)
        sys.exit(1)


def note(text: str) -> None:
    """Add to the job's log, and not to the terminal."""
    for handler in logging.getLogger("timechroma").handlers:
        if isinstance(handler, logging.FileHandler):
            handler.handle(logging.makeLogRecord({"msg": text}))


def read_usage(log: str) -> tuple[float, float]:
    """The core-seconds and peak megabytes of a finished job; NaN if its log is gone."""
    lines = Path(log).read_text(errors="replace").splitlines() if os.path.isfile(log) else []
    seconds, megabytes = next((line for line in lines if line.startswith(USED)), "nan nan").split()[
        -2:
    ]
    return float(seconds), float(megabytes)


def _used() -> tuple[float, int]:
    own, children = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    peak_bytes = own.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return round(sum(own[:2]) + sum(children[:2]), 2), round(peak_bytes / 1e6)


def with_benchmarks() -> None:
    """Make the folder benchmarks/ importable. It is no part of the package."""
    from timechroma.orchestration.planning.config import WORKFLOW_ROOT

    sys.path.insert(0, str(WORKFLOW_ROOT))
