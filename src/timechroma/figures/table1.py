"""Table I laid out as in the paper: one line per attack, ours beside the published figure."""

import pandas as pd

LATEX_ESCAPES = str.maketrans(
    {char: f"\\{char}" for char in "%_&#${}"}
    | {"−": "$-$", "\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}"}
)


def wide(table: pd.DataFrame) -> pd.DataFrame:
    """Percent of matches that name a song of the query, with 95% intervals."""
    columns = {}
    for label, rows in table.set_index("description").groupby("label", sort=False):
        columns[label] = [
            "no match"
            if pd.isna(row.correct_percent)
            else f"{row.correct_percent:.2f} ({row.correct_low:.1f} to {row.correct_high:.1f})"
            for row in rows.itertuples()
        ]
        if rows["published_percent"].notna().any():
            published = rows["published_percent"].map("{:.2f}".format, na_action="ignore")
            columns[f"{label}, published"] = list(published.fillna(""))
    return pd.DataFrame({"Attack": table["description"].unique(), **columns})


def latex(table: pd.DataFrame) -> str:
    header, *body = (
        " & ".join(str(cell).translate(LATEX_ESCAPES) for cell in row) + r" \\"
        for row in [table.columns, *table.to_numpy()]
    )
    begin = r"\begin{tabular}{l" + "r" * (table.shape[1] - 1) + "}"
    return "\n".join([begin, header, r"\hline", *body, r"\end{tabular}", ""])
