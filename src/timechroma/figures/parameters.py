"""The parameter study (figure 2, and the one for m, n and f0) and the user's sweep."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from timechroma.common import plots
from timechroma.figures import style
from timechroma.figures.style import Tables

STUDY = {"kept_percent": "Matching maxima (%)", "correlation_score": "Correlation score"}
SWEEP = {
    "maxima_kept_percent": STUDY["kept_percent"],
    "correlation_score": STUDY["correlation_score"],
    "true_positive_percent": "True positive rate (%)",
    "association_percent": "Song association (%)",
}
SYMBOL_LABELS = {
    "l": "l, window (s)",
    "l_o": "l_o, overlap (× l)",
    "m": "m, pitches an octave",
    "n": "n, octaves",
    "f0": "f0, lowest pitch (Hz)",
}
BEST_SHOWN = 12


def spectrogram_study(tables: Tables) -> Figure:
    figure, axes = plots.panels(1, 2)
    for ax, measure in zip(axes, STUDY, strict=True):
        _family(ax, tables["study_stft"], "l", measure, "l_o", "l_o = {:g} l")
    style.letter(axes)
    style.legend(figure)
    return figure


def image_study(tables: Tables) -> Figure:
    groups = list(tables["study_image"].groupby("f0"))
    figure, axes = plots.panels(2, len(groups), size=(3.4, 2.6), sharey="row")
    cells = [(measure, *group) for measure in STUDY for group in groups]
    for ax, (measure, lowest, rows) in zip(axes, cells, strict=True):
        _family(ax, rows, "m", measure, "n", "n = {:g}")
        ax.set_title(f"f0 = {lowest:g} Hz")
    style.letter(axes)
    style.legend(figure)
    return figure


def sweep(tables: Tables) -> Figure:
    table = tables["sweep"]
    keys = list(table.columns.drop(["point", "measure", "value", "low", "high"])) or ["point"]
    width = max(2.1, 6 / len(keys))
    figure, axes = plots.panels(len(SWEEP), len(keys), size=(width, 1.8), sharey="row")
    for ax, (measure, key) in zip(axes, [(m, k) for m in SWEEP for k in keys], strict=True):
        rows = table[table["measure"] == measure]
        place, values = pd.factorize(rows[key], sort=True)
        x = place + np.linspace(-0.2, 0.2, len(rows))
        ax.vlines(x, rows["low"], rows["high"], plots.SKY, linewidth=0.6)
        ax.plot(x, rows["value"], ".", color=plots.BLUE, label="One point, with its 95% interval")
        ax.plot(rows["value"].groupby(place).mean(), "D-", color="black", label="Mean")
        ax.set_xticks(range(len(values)), [str(value) for value in values])
        ax.set(xlabel=SYMBOL_LABELS.get(key, key), ylabel=SWEEP[measure])
        ax.set_xlim(-0.5, len(values) - 0.5)
        ax.label_outer()
    style.legend(figure)
    return figure


def sweep_ranking(tables: Tables) -> Figure:
    order = tables["sweep_ranking"]["point"][:BEST_SHOWN]
    figure, axes = plots.panels(1, 4, size=(2.7, 0.8 + 0.24 * len(order)), sharey=True)
    for ax, (measure, label) in zip(axes, reversed(SWEEP.items()), strict=True):
        rows = tables["sweep"].set_index(["measure", "point"]).loc[measure].loc[order]
        ax.hlines(rows.index, rows["low"], rows["high"], plots.BLUE)
        ax.plot(rows["value"], rows.index, "o", color=plots.BLUE)
        ax.set_xlabel(label)
    axes[0].set_ylabel("Change from the base settings")
    axes[0].invert_yaxis()
    return figure


def _family(ax: Axes, table: pd.DataFrame, x: str, measure: str, by: str, label: str) -> None:
    for index, (value, rows) in enumerate(table.groupby(by)):
        style.curve(ax, rows, x, measure, label=label.format(value), **style.look(index))
    style.ticks_at(ax, table[x], log=True)
    ax.set(xlabel=SYMBOL_LABELS[x], ylabel=STUDY[measure])
