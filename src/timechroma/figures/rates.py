"""Rates against an attack's strength: figures 4 to 7 and 10 to 12, and the other attacks."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator

from timechroma.common import plots
from timechroma.figures import style
from timechroma.figures.names import attack_name
from timechroma.figures.style import Tables

ROBUSTNESS = {
    "precision_percent": "Correct, per match (%)",
    "true_positive_percent": "Correct, per original point (%)",
    "correct_scale_percent": "Right scale, per correct match (%)",
}
IDENTIFICATION = {
    "song_percent": "Song identified (%)",
    "tempo_percent": "Tempo right to 0.005 (%)",
    "pitch_percent": "Pitch right to 0.01 octave (%)",
}
UNCHANGED = {"tempo": 1, "pitch": 0, "speed": 1}
FACTOR_TICKS = pd.Series([0.25, 0.35, 0.5, 0.6, 0.75, 1, 1.33, 1.6, 2, 3, 4])
PANEL = (3.2, 2.7)


def robustness(tables: Tables, kind: str) -> Figure:
    figure, axes = plots.panels(1, 3, size=PANEL)
    for ax, (column, label) in zip(axes, ROBUSTNESS.items(), strict=True):
        _draw(ax, tables["robustness"], kind, column, label, tables["config"])
    return _finish(figure, axes)


def identification(tables: Tables, kind: str) -> Figure:
    figure, axes = plots.panels(1, 3, size=PANEL)
    table = tables["identification"].query("method != 'detector'")
    for ax, (column, label) in zip(axes, IDENTIFICATION.items(), strict=True):
        _draw(ax, table, kind, column, label, tables["config"])
    return _finish(figure, axes, columns=5)


def songs_found(tables: Tables, methods: list[str]) -> Figure:
    """The song rate of some methods under each kind of change."""
    figure, axes = plots.panels(1, 3, size=PANEL)
    table = tables["identification"][tables["identification"]["method"].isin(methods)]
    for ax, kind in zip(axes, UNCHANGED, strict=True):
        _draw(ax, table, kind, "song_percent", IDENTIFICATION["song_percent"], tables["config"])
    return _finish(figure, axes, columns=5)


def other_attacks(tables: Tables) -> Figure:
    table = tables["robustness"]
    table = table[~table["kind"].isin([*style.AXIS_LABELS, "original"])]
    attacks, looks = list(table["attack"].unique()), style.method_looks(table)
    figure, axes = plots.panels(1, 2, size=(4.8, 0.9 + 0.45 * len(attacks)), sharey=True)
    for ax, (column, label) in zip(axes, ROBUSTNESS.items(), strict=False):
        stem = column.removesuffix("_percent")
        for place, (method, look) in enumerate(looks.items()):
            rows = table[table["method"] == method]
            y = np.array([attacks.index(attack) for attack in rows["attack"]], float)
            y += 0.7 * ((place + 0.5) / len(looks) - 0.5)
            ax.hlines(y, rows[f"{stem}_low"], rows[f"{stem}_high"], color=look["color"])
            look["linestyle"] = ""
            ax.plot(rows[column], y, clip_on=False, **look)
        ax.set_yticks(range(len(attacks)), [attack_name(attack) for attack in attacks])
        ax.set(xlabel=label, xlim=(0, 100), ylim=(max(len(attacks), 1) - 0.5, -0.5))
    return _finish(figure, axes)


def _draw(
    ax: Axes, table: pd.DataFrame, kind: str, column: str, label: str, config: pd.DataFrame
) -> None:
    """Curves break where there is no attack, because a song would be matched with itself there."""
    table = table[table["kind"] == kind]
    for method, look in style.method_looks(table).items():
        own = table[table["method"] == method]
        middle = UNCHANGED.get(kind, -np.inf)
        for half in (own["value"] < middle, own["value"] > middle):
            style.curve(ax, own[half], "value", column, **look)
    if kind == "pitch":
        ax.xaxis.set_major_locator(MultipleLocator(3))
    elif kind != "noise":
        inside = FACTOR_TICKS.between(table["value"].min() / 1.05, table["value"].max() * 1.05)
        style.ticks_at(ax, FACTOR_TICKS[inside], log=True)
    key = f"verdicts.named_{'semitones' if kind == 'pitch' else 'factor'}"
    if kind in UNCHANGED and key in config:
        most = config[key].iloc[0]
        least = -most if kind == "pitch" else 1 / most
        ax.axvspan(least, most, color="#ececec", zorder=0, label="Range that the paper names")
    ax.set(xlabel=style.AXIS_LABELS[kind], ylabel=label, ylim=(0, 100))


def _finish(figure: Figure, axes: list[Axes], columns: int = 4) -> Figure:
    style.letter(axes)
    style.legend(figure, columns)
    return figure
