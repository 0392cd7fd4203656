"""Draw what each of the method's ideas is worth."""

from matplotlib.figure import Figure

from timechroma.figures import style
from timechroma.figures.names import MEASURES
from timechroma.figures.style import Tables

SHOWN = ("identification_percent", "true_positive_percent", "scale_percent")


def ideas(tables: Tables) -> Figure:
    table = tables["ablation"].query("group == 'idea'")
    figure, axes = style.panels(len(SHOWN), columns=3, height=2.3, sharey=True)
    for ax, measure in zip(axes, SHOWN, strict=True):
        rows = table[table["measure"] == measure]
        names = rows["reading"] + ":\n" + rows["alternative"]
        style.gains(ax, names, rows["difference"], rows["low"], rows["high"])
        title = "".join(f", from {base:.0f}%" for base in rows["base"][:1])
        ax.set_title(MEASURES[measure] + title)
    axes[0].invert_yaxis()
    return style.finish(figure, axes, margin=1.5)
