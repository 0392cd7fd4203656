"""Rates against an attack's strength: a curve or a dot for each method."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from timechroma.figures import style

LABELS = {
    "scaled_precision_percent": "Correct\n(% of matches)",
    "correct_scale_percent": "Right scale (% of\npoints in place)",
    "matched_percent": "Matched (% of\nthe copy's points)",
    "precision_percent": "In place\n(% of matches)",
    "true_positive_percent": "In place (% of the\noriginal's points)",
    "song_percent": "Song found\n(% of snippets)",
    "tempo_percent": "Tempo right\n(% of snippets)",
    "pitch_percent": "Pitch right\n(% of snippets)",
    "position_percent": "Placed to 1 s\n(% of snippets)",
    "precision": "Precision (%)",
    "recall": "Recall (%)",
    "f1": "F1 (%)",
}
UNCHANGED = {"tempo": 1, "pitch": 0, "speed": 1}
FACTOR_TICKS = pd.Series([0.25, 0.4, 0.6, 0.75, 1, 1.33, 1.7, 2.5, 4])
PANEL_INCHES = 1.9


def by_category(table: pd.DataFrame, columns: Sequence[str]) -> Figure:
    """Draw a band for each `category` of the table, and in it a dot for each method."""
    categories, looks = list(table["category"].unique()), style.method_looks(table)
    height = 0.75 + len(categories) * max(0.2, 0.09 * len(looks))
    figure, axes = style.panels(len(columns), columns=3, height=height, sharey=True)
    for ax, column in zip(axes, columns, strict=True):
        stem = column.removesuffix("_percent")
        for place, (method, look) in enumerate(looks.items()):
            rows = table[table["method"] == method]
            y = np.array([categories.index(category) for category in rows["category"]], float)
            y += 0.8 * ((place + 0.5) / len(looks) - 0.5)
            ax.hlines(y, rows[f"{stem}_low"], rows[f"{stem}_high"], color=look["color"], lw=0.8)
            look["linestyle"] = ""
            ax.plot(rows[column], y, clip_on=False, **look)
        ax.set_yticks(range(len(categories)), categories)
        style.lanes(ax, len(categories))
        ax.set(xlabel=LABELS[column], xlim=(0, 100), ylim=(max(len(categories), 1) - 0.5, -0.5))
    return style.finish(figure, axes)


def against_strength(
    ax: Axes,
    table: pd.DataFrame,
    kind: str,
    column: str,
    config: pd.DataFrame,
    ticks: pd.Series = FACTOR_TICKS,
) -> None:
    """Plot each method's `column` against the attack's strength, and shade the named range."""
    for method, look in style.method_looks(table).items():
        style.curve(ax, table[table["method"] == method], "value", column, **look)
    if kind == "pitch":
        ax.xaxis.set_major_locator(MaxNLocator(9, integer=True, steps=[1, 3, 6, 10]))
    elif kind != "noise":
        inside = ticks.between(table["value"].min() / 1.03, table["value"].max() * 1.03)
        style.ticks_at(ax, ticks[inside], log=True)
    key = f"verdicts.named_{'semitones' if kind == 'pitch' else 'factor'}"
    if kind in UNCHANGED and key in config and len(table):
        high, limits = config[key].iloc[0], ax.get_xlim()
        low = -high if kind == "pitch" else 1 / high
        ax.axvspan(low, high, color="#ececec", zorder=0, label="Range that the paper names")
        ax.set_xlim(limits)
    ax.set_xlabel(style.AXIS_LABELS[kind])
