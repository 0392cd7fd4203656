"""The look that all figures share. Colours are Okabe and Ito's, and never the only cue."""

from collections.abc import Mapping, Sequence
from string import ascii_lowercase
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

Tables = Mapping[str, pd.DataFrame]

BLUE, ORANGE, GREEN, PINK = "#0072B2", "#E69F00", "#009E73", "#CC79A7"
RED, SKY, GREY = "#D55E00", "#56B4E9", "#999999"
COLOURS = (BLUE, ORANGE, GREEN, PINK, "black", RED, SKY, GREY)
MARKERS = "os^vDPX*"
METHOD_ORDER = ("proposed", "audiosift", "shazam", "old_proposed", "detector")
AXIS_LABELS = {
    "tempo": "Tempo (× original)",
    "pitch": "Pitch shift (semitones)",
    "speed": "Speed (× original)",
    "noise": "Signal-to-noise ratio (dB)",
}
STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titlepad": 8,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e8e8e8",
    "legend.frameon": False,
    "lines.markersize": 4,
    "lines.linewidth": 1.4,
    "savefig.dpi": 130,
    "text.parse_math": False,  # a title such as $x$ stays text
    "pdf.fonttype": 42,
}


def panels(
    rows: int, columns: int, *, size: tuple[float, float] = (3.8, 2.8), **options: Any
) -> tuple[Figure, list[Axes]]:
    """A figure and its panels in reading order, each `size` inches."""
    figure = Figure(figsize=(size[0] * columns, size[1] * rows + 0.6), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False, **options).flat)


def letter(axes: Sequence[Axes]) -> None:
    for ax, name in zip(axes, ascii_lowercase, strict=False):
        ax.set_title(f"({name}) {ax.get_title('left')}")


def look(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[index % len(MARKERS)]}


def method_looks(table: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """A method keeps its colour in every figure; the user's own come after the built-in ones."""
    order = list(dict.fromkeys([*METHOD_ORDER, *table["method"]]))
    labels = dict(zip(table["method"], table["label"], strict=True))
    return {name: {**look(order.index(name)), "label": label} for name, label in labels.items()}


def curve(ax: Axes, table: pd.DataFrame, x: str, y: str, **style: Any) -> None:
    """Column `y` against `x`, with its 95% interval as a band."""
    table = table.dropna(subset=y).sort_values(x)
    if len(table):
        stem = y.rpartition("_")[0]
        ax.plot(table[x], table[y], clip_on=False, **style)
        low, high = table[f"{stem}_low"], table[f"{stem}_high"]
        ax.fill_between(table[x], low, high, color=style["color"], alpha=0.15, linewidth=0)


def ticks_at(ax: Axes, values: pd.Series, *, log: bool = False, most: int = 10) -> None:
    """Put the x ticks on the values that were measured."""
    ticks = np.unique(values.dropna())
    ticks = ticks[:: max(1, -(-len(ticks) // most))]
    if log and len(ticks):
        ax.set_xscale("log")
        ax.minorticks_off()
    ax.set_xticks(ticks, [f"{tick:.3g}" for tick in ticks])


def legend(figure: Figure) -> None:
    """One legend above all panels."""
    entries = {
        label: handle
        for ax in figure.axes
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    if entries:
        figure.legend(entries.values(), entries, loc="outside upper center", ncols=5)
