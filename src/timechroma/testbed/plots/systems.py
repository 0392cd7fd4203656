"""Draw systems side by side: what they find against false rows, and against length."""

import pandas as pd
from matplotlib.figure import Figure

from timechroma.figures import curves, style
from timechroma.figures.style import Tables
from timechroma.scoring.views.lengths import COMMON_PERCENT

ALL = "all"  # This group is the whole test set.
# Below this many false rows an hour the logarithmic axis turns linear, so that it shows 0.
LINEAR_BELOW = 0.1
DODGE = 1.03  # Neighbouring systems are drawn this factor apart, so that their bars do not hide.
RATE_TICKS = (0, 0.1, 1, 10, 100, 1000)


def found(tables: Tables) -> Figure:
    table = tables["testbed_found"].query("group == @ALL").dropna(subset="allowed_per_hour")
    figure, (ax,) = style.panels(1, columns=1, height=2.8)
    for method, look in style.method_looks(table).items():
        rows = table[table["method"] == method]
        style.curve(ax, rows, "allowed_per_hour", "found_percent", **look)
    ax.set_xscale("symlog", linthresh=LINEAR_BELOW, linscale=0.5)
    ax.set_xticks(RATE_TICKS, [f"{tick:g}" for tick in RATE_TICKS])
    ax.minorticks_off()
    ax.set(xlabel="False rows allowed in an hour", ylabel="Snippets found (%)", ylim=(0, 100))
    return style.finish(figure, [ax])


def hits(tables: Tables) -> Figure:
    return _by_length(tables["testbed_hits"], "top1_percent", "Hits at 1 answer (%)")


def found_by_length(tables: Tables) -> Figure:
    table = tables["testbed_lengths"]
    common = table[table["allowed_percent"] == COMMON_PERCENT]
    return _by_length(common, "found_percent", "Clips found (%)")


def _by_length(table: pd.DataFrame, column: str, label: str) -> Figure:
    """Draw a panel for each case with queries of several lengths, or else one for all queries."""
    table = table.dropna(subset="seconds")
    cases = table[table["group"] != ALL].groupby("group", sort=False)
    shown = [(str(name), rows) for name, rows in cases if rows["seconds"].nunique() > 1]
    shown = shown or [("", table[table["group"] == ALL])]
    figure, axes = style.panels(len(shown), columns=3, height=2.4, narrowest=1.8, sharey=True)
    for ax, (name, rows) in zip(axes, shown, strict=True):
        looks = style.method_looks(rows)
        for number, (method, look) in enumerate(looks.items()):
            aside = rows.assign(seconds=rows["seconds"] * DODGE ** (number - (len(looks) - 1) / 2))
            solid = look | {"linestyle": "-", "linewidth": 1}
            style.curve(ax, aside[aside["method"] == method], "seconds", column, **solid)
        style.ticks_at(ax, rows["seconds"], log=True)
        ax.set(title=name, xlabel="Length of the query (s)", ylim=(0, 100))
        if rows.empty:
            ax.text(0.5, 0.5, "No query lasts 10 s or less.", ha="center", transform=ax.transAxes)
    style.label_left(axes, label)
    return style.finish(figure, axes)


def scores(tables: Tables) -> Figure:
    """Plot each system's scores on a whole test set."""
    table = tables["testbed"].drop_duplicates(["method", "level"])
    return curves.by_category(
        table.assign(category="By " + table["level"]), ["precision", "recall", "f1"]
    )
