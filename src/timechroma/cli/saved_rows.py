"""Read the rows that `find --format jsonl` wrote."""

import io
import json
import math
import re
import sys
from collections.abc import Mapping, Sequence
from dataclasses import MISSING, fields, replace
from pathlib import Path
from typing import Any

from timechroma.cli.output import print_message
from timechroma.common.names import printable
from timechroma.common.spreadsheets import decode_text
from timechroma.copies import CHOICES, CHOSEN, POSSIBLE, Copy, shared_seconds
from timechroma.detector.reporting.plays import SpanUnion, plays
from timechroma.errors import TimechromaError

STREAM = "-"
# A stream's rows are written as they end, and at most so much out of order.
MAX_DISORDER_SECONDS = 60
# Rows of one song overlap by more only as places of one passage, which have the same stretch.
MAX_OVERLAP_SHARE, SAME_SECONDS = 0.5, 1


def read_rows(path: str) -> dict[str, list[Copy]]:
    """Return the saved copies by query, with each stream as a query of its own.

    The announcements of --live are left out.
    """
    copies_by_query: dict[str, list[Copy]] = {}
    content = sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    for number, line in enumerate(
        io.StringIO(decode_text(content, path, "JSONL"), newline=None), 1
    ):
        try:
            if line.strip() and (row := json.loads(line)).get("event") != "start":
                copies_by_query.setdefault(_checked("query", str, row), []).append(_copy(row))
        except (ValueError, AttributeError, RecursionError) as error:
            cause = error if type(error) is ValueError else "not a row of find --format jsonl"
            raise TimechromaError(f"{printable(path)}: line {number}: {cause}") from error
    if len(streams := _split_streams(copies_by_query.get(STREAM, []))) > 1:
        print_message(
            f"{printable(path)}: its times start again, so it is read as {len(streams)} streams"
        )
        copies_by_query[STREAM] = streams[0]
        copies_by_query |= {
            f"{STREAM} ({number})": stream for number, stream in enumerate(streams[1:], 2)
        }
    return {query: _choose_again(rows) for query, rows in copies_by_query.items()}


def _choose_again(rows: list[Copy]) -> list[Copy]:
    """Where the chosen version's rows were deleted, choose the likeliest version that is left."""
    chosen_spans, successor_spans = SpanUnion(), SpanUnion()
    for play in plays(rows):
        chosen_spans.add(play.start, play.end)
    unchosen = {replace(row, choice=CHOSEN): row for row in rows if row.choice != CHOSEN}
    choices: dict[Copy, str] = {}
    for play in sorted(
        plays(unchosen), key=lambda play: (unchosen[play.longest].choice != POSSIBLE, -play.seconds)
    ):
        half = (play.end - play.start) / 2
        if chosen_spans.seconds_within(play.start, play.end) < half:
            is_successor = successor_spans.seconds_within(play.start, play.end) < half
            choices |= {unchosen[row]: CHOSEN if is_successor else POSSIBLE for row in play.rows}
            successor_spans.add(play.start, play.end)
    return [replace(row, choice=choices.get(row, row.choice)) for row in rows]


def _split_streams(rows: Sequence[Copy]) -> list[list[Copy]]:
    """Split rows into their streams, which all have the same name and start at second 0."""
    streams: list[list[Copy]] = []
    reached, recent = math.inf, list[Copy]()
    for row in rows:
        recent = [
            earlier for earlier in recent if earlier.query_end > reached - 2 * MAX_DISORDER_SECONDS
        ]
        if row.query_end < reached - MAX_DISORDER_SECONDS or any(
            _is_from_another_search(row, earlier) for earlier in recent
        ):
            streams.append([])
            reached, recent = 0, []
        streams[-1].append(row)
        recent.append(row)
        reached = max(reached, row.query_end)
    return streams


def _is_from_another_search(row: Copy, other: Copy) -> bool:
    """Tell whether no single search would give both rows."""
    shared = shared_seconds(row, other)
    shorter = min(copy.query_end - copy.query_start for copy in (row, other))
    ends_apart = abs(row.query_start - other.query_start) + abs(row.query_end - other.query_end)
    places_apart = abs(row.song_start - other.song_start)
    is_another_place = ends_apart < 2 * SAME_SECONDS and places_apart > SAME_SECONDS
    return row.song == other.song and shared > MAX_OVERLAP_SHARE * shorter and not is_another_place


def _copy(row: Mapping[str, Any]) -> Copy:
    """Make a copy from a saved row. A column that has a default may be missing."""
    needed_fields = (
        field
        for field in fields(Copy)
        if field.name in row or field.default is field.default_factory is MISSING
    )
    return Copy(**{field.name: _checked(field.name, field.type, row) for field in needed_fields})


def _checked(name: str, expected_type: Any, row: Mapping[str, Any]) -> Any:
    """Return a row's value in the column `name`, or raise ValueError if it has the wrong type."""
    if name not in row:
        raise ValueError(f"the column {name} is missing")
    value = row[name]
    if (
        expected_type is float
        and type(value) in (int, float)
        and abs(value) < 1e9
        and not math.isnan(value)
    ):
        return float(value)
    if name == "choice" and value not in CHOICES:
        raise ValueError(f"the column choice must hold one of {', '.join(CHOICES)}")
    if name.endswith("_digest") and not re.fullmatch("([0-9a-f]{32})?", str(value)):
        raise ValueError(f"the column {name} must hold 32 hexadecimal digits")
    is_catalogue = name == "catalogue" and isinstance(value, dict)
    if (
        all(type(cell) is str for cell in value.values())
        if is_catalogue
        else type(value) is expected_type is not float
    ):
        return value
    raise ValueError(f"the column {name} holds {printable(json.dumps(value)[:40])}")
