"""Rates against an attack's strength: figures 4 to 7 and 10 to 12, and the other attacks."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator

from timechroma.common import plots
from timechroma.figures import style
from timechroma.figures.style import Tables

ROBUSTNESS = {
    "true_positive_percent": "True positive rate (%)",
    "correct_scale_percent": "Correctly scaled matches (%)",
}
IDENTIFICATION = {
    "song_percent": "Song identified (%)",
    "tempo_percent": "Tempo right to 0.005 (%)",
    "pitch_percent": "Pitch right to 0.01 octave (%)",
}
FACTOR_TICKS = pd.Series([0.25, 0.35, 0.5, 0.6, 0.7, 0.85, 1, 1.2, 1.4, 1.7, 2, 3, 4])
UNCHANGED = {"tempo": 1, "speed": 1, "pitch": 0}


def scaling(tables: Tables, kind: str) -> Figure:
    table = _of_kind(tables["robustness"], kind)
    halves = {
        "increased": table[table["value"] >= UNCHANGED[kind]],
        "decreased": table[table["value"] <= UNCHANGED[kind]],
    }
    figure, axes = plots.panels(2, 2)
    cells = [(column, direction) for column in ROBUSTNESS for direction in halves]
    for ax, (column, direction) in zip(axes, cells, strict=True):
        _draw(ax, halves[direction], kind, column, ROBUSTNESS[column])
        ax.set_title(f"{kind.capitalize()} {direction}")
    return _finish(figure, axes)


def noise(tables: Tables) -> Figure:
    figure, axes = plots.panels(1, 2)
    for ax, (column, label) in zip(axes, ROBUSTNESS.items(), strict=True):
        _draw(ax, _of_kind(tables["robustness"], "noise"), "noise", column, label)
    return _finish(figure, axes)


def identification(tables: Tables, kind: str) -> Figure:
    figure, axes = plots.panels(1, 3, size=(3.4, 2.8))
    for ax, (column, label) in zip(axes, IDENTIFICATION.items(), strict=True):
        _draw(ax, _of_kind(tables["identification"], kind), kind, column, label)
    return _finish(figure, axes)


def other_attacks(tables: Tables) -> Figure:
    table = tables["robustness"]
    table = table[~table["kind"].isin([*style.AXIS_LABELS, "original"])]
    attacks, looks = list(table["attack"].unique()), style.method_looks(table)
    figure, (ax,) = plots.panels(1, 1, size=(7.6, 2.8))
    for place, (method, look) in enumerate(looks.items()):
        rows = table[table["method"] == method]
        x = np.array([attacks.index(attack) for attack in rows["attack"]], float)
        x += 0.5 * ((place + 0.5) / len(looks) - 0.5)
        ax.vlines(x, rows["true_positive_low"], rows["true_positive_high"], color=look["color"])
        ax.plot(x, rows["true_positive_percent"], linestyle="", markersize=6, **look)
    ax.set_xticks(range(len(attacks)), attacks)
    ax.set(xlabel="Attack", ylabel=ROBUSTNESS["true_positive_percent"], ylim=(0, 100))
    style.legend(figure)
    return figure


def _of_kind(table: pd.DataFrame, kind: str) -> pd.DataFrame:
    """The rows of one kind of attack, with the unchanged original where the axis has it."""
    rows = table[table["kind"].isin([kind, "original"] if kind in UNCHANGED else [kind])]
    return rows.fillna({"value": UNCHANGED.get(kind, 0)})


def _draw(ax: Axes, table: pd.DataFrame, kind: str, column: str, label: str) -> None:
    for method, look in style.method_looks(table).items():
        style.curve(ax, table[table["method"] == method], "value", column, **look)
    if kind == "pitch":
        ax.xaxis.set_major_locator(MultipleLocator(3))
    elif kind != "noise":
        inside = FACTOR_TICKS.between(table["value"].min() / 1.03, table["value"].max() * 1.03)
        style.ticks_at(ax, FACTOR_TICKS[inside], log=True)
    ax.set(xlabel=style.AXIS_LABELS[kind], ylabel=label, ylim=(0, 100))


def _finish(figure: Figure, axes: list[Axes]) -> Figure:
    style.letter(axes)
    style.legend(figure)
    return figure
