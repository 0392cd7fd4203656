"""Where the detector stops working, beside the paper's method on the same clips."""

import numpy as np
from matplotlib.figure import Figure

from timechroma.common import plots
from timechroma.figures import style
from timechroma.figures.names import attack_name
from timechroma.figures.style import Tables


def tempo_pitch(tables: Tables) -> Figure:
    groups = list(tables["detector_map"].groupby("label", sort=False))
    figure, axes = plots.panels(1, len(groups), size=(5.2, 3.8), sharey=True)
    for ax, (label, rows) in zip(axes, groups, strict=True):
        grid = rows.pivot(index="pitch", columns="tempo", values="found_percent")
        shown = ax.imshow(grid, "cividis", vmin=0, vmax=100, origin="lower", aspect="auto")
        for (y, x), found in np.ndenumerate(grid):
            colour = "black" if found > 50 else "white"
            ax.text(x, y, f"{found:.0f}", ha="center", va="center", color=colour, fontsize=8)
        ax.set_xticks(range(grid.shape[1]), [f"{tempo:g}" for tempo in grid.columns])
        ax.set_yticks(range(len(grid)), [f"{pitch:g}" for pitch in grid.index])
        ax.set(
            title=f"{label}, {rows['clips'].min()} clips a cell", xlabel=style.AXIS_LABELS["tempo"]
        )
        ax.grid(False)
    axes[0].set_ylabel(style.AXIS_LABELS["pitch"])
    figure.colorbar(shown, ax=axes, label="Found (%)", pad=0.02)
    style.letter(axes)
    return figure


def clip_length(tables: Tables) -> Figure:
    groups = list(tables["detector_length"].groupby("attack", sort=False))
    figure, axes = plots.panels(1, len(groups), size=(5.2, 3.2))
    for ax, (attack, rows) in zip(axes, groups, strict=True):
        for method, look in style.method_looks(rows).items():
            style.curve(ax, rows[rows["method"] == method], "seconds", "found_percent", **look)
        style.ticks_at(ax, rows["seconds"], log=True)
        ax.set(
            title=attack_name(attack), xlabel="Clip length (s)", ylabel="Found (%)", ylim=(0, 100)
        )
    style.letter(axes)
    style.legend(figure)
    return figure


def field(tables: Tables) -> Figure:
    table = tables["detector_field"].query("method == 'detector'")
    cases = list(table["case"].unique())
    figure, (ax,) = plots.panels(1, 1, size=(7, 0.25 * len(cases)))
    for column, label, colour, marker, aside in (
        ("found", "Found", plots.BLUE, "o", -0.14),
        ("first", "A right song is first, with no threshold", plots.ORANGE, "s", 0.14),
    ):
        if f"{column}_percent" in table:  # the tables of release 0.2 lack the second
            lines = table["case"].map(cases.index) + aside
            ax.hlines(lines, table[f"{column}_low"], table[f"{column}_high"], colour, linewidth=1)
            ax.plot(table[f"{column}_percent"], lines, marker, color=colour, label=label)
    ax.set_yticks(range(len(cases)), cases)
    ax.set(xlabel="Clips (%)", xlim=(-2, 102), ylim=(len(cases) - 0.5, -0.5))
    style.legend(figure)
    return figure


def scale(tables: Tables) -> Figure:
    cost, accuracy = tables["scale_cost"], tables["scale_accuracy"]
    figure, axes = plots.panels(1, 3, size=(3.7, 3.3))
    curves = (
        {"cold_clip_seconds": "A cold 10 s clip", "mashup_seconds": "The mash-up"},
        {"find_megabytes": "find, the mash-up", "index_megabytes": "Building the index"},
    )
    for ax, columns in zip(axes, curves, strict=False):
        for number, (column, label) in enumerate(columns.items()):
            ax.plot(cost["hours"], cost[column], label=label, **style.look(number))
    kinds = ("core", "normal"), ("field", "normal"), ("field", "quick")
    for number, (kind, effort) in enumerate(kinds):
        rows = accuracy[(accuracy["kind"] == kind) & (accuracy["effort"] == effort)]
        label = f"{kind.capitalize()} conditions, {effort} effort"
        style.curve(axes[2], rows, "hours", "found_percent", label=label, **style.look(number))
    axes[0].set(title="Time of find", ylabel="Seconds", ylim=(0, None))
    axes[1].set(title="Memory", ylabel="MB, without mapped files", ylim=(0, None))
    axes[2].set(title="Accuracy", ylabel="Found (%)", ylim=(0, 100))
    for ax in axes:
        style.ticks_at(ax, cost["hours"], log=True)
        ax.set_xticks(cost["hours"], [f"{hours:,}" for hours in cost["hours"]])
        ax.set_xlabel("Library (hours)")
        ax.legend(fontsize=8)
    style.letter(axes)
    return figure
