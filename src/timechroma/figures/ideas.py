"""What each of the method's ideas is worth."""

from matplotlib.figure import Figure

from timechroma.common import plots
from timechroma.figures import style
from timechroma.figures.names import MEASURES
from timechroma.figures.style import Tables

SHOWN = ("identification_percent", "true_positive_percent", "scale_percent")


def ideas(tables: Tables) -> Figure:
    table = tables["ablation"]
    table = table[table["group"] == "idea"] if "group" in table else table[:0]
    figure, axes = plots.panels(1, len(SHOWN), size=(3.2, 1.9), sharey=True)
    for ax, measure in zip(axes, SHOWN, strict=True):
        rows = table[table["measure"] == measure]
        names = rows["reading"] + ": " + rows["alternative"]
        ax.axvline(0, color=plots.GREY, linewidth=1.5)
        ax.hlines(names, rows["low"], rows["high"], plots.BLUE)
        ax.plot(rows["difference"], names, "o", color=plots.BLUE)
        title = "".join(f", from {base:.1f}%" for base in rows["base"][:1])
        ax.set(title=MEASURES[measure] + title, xlabel="Percentage points gained")
    axes[0].invert_yaxis()
    style.letter(axes)
    return figure
