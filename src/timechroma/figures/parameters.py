"""The paper's parameter study: figure 2, and the one for m, n and f0."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from timechroma.common import plots
from timechroma.figures import style
from timechroma.figures.names import SETTINGS
from timechroma.figures.style import Tables

STUDY = {"kept_percent": "Maxima kept (%)", "correlation_score": "Correlation score"}
MARK = "The paper's setting"


def spectrogram_study(tables: Tables) -> Figure:
    table = tables["study_stft"]
    figure, axes = plots.panels(1, 2)
    paper = table.query("l == 0.1 and l_o == 0.75")
    for ax, (measure, label) in zip(axes, STUDY.items(), strict=True):
        for index, (overlap, rows) in enumerate(table.groupby("l_o")):
            style.curve(
                ax, rows, "l", measure, label=f"Overlap {100 * overlap:g}%", **style.look(index)
            )
        ax.plot(
            paper["l"], paper[measure], "o", color="black", mfc="none", markersize=12, label=MARK
        )
        style.ticks_at(ax, table["l"], log=True)
        ax.set(xlabel=SETTINGS["l"], ylabel=label)
    style.letter(axes)
    style.legend(figure, 5)
    return figure


def image_study(tables: Tables) -> Figure:
    table = tables["study_image"]
    groups = list(table.groupby("f0"))
    figure, axes = plots.panels(2, len(groups), size=(3.2, 2.5), sharex=True, sharey=True)
    for line, (measure, label) in enumerate(STUDY.items()):
        own, least, most = (
            axes[line * len(groups) :][: len(groups)],
            table[measure].min(),
            table[measure].max(),
        )
        for ax, (lowest, rows) in zip(own, groups, strict=True):
            grid = rows.pivot(index="n", columns="m", values=measure)
            shown = ax.imshow(grid, "cividis", vmin=least, vmax=most, origin="lower", aspect="auto")
            for (y, x), value in np.ndenumerate(grid):
                colour = "black" if value > (least + most) / 2 else "white"
                text = f"{value:.{3 if line else 1}f}"
                ax.text(x, y, text, ha="center", va="center", color=colour, fontsize=8)
                if (grid.columns[x], grid.index[y], lowest) == (72, 4, 80):
                    ax.add_patch(
                        Rectangle(
                            (x - 0.5, y - 0.5),
                            1,
                            1,
                            fill=False,
                            color=plots.RED,
                            linewidth=2.5,
                            label=MARK,
                            clip_on=False,
                        )
                    )
            ax.set_xticks(range(grid.shape[1]), [str(m) for m in grid.columns])
            ax.set_yticks(range(len(grid)), [str(n) for n in grid.index])
            ax.set(title=f"f₀ = {lowest:g} Hz", xlabel=SETTINGS["m"], ylabel=SETTINGS["n"])
            ax.grid(False)
            ax.label_outer()
        figure.colorbar(shown, ax=own, label=label, pad=0.02)
    style.letter(axes)
    style.legend(figure)
    return figure
