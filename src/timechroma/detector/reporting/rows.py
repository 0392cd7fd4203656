"""Rows as every program gets them: their columns, their rounding, and their cells in CSV."""

import json
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from timechroma.common.names import inert_path, inert_text
from timechroma.copies import Copy

COPY_COLUMNS = ["query", *(field.name for field in fields(Copy))]
DECIMALS = {"tempo": 4}
PATHS = ("query", "song", "file", "recording")


def rounded(row: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: round(value, DECIMALS.get(name, 3)) + 0.0 if isinstance(value, float) else value
        for name, value in row.items()
    }


def cells(row: Mapping[str, Any]) -> list[Any]:
    """No spreadsheet takes one of them for a formula."""

    def cell(name: str, value: Any) -> Any:
        if isinstance(value, dict):
            return json.dumps(value, ensure_ascii=False) if value else ""
        if not isinstance(value, str):
            return value
        return inert_path(value) if name in PATHS else inert_text(value)

    return [cell(*own) for own in row.items()]
