"""Draw the paper's parameter study: figure 2, and a like figure for m, n and f0."""

from matplotlib.figure import Figure

from timechroma.figures import style
from timechroma.figures.names import SETTINGS
from timechroma.figures.style import Tables

STUDY = {"kept_percent": "Kept (% of maxima)", "correlation_score": "Correlation score"}
MARK = "The paper's setting"


def spectrogram_study(tables: Tables) -> Figure:
    table = tables["study_stft"]
    figure, axes = style.panels(2, columns=2, height=2.1)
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
    return style.finish(figure, axes)


def image_study(tables: Tables) -> Figure:
    table = tables["study_image"]
    groups = list(table.groupby("f0"))
    height = 0.8 + 0.17 * table["n"].nunique()
    figure, axes = style.panels(2 * len(groups), columns=2, height=height, narrowest=2.8)
    panels = ((measure, lowest, rows) for lowest, rows in groups for measure in STUDY)
    for ax, (measure, lowest, rows) in zip(axes, panels, strict=True):
        grid = rows.pivot(index="n", columns="m", values=measure)
        texts = grid.map(("{:.1f}" if measure == "kept_percent" else "{:.3f}").format)
        style.heat_map(ax, grid, texts, table[measure].min(), table[measure].max())
        if lowest == 80:
            style.mark_cell(ax, grid, 72, 4, MARK)
        title = f"{STUDY[measure]}, f₀ = {lowest:g} Hz"
        ax.set(title=title, xlabel=SETTINGS["m"], ylabel=SETTINGS["n"])
    return style.finish(figure, axes)
