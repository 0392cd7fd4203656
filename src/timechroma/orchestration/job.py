"""The frame about each workflow script: its log, its errors and the user's plugins."""

import logging
import os
import sys
import time
from collections.abc import Callable
from typing import Any

from timechroma.common.files import NO_ROOM, in_words
from timechroma.errors import TimechromaError
from timechroma.orchestration.plugins import load_plugins

Job = Any  # Snakemake's object of inputs, outputs, params and wildcards
BAR_VARIABLE = "TIMECHROMA_PROGRESS_BAR"
START_UP = "Core-seconds to start Python and import:"


def run(main: Callable[[Job], None], script_globals: dict[str, Any]) -> None:
    """Call `main` with the job that Snakemake put among the script's globals."""
    job = script_globals["snakemake"]
    log = logging.getLogger("timechroma")
    file = logging.FileHandler(job.log[0], "w", "utf-8")
    file.handle(logging.makeLogRecord({"msg": f"{START_UP} {time.process_time():.2f}"}))
    log.addHandler(file)
    terminal = logging.StreamHandler()
    if os.environ.get(BAR_VARIABLE):  # the bar reports errors, and its line must be cleared
        terminal.addFilter(lambda record: record.levelno < logging.ERROR)
        terminal.setFormatter(logging.Formatter("\r\033[K" * sys.stderr.isatty() + "%(message)s"))
    log.addHandler(terminal)
    try:
        load_plugins()
        main(job)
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


def with_benchmarks() -> None:
    """Make the folder benchmarks/ importable. It is no part of the package."""
    from timechroma.orchestration.config import WORKFLOW_ROOT

    sys.path.insert(0, str(WORKFLOW_ROOT))
