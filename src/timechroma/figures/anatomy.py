"""The method's parts: its filters (figure 1), its patterns (figure 3), and one clip's points."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.fft import idctn
from scipy.spatial.distance import cdist

from timechroma.common import plots
from timechroma.figures import style
from timechroma.figures.names import attack_name
from timechroma.figures.style import Tables

PATTERN_PIXELS = 72
MATCHES_NUMBERED = 8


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
        first = rows["time_order"].min()
        pixels = idctn(np.pad(grid.to_numpy(), (first, 0)), s=(PATTERN_PIXELS,) * 2, norm="ortho")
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
    groups = list(table.groupby(table.get("varied", np.full(len(table), "songs")), sort=False))
    figure, axes = plots.panels(1, len(groups), size=(4.4, 2.7), sharey=True)
    for ax, (varied, rows) in zip(axes, groups, strict=True):
        number, others = pd.factorize(rows["subset"])
        x = rows["pattern"] + 0.5 * ((number + 0.5) / len(others) - 0.5)
        ax.plot(
            x,
            rows["correlation"],
            linestyle="",
            alpha=0.7,
            label="Another dictionary",
            **style.look(0),
        )
        means = rows.groupby("pattern")["correlation"].mean()
        ax.hlines(means, means.index - 0.35, means.index + 0.35, "black", label="Mean")
        ax.set_xticks(means.index)
        songs = rows["songs"].iloc[0]
        title = (
            f"Subsets of {songs} songs" if varied == "songs" else f"All {songs} songs, other seeds"
        )
        ax.set(title=title, xlabel="Pattern, commonest first")
    axes[0].set_ylabel("Correlation with the run's pattern")
    style.letter(axes)
    style.legend(figure)
    return figure


def example(tables: Tables) -> Figure:
    images, points = tables["example_images"], tables["example_points"]
    figure, axes = plots.panels(1, 2, size=(4.8, 4.2), sharey=True)
    numbered = _spread_pairs(points, images["time"].max())
    for ax, (attack, image) in zip(axes, images.groupby("attack", sort=False), strict=True):
        style.grey_image(ax, image)
        own = points[points["attack"] == attack]
        matched, unmatched = own.dropna(subset="pair"), own[own["pair"].isna()]
        for rows, marker, colour, label in (
            (unmatched, "x", plots.ORANGE, "Feature point without a correct match"),
            (matched, "o", plots.BLUE, "Correctly matched"),
        ):
            ax.plot(rows["time"], rows["row"], marker, color=colour, mfc="none", label=label)
        for point in matched[matched["pair"].isin(numbered)].itertuples():
            disc = {"boxstyle": "circle,pad=0.2", "facecolor": plots.BLUE, "edgecolor": "white"}
            number = str(numbered.index(point.pair) + 1)
            ax.text(
                point.time, point.row, number, color="white", bbox=disc, ha="center", va="center"
            )
        ax.set(
            title=f"{attack_name(attack)}: {len(matched)} of {len(own)} points matched",
            xlabel="Time (s)",
        )
    axes[0].set_ylabel("Chroma (row)")
    style.letter(axes)
    style.legend(figure)
    return figure


def _spread_pairs(points: pd.DataFrame, seconds: float) -> list[float]:
    """A few pairs in time order, far from each other and from the clip's ends."""
    pairs = points[points["pair"].duplicated(keep="last")].dropna(subset="pair")
    pairs = pairs[pairs["time"].between(0.1 * seconds, 0.9 * seconds)].sort_values("time")
    if not len(pairs):
        return []
    places = np.column_stack([pairs["time"] / seconds, pairs["row"] / points["row"].max()])
    chosen = [len(pairs) // 2]
    for _ in range(MATCHES_NUMBERED - 1):
        chosen.append(int(cdist(places, places[chosen]).min(axis=1).argmax()))
    return list(pairs["pair"].iloc[sorted(set(chosen))])
