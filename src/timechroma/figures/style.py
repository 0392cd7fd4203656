"""What the figures share: letters, curves, legends, and each method's look."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from string import ascii_lowercase
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from timechroma.common.plots import BLUE, GREEN, GREY, ORANGE, PINK, RED, SKY

Tables = Mapping[str, pd.DataFrame]  # `config` holds the run's, as one line with dotted columns

COLOURS = (BLUE, ORANGE, GREEN, PINK, "black", RED, SKY, GREY)
MARKERS = "os^vDPX*"
METHOD_ORDER = ("proposed", "audiosift", "shazam", "old_proposed", "detector")
FORMS = {
    "tuned": {"linestyle": "--", "markerfacecolor": "white", "linewidth": 1.1},
    "orders": {"linestyle": ":", "marker": "x", "linewidth": 1.1},
}
AXIS_LABELS = {
    "tempo": "Tempo (× original)",
    "pitch": "Pitch shift (semitones)",
    "speed": "Speed (× original)",
    "noise": "Signal-to-noise ratio (dB)",
}


def letter(axes: Sequence[Axes]) -> None:
    for ax, name in zip(axes, ascii_lowercase, strict=False):
        ax.set_title(f"({name}) {ax.get_title('left')}")


def look(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[index % len(MARKERS)]}


def method_looks(table: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """A method keeps its colour in every figure, and its other forms are dashed or dotted."""
    labels = dict(zip(table["method"], table["label"], strict=True))
    forms = {name: name.rpartition("_")[::2] for name in labels}
    forms = {name: form if form[1] in FORMS else (name, "") for name, form in forms.items()}
    stems = [stem for stem, _ in forms.values()]
    # A newcomer takes the look of a method that is not in this figure, before one is used twice.
    free = [
        n for n in range(len(COLOURS)) if n >= len(METHOD_ORDER) or METHOD_ORDER[n] not in stems
    ]
    others = dict.fromkeys(stem for stem in stems if stem not in METHOD_ORDER)
    places = dict(zip(others, cycle(sorted(free, key=lambda n: n < len(METHOD_ORDER)))))
    places |= {stem: place for place, stem in enumerate(METHOD_ORDER)}
    return {
        name: {**look(places[stem]), "label": labels[name], **FORMS.get(form, {})}
        for name, (stem, form) in forms.items()
    }


def curve(ax: Axes, table: pd.DataFrame, x: str, y: str, **style: Any) -> None:
    """Column `y` against `x`, with its 95% interval as a band. A missing value leaves a gap."""
    table = table.sort_values(x)
    if table[y].notna().any():
        stem = y.rpartition("_")[0]
        ax.plot(table[x], table[y], clip_on=False, **style)
        low, high = table[f"{stem}_low"], table[f"{stem}_high"]
        ax.fill_between(
            table[x], low, high, table[y].notna(), color=style["color"], alpha=0.1, linewidth=0
        )


def lanes(ax: Axes, count: int, first: int = 0) -> None:
    """Grid lines between the y ticks, and not through them."""
    ax.set_yticks(np.arange(first, first + count) + 0.5, minor=True)
    ax.grid(False, axis="y")
    ax.grid(True, axis="y", which="minor")
    ax.tick_params(axis="y", which="both", length=0)


def grey_image(ax: Axes, table: pd.DataFrame) -> None:
    """An image from a table with a line for each time, and a column row_N for each row."""
    pixels = table.filter(like="row_").to_numpy().T
    extent = (0, table["time"].max(), -0.5, len(pixels) - 0.5)
    ax.imshow(pixels, "Greys", origin="lower", aspect="auto", extent=extent)
    ax.set(xlim=extent[:2], ylim=extent[2:])
    ax.grid(False)


def ticks_at(ax: Axes, values: pd.Series, *, log: bool = False, most: int = 10) -> None:
    """Put the x ticks on the values that were measured."""
    ticks = np.unique(values.dropna())
    ticks = ticks[:: max(1, -(-len(ticks) // most))]
    if log and len(ticks):
        ax.set_xscale("log")
        ax.minorticks_off()
    ax.set_xticks(ticks, [f"{tick:.3g}" for tick in ticks])


def legend(figure: Figure, columns: int = 4) -> None:
    """One legend above all panels."""
    entries = {
        label: handle
        for ax in figure.axes
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    if entries:
        figure.legend(entries.values(), entries, loc="outside upper center", ncols=columns)
