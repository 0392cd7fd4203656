"""Rows on standard output; progress and messages on standard error."""

import csv
import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, fields
from typing import Any

from timechroma.cli.columns import FROM_CATALOGUE
from timechroma.common.names import UNPRINTABLE, inert_text, printable
from timechroma.copies import Tags
from timechroma.detector.reporting.rows import PATHS, cells, rounded

TABLE_FORMATS = {
    "tempo": ".3f",
    "pitch_semitones": "+z.2f",
    "score": ".2f",
    "threshold": ".3f",
    "points": "d",
    "query_track": "d",
    "plays": "d",
    "group": "d",
    "id": "d",
    "query_share": ".0%",
    "song_share": ".0%",
    "alike_share": ".0%",
}
FOR_PROGRAMS = ("recording", "song_seconds", "catalogue")  # a table leaves them out
TIMES = ("query_start", "query_end", "song_start", "song_end", "start", "end")


class Rows:
    """Writes rows as they come. A table waits for the widths of its columns until `finish`."""

    def __init__(
        self,
        columns: Sequence[str],
        style: str,
        catalogue: Iterable[str] = (),
        path: Callable[[str], str] = str,
    ) -> None:
        """The `catalogue`'s columns replace FROM_CATALOGUE, with a prefix if their name is taken.

        `path` gives a file's path as it is to be shown.
        """
        taken = set(columns) - {FROM_CATALOGUE}
        self.more = {f"catalogue_{name}" if name in taken else name: name for name in catalogue}
        self.columns: list[str] = []
        for name in columns:
            if name == FROM_CATALOGUE:
                self.columns += self.more
            elif style != "table" or name not in FOR_PROGRAMS:
                self.columns.append(name)
        self.style, self.path = style, path
        self.waiting: list[dict[str, Any]] = []
        self.widths: dict[str, int] = {}  # of the table's columns that have been shown
        self.csv = csv.writer(sys.stdout)
        if style == "csv":
            self.csv.writerow(map(inert_text, self.columns))

    def write(self, row: Mapping[str, Any]) -> None:
        more = {name: row["catalogue"].get(own, "") for name, own in self.more.items()}
        paths = {name: self.path(row[name]) for name in PATHS if name in row}
        whole = {**row, **more, **paths}
        values = rounded({name: whole[name] for name in self.columns})
        if self.style == "jsonl":
            line = json.dumps(values, ensure_ascii=False)
            print(UNPRINTABLE.sub(lambda found: json.dumps(found[0])[1:-1], line), flush=True)
        elif self.style == "csv":
            self.csv.writerow(cells(values))
        else:
            self.waiting.append(values)

    def finish(self) -> None:
        """More rows may follow. The heading comes again if they need wider columns."""
        if self.waiting:
            self._print_table()
            self.waiting = []
        sys.stdout.flush()

    def _print_table(self) -> None:
        from wcwidth import wcswidth

        lines = [{name: _cell(name, row[name]) for name in row} for row in self.waiting]
        widths = {
            name: max(self.widths.get(name, len(name)), *(wcswidth(line[name]) for line in lines))
            for name in self.columns
            if name not in Tags._fields or name in self.widths or any(line[name] for line in lines)
        }
        for line in [{name: name for name in widths}] * (widths != self.widths) + lines:
            padded = (
                line[name] + " " * (width - wcswidth(line[name]))
                if isinstance(self.waiting[0][name], str)
                else line[name].rjust(width)
                for name, width in widths.items()
            )
            print("  ".join(padded).rstrip())
        self.widths = widths


def write_all(kind: type, records: Iterable[Any], style: str) -> None:
    """Dataclasses of one kind, with their fields as the columns."""
    rows = Rows([field.name for field in fields(kind)], style)
    for record in records:
        rows.write(asdict(record))
    rows.finish()


def say(message: str) -> None:
    clear_line()
    print(message, file=sys.stderr)


def clear_line() -> None:
    """On a terminal, the progress bar's line must go before anything else is printed."""
    if sys.stderr.isatty():
        print("\r\x1b[K", end="", file=sys.stderr, flush=True)


@contextmanager
def progress(total: int | None, unit: str) -> Iterator[Callable[[float], object]]:
    """Yields a function that advances a bar, which shows only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda amount: None
        return
    from tqdm import tqdm

    with tqdm(total=total, unit=unit, leave=False) as bar:
        yield bar.update


class IndexBar:
    """Shows the building of an index on a terminal, once it has taken a second."""

    def __init__(self) -> None:
        self._bar: Any = None

    def __call__(self, share: float) -> None:
        if sys.stderr.isatty():
            from tqdm import tqdm

            if self._bar is None:
                shape = "building the index: {l_bar}{bar}| {remaining} left"
                self._bar = tqdm(total=1, bar_format=shape, leave=False, delay=1)
            self._bar.update(share - self._bar.n)
            if share == 1:
                self._bar = self._bar.close()


def _cell(name: str, value: Any) -> str:
    if value is None or isinstance(value, str):
        return printable(value or "")
    if name in TIMES:
        minutes, tenths = divmod(round(10 * value), 600)
        return f"{minutes // 60}:{minutes % 60:02}:{tenths / 10:04.1f}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return format(value, TABLE_FORMATS.get(name, ".1f"))
