"""Reading what `find --format jsonl` wrote."""

import json
import math
import sys
from collections.abc import Mapping
from dataclasses import MISSING, fields
from pathlib import Path
from typing import Any

from timechroma.common.names import printable
from timechroma.copies import Copy
from timechroma.errors import TimechromaError


def read_rows(path: str) -> dict[str, list[Copy]]:
    """By query. The announcements of --live are left out."""
    found: dict[str, list[Copy]] = {}
    content = sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    text = content.decode("utf-16" if content[:2] == b"\xff\xfe" else "utf-8-sig", "replace")
    for number, line in enumerate(text.split("\n"), 1):
        try:
            if line.strip() and (row := json.loads(line)).get("event") != "start":
                found.setdefault(_checked("query", str, row), []).append(_copy(row))
        except (ValueError, AttributeError, RecursionError) as error:
            cause = error if type(error) is ValueError else "not a row of find --format jsonl"
            raise TimechromaError(f"{printable(path)}: line {number}: {cause}") from error
    return found


def _copy(row: Mapping[str, Any]) -> Copy:
    given = (f for f in fields(Copy) if f.name in row or f.default is f.default_factory is MISSING)
    return Copy(**{field.name: _checked(field.name, field.type, row) for field in given})


def _checked(name: str, kind: Any, row: Mapping[str, Any]) -> Any:
    if name not in row:
        raise ValueError(f"the column {name} is missing")
    value = row[name]
    if kind is float and type(value) in (int, float) and abs(value) < 1e9 and not math.isnan(value):
        return float(value)
    is_catalogue = name == "catalogue" and isinstance(value, dict)
    if (
        all(type(v) is str for v in value.values())
        if is_catalogue
        else type(value) is kind is not float
    ):
        return value
    raise ValueError(f"the column {name} holds {printable(json.dumps(value)[:40])}")
