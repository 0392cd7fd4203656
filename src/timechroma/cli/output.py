"""Print rows on standard output, and progress and messages on standard error."""

import csv
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import fields
from typing import Any

from timechroma.cli.columns import FROM_CATALOGUE
from timechroma.common.names import for_terminal, printable
from timechroma.copies import Tags
from timechroma.detector.reporting.rows import PATH_COLUMNS, as_json, csv_cells, rounded, text_cell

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
HIDDEN_IN_TABLES = ("recording", "song_seconds", "catalogue", "song_digest", "query_digest")
TIME_COLUMNS = ("query_start", "query_end", "song_start", "song_end", "start", "end")


class Rows:
    """This writer prints rows as they come. A table waits until `finish`, to know its widths."""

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
        # This maps each printed heading to the column's name in the catalogue.
        self.catalogue_columns = {
            f"catalogue_{name}" if name in taken else name: name for name in catalogue
        }
        self.columns: list[str] = []
        for name in columns:
            if name == FROM_CATALOGUE:
                self.columns += self.catalogue_columns
            elif style != "table" or name not in HIDDEN_IN_TABLES:
                self.columns.append(name)
        self.style, self.path = style, path
        self.waiting: list[dict[str, Any]] = []
        self.widths: dict[str, int] = {}  # These are the widths of the columns printed so far.
        self.csv = csv.writer(sys.stdout)
        if style == "csv":
            self.csv.writerow(map(text_cell, self.columns))

    def write(self, row: Mapping[str, Any]) -> None:
        from_catalogue = {
            column: row["catalogue"].get(catalogue_name, "")
            for column, catalogue_name in self.catalogue_columns.items()
        }
        paths = {column: self.path(row[column]) for column in PATH_COLUMNS if column in row}
        full_row = {**row, **from_catalogue, **paths}
        values = rounded({column: full_row[column] for column in self.columns})
        if self.style == "jsonl":
            print(as_json(values), flush=True)
        elif self.style == "csv":
            self.csv.writerow(csv_cells(values))
        else:
            self.waiting.append(values)

    def finish(self) -> None:
        """Print the waiting rows. More may follow, under a new heading if they need more width."""
        if self.waiting:
            self._print_table()
            self.waiting = []
        sys.stdout.flush()

    def _print_table(self) -> None:
        from wcwidth import wcswidth

        text_rows = [{name: _cell(name, row[name]) for name in row} for row in self.waiting]
        widths = {
            name: max(
                self.widths.get(name, len(name)), *(wcswidth(texts[name]) for texts in text_rows)
            )
            for name in self.columns
            if name not in Tags._fields
            or name in self.widths
            or any(texts[name] for texts in text_rows)
        }
        if widths != self.widths:
            text_rows.insert(0, {name: name for name in widths})
        for texts in text_rows:
            padded = (
                texts[name] + " " * (width - wcswidth(texts[name]))
                if isinstance(self.waiting[0][name], str)
                else texts[name].rjust(width)
                for name, width in widths.items()
            )
            print("  ".join(padded).rstrip())
        self.widths = widths


def write_all(record_type: type, records: Iterable[Any], style: str) -> None:
    """Print dataclasses of one type, with their fields as the columns."""
    writer = Rows([field.name for field in fields(record_type)], style)
    for record in records:
        writer.write(vars(record))
    writer.finish()


def print_message(message: str) -> None:
    """Print a line on standard error."""
    clear_line()
    print(for_terminal(message), file=sys.stderr)


def clear_line() -> None:
    """Erase the progress bar's line on a terminal, which must go before anything is printed."""
    if sys.stderr.isatty():
        print("\r\x1b[K", end="", file=sys.stderr, flush=True)


@contextmanager
def progress(total: int | None, unit: str) -> Iterator[Callable[[float], object]]:
    """Yield a function that advances a bar, which shows only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda amount: None
        return
    from tqdm import tqdm

    with tqdm(total=total, unit=unit, leave=False) as bar:
        yield bar.update


class IndexBar:
    """This bar shows the building of an index on a terminal, once that has taken a second."""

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
    """Format a value for the table's column `name`."""
    if value is None or isinstance(value, str):
        return printable(value or "")
    if name in TIME_COLUMNS:
        minutes, tenths = divmod(round(10 * value), 600)
        return f"{minutes // 60}:{minutes % 60:02}:{tenths / 10:04.1f}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return format(value, TABLE_FORMATS.get(name, ".1f"))
