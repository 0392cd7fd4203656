"""The warnings about each file, for those who do not see the terminal."""

import logging
from typing import Self

from timechroma.common.files import PathLike
from timechroma.common.names import printable


class Remarks(logging.Handler):
    """Keeps what is logged inside its `with` block. A warning begins with its file's name."""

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

    def about(self, path: PathLike) -> list[str]:
        name = f"{printable(path)}: "
        own = (text.removeprefix(name) for text in self._messages if text.startswith(name))
        return list(dict.fromkeys(own))
