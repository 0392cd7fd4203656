"""Collect the warnings about each file, for those who do not see the terminal."""

import logging
from typing import Self

from timechroma.common.files import PathLike
from timechroma.common.names import printable


class FileWarnings(logging.Handler):
    """This handler keeps the warnings of its `with` block. Each begins with its file's name."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self._messages: list[str] = []

    def __enter__(self) -> Self:
        logging.getLogger("timechroma").addHandler(self)
        return self

    def __exit__(self, *_: object) -> None:
        logging.getLogger("timechroma").removeHandler(self)

    def emit(self, record: logging.LogRecord) -> None:
        self._messages.append(record.getMessage())

    def for_file(self, path: PathLike) -> list[str]:
        """Return a file's warnings, each once and without the file's name."""
        prefix = f"{printable(path)}: "
        warnings = (text.removeprefix(prefix) for text in self._messages if text.startswith(prefix))
        return list(dict.fromkeys(warnings))
