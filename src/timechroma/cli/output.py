"""Rows on standard output; progress and messages on standard error."""

import csv
import json
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from timechroma.common.names import inert_path, printable

DECIMALS = {"tempo": 4, "score": 3}
TABLE_FORMATS = {
    "tempo": ".3f",
    "pitch_semitones": "+z.2f",
    "score": ".2f",
    "points": "d",
    "query_track": "d",
}


class Rows:
    """Writes rows as they come, except that a table waits for the widths of its columns."""

    def __init__(self, columns: Sequence[str], style: str) -> None:
        self.columns, self.style = columns, style
        self.table = [list(columns)]
        self.csv = csv.writer(sys.stdout)
        if style == "csv":
            self.csv.writerow(columns)

    def write(self, row: Mapping[str, Any]) -> None:
        values = {name: _rounded(name, row[name]) for name in self.columns}
        if self.style == "jsonl":
            print(json.dumps(values), flush=True)
        elif self.style == "csv":
            self.csv.writerow(inert_path(v) if isinstance(v, str) else v for v in values.values())
        else:
            self.table.append([_cell(name, value) for name, value in values.items()])

    def finish(self) -> None:
        if len(self.table) > 1:
            from wcwidth import wcswidth

            widths = [max(map(wcswidth, column)) for column in zip(*self.table, strict=True)]
            for line in self.table:
                cells = (
                    cell + " " * (width - wcswidth(cell))
                    if name in ("query", "song")
                    else cell.rjust(width)
                    for name, cell, width in zip(self.columns, line, widths, strict=True)
                )
                print("  ".join(cells))


def say(message: str) -> None:
    # On a terminal, first clear the progress bar's line.
    print(("\r\x1b[K" if sys.stderr.isatty() else "") + message, file=sys.stderr)


@contextmanager
def progress(total: int | None, unit: str) -> Iterator[Callable[[float], object]]:
    """Yields a function that advances a bar, which shows only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda amount: None
        return
    from tqdm import tqdm

    with tqdm(total=total, unit=unit, leave=False) as bar:
        yield bar.update


def _rounded(name: str, value: Any) -> Any:
    return round(value, DECIMALS.get(name, 3)) + 0.0 if isinstance(value, float) else value


def _cell(name: str, value: Any) -> str:
    if isinstance(value, str):
        return printable(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return format(value, TABLE_FORMATS.get(name, ".1f"))
