"""Reading what `find --format jsonl` wrote."""

import io
import json
import math
import sys
from collections.abc import Mapping, Sequence
from dataclasses import MISSING, fields, replace
from pathlib import Path
from typing import Any

from timechroma.cli.output import say
from timechroma.common.names import printable
from timechroma.common.spreadsheets import decoded
from timechroma.copies import CHOICES, CHOSEN, POSSIBLE, Copy, shared_seconds
from timechroma.detector.reporting.plays import Cover, plays
from timechroma.errors import TimechromaError

STREAM = "-"
# A stream's rows are written as they end, and at most so much out of order.
DISORDER_SECONDS = 60
# Rows of one song overlap by more only as places of one passage, which have the same stretch.
OVERLAP_SHARE, SAME_SECONDS = 0.5, 1


def read_rows(path: str) -> dict[str, list[Copy]]:
    """By query, and each stream as a query of its own. The announcements of --live are left out."""
    found: dict[str, list[Copy]] = {}
    content = sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    for number, line in enumerate(io.StringIO(decoded(content, path, "JSONL"), newline=None), 1):
        try:
            if line.strip() and (row := json.loads(line)).get("event") != "start":
                found.setdefault(_checked("query", str, row), []).append(_copy(row))
        except (ValueError, AttributeError, RecursionError) as error:
            cause = error if type(error) is ValueError else "not a row of find --format jsonl"
            raise TimechromaError(f"{printable(path)}: line {number}: {cause}") from error
    if len(streams := _in_streams(found.get(STREAM, []))) > 1:
        say(f"{printable(path)}: its times start again, so it is read as {len(streams)} streams")
        found[STREAM] = streams[0]
        found |= {f"{STREAM} ({number})": own for number, own in enumerate(streams[1:], 2)}
    return {query: _chosen_again(rows) for query, rows in found.items()}


def _chosen_again(rows: list[Copy]) -> list[Copy]:
    """Where the chosen version's rows were deleted, the likeliest one that is left takes over."""
    cover, heirs = Cover(), Cover()
    for play in plays(rows):
        cover.add(play.start, play.end)
    others = {replace(row, choice=CHOSEN): row for row in rows if row.choice != CHOSEN}
    choices: dict[Copy, str] = {}
    for play in sorted(
        plays(others), key=lambda own: (others[own.longest].choice != POSSIBLE, -own.seconds)
    ):
        half = (play.end - play.start) / 2
        if cover.within(play.start, play.end) < half:
            is_heir = heirs.within(play.start, play.end) < half
            choices |= {others[row]: CHOSEN if is_heir else POSSIBLE for row in play.rows}
            heirs.add(play.start, play.end)
    return [replace(row, choice=choices.get(row, row.choice)) for row in rows]


def _in_streams(rows: Sequence[Copy]) -> list[list[Copy]]:
    """Every stream has the same name, and starts at second 0."""
    streams: list[list[Copy]] = []
    reached, recent = math.inf, list[Copy]()
    for row in rows:
        recent = [own for own in recent if own.query_end > reached - 2 * DISORDER_SECONDS]
        if row.query_end < reached - DISORDER_SECONDS or any(_repeats(row, own) for own in recent):
            streams.append([])
            reached, recent = 0, []
        streams[-1].append(row)
        recent.append(row)
        reached = max(reached, row.query_end)
    return streams


def _repeats(row: Copy, other: Copy) -> bool:
    """Whether no single search would give both rows."""
    shared = shared_seconds(row, other)
    shorter = min(own.query_end - own.query_start for own in (row, other))
    ends_apart = abs(row.query_start - other.query_start) + abs(row.query_end - other.query_end)
    places_apart = abs(row.song_start - other.song_start)
    is_another_place = ends_apart < 2 * SAME_SECONDS and places_apart > SAME_SECONDS
    return row.song == other.song and shared > OVERLAP_SHARE * shorter and not is_another_place


def _copy(row: Mapping[str, Any]) -> Copy:
    given = (f for f in fields(Copy) if f.name in row or f.default is f.default_factory is MISSING)
    return Copy(**{field.name: _checked(field.name, field.type, row) for field in given})


def _checked(name: str, kind: Any, row: Mapping[str, Any]) -> Any:
    if name not in row:
        raise ValueError(f"the column {name} is missing")
    value = row[name]
    if kind is float and type(value) in (int, float) and abs(value) < 1e9 and not math.isnan(value):
        return float(value)
    if name == "choice" and value not in CHOICES:
        raise ValueError(f"the column choice must hold one of {', '.join(CHOICES)}")
    is_catalogue = name == "catalogue" and isinstance(value, dict)
    if (
        all(type(v) is str for v in value.values())
        if is_catalogue
        else type(value) is kind is not float
    ):
        return value
    raise ValueError(f"the column {name} holds {printable(json.dumps(value)[:40])}")
