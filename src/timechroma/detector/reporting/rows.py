"""Prepare rows as every program gets them: their columns, their rounding, and their CSV cells."""

import json
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from timechroma.common.names import inert_path, inert_text
from timechroma.copies import Copy

COPY_COLUMNS = ["query", *(field.name for field in fields(Copy))]
DECIMALS = {"tempo": 4}
PATH_COLUMNS = ("query", "song", "file", "recording")


def rounded(row: Mapping[str, Any]) -> dict[str, Any]:
    """Round a row's floats for output, and turn -0.0 into 0.0."""
    return {
        name: round(value, DECIMALS.get(name, 3)) + 0.0 if isinstance(value, float) else value
        for name, value in row.items()
    }


def csv_cells(row: Mapping[str, Any]) -> list[Any]:
    """Return a row's values as cells that no spreadsheet takes for a formula."""

    def cell(name: str, value: Any) -> Any:
        if isinstance(value, dict):
            return json.dumps(value, ensure_ascii=False) if value else ""
        if not isinstance(value, str):
            return value
        return inert_path(value) if name in PATH_COLUMNS else inert_text(value)

    return [cell(name, value) for name, value in row.items()]
