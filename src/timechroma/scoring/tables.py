"""Read and write result tables."""

import pandas as pd

from timechroma.common.files import PathLike, atomic
from timechroma.common.names import FORMULA_STARTS

TEXT_COLUMNS = dict.fromkeys(
    ["song", "true_song", "playing", "other", "attack", "query", "published", "ours"], str
)


def write_table(path: PathLike, table: pd.DataFrame) -> None:
    """Write a CSV file in which no text cell can be taken for a formula."""
    inert = table.copy()
    for column in table.select_dtypes(exclude=["number", "bool"]):
        inert[column] = table[column].map(
            lambda cell: f"'{cell}" if str(cell).startswith(FORMULA_STARTS) else cell
        )
    with atomic(path) as scratch:
        inert.to_csv(scratch, index=False, float_format="%.8g", errors="surrogateescape")


def read_table(*paths: PathLike) -> pd.DataFrame:
    return pd.concat([pd.read_csv(path, dtype=TEXT_COLUMNS) for path in paths], ignore_index=True)


def labelled(table: pd.DataFrame, method: str, label: str) -> pd.DataFrame:
    """Return the table with two columns in front that name the method."""
    return table.assign(method=method, label=label)[["method", "label", *table.columns]]


def markdown(table: pd.DataFrame) -> str:
    rows = [list(table.columns), ["---"] * table.shape[1], *table.astype(object).to_numpy()]
    cells = [["" if pd.isna(cell) else str(cell).replace("|", "\\|") for cell in r] for r in rows]
    return "".join(f"| {' | '.join(row)} |\n" for row in cells)
