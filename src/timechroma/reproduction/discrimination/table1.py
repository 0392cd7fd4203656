"""Lay Table I out as in the paper, with a row for each attack and our value beside the paper's."""

import pandas as pd

LATEX_ESCAPES = str.maketrans(
    {char: f"\\{char}" for char in "%_&#${}"}
    | {"−": "$-$", "\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}"}
)


def wide(table: pd.DataFrame) -> pd.DataFrame:
    """Tabulate the percent of matches that name a song of the query, and of points that match."""
    columns = {}
    for (method, label), rows in table.groupby(["method", "label"], sort=False):
        if rows["published_percent"].notna().any():
            published = rows["published_percent"].map("{:.2f}".format, na_action="ignore")
            name = {"audiosift": "AudioSIFT"}.get(method, label)
            columns[f"{name} in the paper"] = list(published.fillna(""))
        columns[label] = [
            "no match"
            if pd.isna(row.correct_percent)
            else f"{row.correct_percent:.2f} ({row.matched_percent:.1f})"
            for row in rows.itertuples()
        ]
    return pd.DataFrame({"Attack": table["description"].unique(), **columns})


def nearest(table: pd.DataFrame) -> pd.DataFrame:
    """Tabulate the percent of points whose nearest neighbour is in a song of the query."""
    every_point = table.assign(correct_percent=table["nearest_percent"], matched_percent=100)
    return wide(every_point).replace(r" \(100\.0\)$", "", regex=True)


def latex(table: pd.DataFrame) -> str:
    header, *body = (
        " & ".join(str(cell).translate(LATEX_ESCAPES) for cell in row) + r" \\"
        for row in [table.columns, *table.to_numpy()]
    )
    begin = r"\begin{tabular}{l" + "r" * (table.shape[1] - 1) + "}"
    return "\n".join([begin, header, r"\hline", *body, r"\end{tabular}", ""])
