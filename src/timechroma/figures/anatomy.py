"""The method's parts: its filters (figure 1), its patterns (figure 3), and one clip's points."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import ConnectionPatch
from scipy.fft import idctn

from timechroma.common import plots
from timechroma.figures import style
from timechroma.figures.style import Tables

PATTERN_PIXELS = 72
MATCHES_DRAWN = 14


def filters(tables: Tables) -> Figure:
    figure, (ax,) = plots.panels(1, 1, size=(7.6, 2.2))
    for pitch, rows in tables["filters"].groupby("pitch"):
        is_first = pitch % 12 == 0
        ax.plot(
            rows["hertz"],
            rows["gain"],
            color=plots.BLUE if is_first else plots.GREY,
            linewidth=2 if is_first else 0.8,
            label="Filters that share the first chroma" if is_first else "Other filters",
        )
    ax.set(xlabel="Frequency (Hz)", ylabel="Gain (ratio)", ylim=(0, 1.05))
    style.legend(figure)
    return figure


def patterns(tables: Tables) -> Figure:
    table = tables["patterns"]
    count = table["pattern"].nunique()
    seconds, octaves = table["seconds"].iloc[0] / 2, table["octaves"].iloc[0] / 2
    figure, axes = plots.panels(-(-count // 5), 5, size=(1.7, 1.7), sharex=True, sharey=True)
    for ax, (number, rows) in zip(axes, table.groupby("pattern"), strict=False):
        grid = rows.pivot(index="chroma_order", columns="time_order", values="coefficient")
        pixels = idctn(grid.to_numpy(), s=(PATTERN_PIXELS,) * 2, norm="ortho")
        extent = (-seconds, seconds, -octaves, octaves)
        shown = ax.imshow(
            pixels / np.abs(pixels).max(), "RdBu_r", vmin=-1, vmax=1, origin="lower", extent=extent
        )
        ax.set(
            title=f"Pattern {number}", xlabel="Time (s)", ylabel="Pitch (octaves)", aspect="auto"
        )
        ax.grid(False)
        ax.label_outer()
    for ax in axes[count:]:
        ax.set_visible(False)
    figure.colorbar(shown, ax=axes, label="Value (share of the peak)", aspect=30, pad=0.02)
    return figure


def stability(tables: Tables) -> Figure:
    table = tables["dictionary_stability"]
    figure, (ax,) = plots.panels(1, 1, size=(7.6, 2.8))
    subsets = table["subset"].nunique()
    x = table["pattern"] + 0.5 * (table["subset"] / subsets - 0.5)
    label = f"One of {subsets} subsets of {table['songs'].iloc[0]} songs"
    ax.plot(x, table["correlation"], linestyle="", alpha=0.7, label=label, **style.look(0))
    means = table.groupby("pattern")["correlation"].mean()
    ax.hlines(means, means.index - 0.35, means.index + 0.35, "black", label="Mean")
    ax.set_xticks(means.index)
    ax.set(xlabel="Pattern, commonest first", ylabel="Correlation with the full dictionary")
    style.legend(figure)
    return figure


def example(tables: Tables) -> Figure:
    images, points = tables["example_images"], tables["example_points"]
    figure, axes = plots.panels(1, 2, size=(4.8, 4.2), sharey=True)
    ends = []
    for ax, (attack, image) in zip(axes, images.groupby("attack", sort=False), strict=True):
        pixels = image.filter(like="row_").to_numpy().T
        extent = (0, image["time"].max(), -0.5, len(pixels) - 0.5)
        ax.imshow(pixels, "Greys", origin="lower", aspect="auto", extent=extent)
        own = points[points["attack"] == attack]
        matched, unmatched = own.dropna(subset="pair"), own[own["pair"].isna()]
        for rows, marker, colour, label in (
            (unmatched, "x", plots.ORANGE, "Feature point without a match"),
            (matched, "o", plots.BLUE, "Correctly matched"),
        ):
            ax.plot(rows["time"], rows["row"], marker, color=colour, mfc="none", label=label)
        ax.set(title=f"{attack}: {len(matched)} of {len(own)} points matched", xlabel="Time (s)")
        ax.set(xlim=extent[:2], ylim=extent[2:])
        ax.grid(False)
        ends.append(matched.set_index("pair")[["time", "row"]])
    axes[0].set_ylabel("Chroma (row)")
    pairs = ends[0].sort_values("row").index.intersection(ends[1].index)
    for pair in pairs[:: max(1, len(pairs) // MATCHES_DRAWN)]:
        before, after = (tuple(end.loc[pair]) for end in ends)
        line = ConnectionPatch(before, after, axes[0].transData, axes[1].transData)
        line.set(color=plots.BLUE, linewidth=0.6, in_layout=False)
        figure.add_artist(line)
    style.letter(axes)
    style.legend(figure)
    return figure
