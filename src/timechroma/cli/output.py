"""Rows on standard output; progress and messages on standard error."""

import csv
import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, fields
from typing import Any

from timechroma.common.names import inert_path, inert_text, printable
from timechroma.copies import Tags

DECIMALS = {"tempo": 4, "score": 3}
TABLE_FORMATS = {
    "tempo": ".3f",
    "pitch_semitones": "+z.2f",
    "score": ".2f",
    "points": "d",
    "query_track": "d",
    "plays": "d",
    "group": "d",
    "query_share": ".0%",
    "song_share": ".0%",
}
PATHS = ("query", "song")
TIMES = ("query_start", "query_end", "song_start", "song_end")


class Rows:
    """Writes rows as they come, except that a table waits for the widths of its columns."""

    def __init__(self, columns: Sequence[str], style: str) -> None:
        self.columns, self.style = columns, style
        self.table = [list(columns)]
        self.texts: set[str] = set()
        self.csv = csv.writer(sys.stdout)
        if style == "csv":
            self.csv.writerow(columns)

    def write(self, row: Mapping[str, Any]) -> None:
        values = {name: _rounded(name, row[name]) for name in self.columns}
        if self.style == "jsonl":
            print(json.dumps(values), flush=True)
        elif self.style == "csv":
            self.csv.writerow(_inert(name, value) for name, value in values.items())
        else:
            self.texts |= {name for name, value in values.items() if isinstance(value, str)}
            self.table.append([_cell(name, value) for name, value in values.items()])

    def finish(self) -> None:
        if len(self.table) > 1:
            from wcwidth import wcswidth

            columns = []
            for name, *cells in zip(*self.table, strict=True):
                if any(cells) or name not in Tags._fields:
                    width = max(map(wcswidth, [name, *cells]))
                    padded = ((cell, " " * (width - wcswidth(cell))) for cell in [name, *cells])
                    columns.append(["".join(p if name in self.texts else p[::-1]) for p in padded])
            for line in zip(*columns, strict=True):
                print("  ".join(line).rstrip())


def write_all(kind: type, records: Iterable[Any], style: str) -> None:
    """Dataclasses of one kind, with their fields as the columns."""
    rows = Rows([field.name for field in fields(kind)], style)
    for record in records:
        rows.write(asdict(record))
    rows.finish()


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


def _inert(name: str, value: Any) -> Any:
    if not isinstance(value, str):
        return value
    return inert_path(value) if name in PATHS else inert_text(value)


def _cell(name: str, value: Any) -> str:
    if isinstance(value, str):
        return printable(value)
    if name in TIMES:
        minutes, tenths = divmod(round(10 * value), 600)
        return f"{minutes // 60}:{minutes % 60:02}:{tenths / 10:04.1f}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return format(value, TABLE_FORMATS.get(name, ".1f"))
