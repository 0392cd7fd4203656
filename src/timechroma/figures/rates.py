"""Rates against an attack's strength: figures 4 to 7 and 10 to 12, and those that go with them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator

from timechroma.common import plots
from timechroma.figures import style
from timechroma.figures.names import attack_name
from timechroma.figures.style import Tables

PAPERS_PANELS = {
    "precision_percent": "Correct, per match (%)",
    "correct_scale_percent": "Right scale, per correct match (%)",
}
STRICTER = {
    "true_positive_percent": "Correct, per original point (%)",
    "scaled_precision_percent": "Correct with the scale, per match (%)",
}
IDENTIFICATION = {
    "song_percent": "Song identified (%)",
    "tempo_percent": "Tempo right to 0.005 (%)",
    "pitch_percent": "Pitch right to 0.01 octave (%)",
}
UNCHANGED = {"tempo": 1, "pitch": 0, "speed": 1}
SIDES = {"tempo": ("Faster", "Slower"), "pitch": ("Higher", "Lower"), "speed": ("Faster", "Slower")}
FACTOR_TICKS = pd.Series([0.25, 0.35, 0.5, 0.6, 0.75, 1, 1.33, 1.7, 2, 3, 4])
HALF_TICKS = pd.Series([0.25, 0.35, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.2, 1.4, 1.6, 1.8, 2, 3, 4])
PANEL = (3.2, 2.7)


def robustness(tables: Tables, kind: str) -> Figure:
    """As the paper lays it out: the matches above and the scales below, and a column each way."""
    table = tables["robustness"][tables["robustness"]["kind"] == kind]
    halves = {"": table}
    if kind in SIDES:
        sides = (table["value"] > UNCHANGED[kind], table["value"] < UNCHANGED[kind])
        halves = {title: table[side] for title, side in zip(SIDES[kind], sides, strict=True)}
    figure, axes = plots.panels(len(halves), 2, size=(4.2, 2.7))
    panels = ((column, title) for column in PAPERS_PANELS for title in halves)
    for ax, (column, title) in zip(axes, panels, strict=True):
        _draw(ax, halves[title], kind, column, tables["config"], HALF_TICKS)
        ax.set(title=title, ylabel=PAPERS_PANELS[column])
    return _finish(figure, axes)


def stricter(tables: Tables) -> Figure:
    """Curves break where there is no attack, because a song would be matched with itself there."""
    table = tables["robustness"]
    columns = [column for column in STRICTER if column in table]
    figure, axes = plots.panels(len(columns), 4, size=(2.6, 2.7), sharey=True, sharex="col")
    panels = ((column, kind) for column in columns for kind in style.AXIS_LABELS)
    for ax, (column, kind) in zip(axes, panels, strict=True):
        own = table[table["kind"] == kind]
        gap = own.drop_duplicates("method").assign(**{"value": UNCHANGED.get(kind), column: np.nan})
        _draw(
            ax, pd.concat([own, gap]) if kind in UNCHANGED else own, kind, column, tables["config"]
        )
        ax.set_ylabel(STRICTER[column])
        ax.label_outer()
    return _finish(figure, axes)


def identification(tables: Tables, kind: str) -> Figure:
    figure, axes = plots.panels(1, 3, size=PANEL)
    table = _through_unattacked(tables["identification"], kind)
    for ax, (column, label) in zip(axes, IDENTIFICATION.items(), strict=True):
        _draw(ax, table, kind, column, tables["config"])
        ax.set_ylabel(label)
    return _finish(figure, axes, columns=5)


def songs_found(tables: Tables, methods: list[str] | None = None) -> Figure:
    """The song rate of all systems, or of some, under each kind of change."""
    figure, axes = plots.panels(1, 3, size=PANEL, sharey=True)
    table = tables["identification"]
    table = table[table["method"].isin(methods or table["method"])]
    for ax, kind in zip(axes, UNCHANGED, strict=True):
        _draw(ax, _through_unattacked(table, kind), kind, "song_percent", tables["config"])
    axes[0].set_ylabel(IDENTIFICATION["song_percent"])
    return _finish(figure, axes, columns=5)


def other_attacks(tables: Tables) -> Figure:
    table = tables["robustness"]
    table = table[~table["kind"].isin([*style.AXIS_LABELS, "original"])]
    columns = dict([next(iter(panels.items())) for panels in (PAPERS_PANELS, STRICTER)])
    return _dots(table.assign(line=table["attack"].map(attack_name)), columns)


def identification_other(tables: Tables) -> Figure:
    table = tables["identification"][~tables["identification"]["kind"].isin(UNCHANGED)]
    columns = {"song_percent": IDENTIFICATION["song_percent"]}
    if "position_percent" in table:
        columns["position_percent"] = "Placed in the song to 1 s (%)"
    return _dots(table.assign(line=table["attack"].map(attack_name)), columns)


def testbed(tables: Tables) -> Figure:
    """Each system's scores on a whole test set."""
    table = tables["testbed"].drop_duplicates(["method", "level"])
    names = {"precision": "Precision (%)", "recall": "Recall (%)", "f1": "F1 (%)"}
    return _dots(table.assign(line="By " + table["level"]), names)


