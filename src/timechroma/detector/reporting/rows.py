"""Prepare rows as every program gets them: their columns, their rounding, and their CSV cells."""

import json
import re
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from timechroma.common.names import UNPRINTABLE, inert_path, inert_text, printable
from timechroma.copies import Copy

COPY_COLUMNS = ["query", *(field.name for field in fields(Copy))]
DECIMALS = {"tempo": 4}
PATH_COLUMNS = ("query", "song", "file", "recording")
# This matches the characters that command a terminal. Tabs and line breaks are plain text.
CONTROLS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]|\r(?!\n)")


def rounded(row: Mapping[str, Any]) -> dict[str, Any]:
    """Round a row's floats for output, and turn -0.0 into 0.0."""
    return {
        name: round(value, DECIMALS.get(name, 3)) + 0.0 if isinstance(value, float) else value
        for name, value in row.items()
    }


def as_json(value: Any) -> str:
    """Return JSON on one line, with letters as they are and all that is unprintable escaped."""
    text = json.dumps(value, ensure_ascii=False)
    return UNPRINTABLE.sub(lambda match: json.dumps(match[0])[1:-1], text)


def text_cell(text: str) -> str:
    """Spell a text so that it is neither a spreadsheet's formula nor a terminal's command."""
    return inert_text(CONTROLS.sub(lambda match: printable(match[0]), text))


def csv_cells(row: Mapping[str, Any]) -> list[Any]:
    """Return a row's values as cells that stay text. A path still names its file."""

    def cell(name: str, value: Any) -> Any:
        if isinstance(value, dict):
            return as_json(value) if value else ""
        if not isinstance(value, str):
            return value
        return inert_path(value) if name in PATH_COLUMNS else text_cell(value)

    return [cell(name, value) for name, value in row.items()]
