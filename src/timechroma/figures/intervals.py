"""Figure 8: where each song plays in the mash-up, and where the method says it does."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from timechroma.common import plots
from timechroma.figures import style
from timechroma.figures.style import Tables

CLOSE_UP_SONGS = 8
# stage: (label, colour, height above the song's line)
STAGES = {
    "true": ("True", "black", 0.0),
    "absent": ("True, song not in the database", "#bbbbbb", 0.0),
    "voted": ("After the window vote", plots.ORANGE, -0.27),
    "refined": ("After refinement", plots.BLUE, 0.27),
}


def intervals(tables: Tables) -> Figure:
    table = tables["intervals"]
    table = table[table["method"] == table["method"].iloc[0]]
    table = table.assign(stage=table["stage"].where(table["indexed"], "absent"))
    groups = list(table.groupby("attack", sort=False))
    figure, axes = plots.panels(len(groups), 2, size=(5, 3.2))
    for whole, close, (attack, rows) in zip(axes[::2], axes[1::2], groups, strict=True):
        rows = rows.assign(number=pd.factorize(rows["song"])[0] + 1)
        _draw(whole, rows, width=min(3, 60 / rows["number"].max() + 0.8))
        _draw(close, rows, width=4)
        first = rows[rows["stage"].isin(["true", "absent"])][:CLOSE_UP_SONGS]
        close.set(xlim=(0, first["end"].max() + 10), ylim=(0.4, first["number"].max() + 0.6))
        whole.set_title(attack)
        close.set_title("Its start, enlarged")
    style.letter(axes[::2])
    style.legend(figure)
    return figure


def _draw(ax: Axes, rows: pd.DataFrame, width: float) -> None:
    for stage, (label, colour, height) in STAGES.items():
        own = rows[rows["stage"] == stage]
        ax.hlines(own["number"] + height, own["start"], own["end"], colour, lw=width, label=label)
    ax.locator_params(axis="y", integer=True)
    ax.set(xlabel="Time in the query (s)", ylabel="Song, by first appearance")