def _through_unattacked(table: pd.DataFrame, kind: str) -> pd.DataFrame:
    """An unattacked snippet is searched for like any other, so it is a fair point on each curve."""
    unattacked = table[table["kind"] == "original"].assign(value=UNCHANGED[kind])
    return pd.concat([table[table["kind"] == kind], unattacked])


def _dots(table: pd.DataFrame, columns: Mapping[str, str]) -> Figure:
    """A band for each `line` of the table, and in it a dot for each method."""
    lines, looks = list(table["line"].unique()), style.method_looks(table)
    height = 0.9 + len(lines) * max(0.45, 0.075 * len(looks))
    figure, axes = plots.panels(1, len(columns), size=(9.6 / len(columns), height), sharey=True)
    for ax, (column, label) in zip(axes, columns.items(), strict=True):
        stem = column.removesuffix("_percent")
        for place, (method, look) in enumerate(looks.items()):
            rows = table[table["method"] == method]
            y = np.array([lines.index(line) for line in rows["line"]], float)
            y += 0.8 * ((place + 0.5) / len(looks) - 0.5)
            ax.hlines(y, rows[f"{stem}_low"], rows[f"{stem}_high"], color=look["color"])
            look["linestyle"] = ""
            ax.plot(rows[column], y, clip_on=False, **look)
        ax.set_yticks(range(len(lines)), lines)
        style.lanes(ax, len(lines))
        ax.set(xlabel=label, xlim=(0, 100), ylim=(max(len(lines), 1) - 0.5, -0.5))
    return _finish(figure, axes, columns=5)


def _draw(
    ax: Axes,
    table: pd.DataFrame,
    kind: str,
    column: str,
    config: pd.DataFrame,
    ticks: pd.Series = FACTOR_TICKS,
) -> None:
    for method, look in style.method_looks(table).items():
        style.curve(ax, table[table["method"] == method], "value", column, **look)
    if kind == "pitch":
        ax.xaxis.set_major_locator(MultipleLocator(3 if ticks is FACTOR_TICKS else 1))
    elif kind != "noise":
        inside = ticks.between(table["value"].min() / 1.03, table["value"].max() * 1.03)
        style.ticks_at(ax, ticks[inside], log=True)
    key = f"verdicts.named_{'semitones' if kind == 'pitch' else 'factor'}"
    if kind in UNCHANGED and key in config and len(table):
        most, limits = config[key].iloc[0], ax.get_xlim()
        least = -most if kind == "pitch" else 1 / most
        ax.axvspan(least, most, color="#ececec", zorder=0, label="Range that the paper names")
        ax.set_xlim(limits)
    ax.set(xlabel=style.AXIS_LABELS[kind], ylim=(0, 100))


def _finish(figure: Figure, axes: list[Axes], columns: int = 4) -> Figure:
    style.letter(axes)
    style.legend(figure, columns)
    return figure
