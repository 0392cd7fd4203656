"""The specification curves: each claim that the primary reading misses, under every reading."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from timechroma.common import plots
from timechroma.figures import style
from timechroma.figures.style import Tables
from timechroma.reproduction.verdicts.readings import CHANGES, Reading

# Each claim's short name, and the unit of its value.
TITLES = {
    "best_stft": ("Best window", "Score less the best"),
    "best_image": ("Best image", "Score less the best"),
    "kept": ("Maxima survive", "% of maxima"),
    "dictionary": ("Same dictionary", "Correlation"),
    "stable": ("Stable share", "% of candidates"),
    "tempo": ("Lead, tempo", "Lead (points)"),
    "speed": ("Lead, speed", "Lead (points)"),
    "severe": ("Lead, severe", "Lead (points)"),
    "noise_first": ("SIFT first in noise", "Lead (points)"),
    "noise_second": ("Second in noise", "Lead (points)"),
    "noise_last": ("Shazam last", "Deficit (points)"),
    "pitch": ("Even over pitch", "% of the highest"),
    "pitch_scales": ("Scales, pitch", "% of points in place"),
    "tempo_scales": ("Scales, tempo", "% of points in place"),
    "table1": ("Table I", "% of matches"),
    "table1_eq": ("Table I, EQ", "% of matches"),
    "table1_lead": ("Table I, lead", "Lead (points)"),
    "intervals": ("Copy included", "% of voted snippets"),
    "position": ("Copy located", "% of found snippets"),
    "identified": ("Found when severe", "% of snippets"),
    "identified_lead": ("Lead in songs", "Lead (points)"),
    "audiosift_fails": ("SIFT fails, tempo", "% of snippets"),
    "audiosift_fails_speed": ("SIFT fails, speed", "% of snippets"),
}
CURVE_SHARE = 0.55  # The curve takes so much of a panel's height, and the changes the rest.


def specification_curves(tables: Tables) -> Figure:
    claims = tables["claims"].assign(number=range(1, len(tables["claims"]) + 1))
    holds = claims["value"].between(claims["minimum"], claims["maximum"])
    is_missed = claims["verdict"].isin(["not reproduced", "inconclusive"]) | ~holds
    claims = claims[is_missed & claims["key"].isin(TITLES) & claims["value"].notna()]
    figure, axes = style.panels(max(len(claims), 1), columns=3, height=2.05, narrowest=1.7)
    for ax, claim in zip(axes, claims.to_dict("records"), strict=False):
        readings = tables["readings"][tables["readings"]["key"] == claim["key"]]
        _draw_claim(ax, claim, readings.astype({"ours": float}).sort_values("ours", kind="stable"))
    style.legend(figure)
    return figure


def _draw_claim(ax: Axes, claim: dict, readings: pd.DataFrame) -> None:
    """Draw the values in rising order, and under each a mark for every change that it makes."""
    x, is_primary = np.arange(len(readings)), readings["primary"].to_numpy()
    limits = [limit for limit in (claim["minimum"], claim["maximum"]) if np.isfinite(limit)]
    values = np.r_[readings[["ours", "low", "high"]].to_numpy().ravel(), limits]
    margin = 0.08 * (np.nanmax(values) - np.nanmin(values)) or 1
    low, high = np.nanmin(values) - margin, np.nanmax(values) + margin
    needed = max(claim["minimum"], low), min(claim["maximum"], high)
    ax.axhspan(*needed, color=plots.GREEN, alpha=0.2, linewidth=0, label="What the claim needs")
    ax.vlines(x, readings["low"], readings["high"], plots.BLUE, linewidth=0.6)
    ax.plot(x, readings["ours"], "o", color=plots.BLUE, markersize=2, label="A reading")
    primary = x[is_primary], readings["ours"][is_primary]
    ax.plot(*primary, "D", color=plots.RED, markersize=4, label="The primary reading")

    changes = [Reading.named(name) for name in readings["reading"]]
    keys = [key for key in CHANGES if any(key in reading for reading in changes)]
    step = (high - low) * (1 / CURVE_SHARE - 1) / max(len(keys), 5)
    lanes = low - step * (np.arange(len(keys)) + 0.8)
    for key, lane in zip(keys, lanes, strict=True):
        marked = x[[key in reading for reading in changes]]
        ax.scatter(marked, np.full(len(marked), lane), 9, "black", marker="|", linewidths=0.9)
    ticks = [tick for tick in MaxNLocator(4).tick_values(low, high) if low <= tick <= high]
    names = [f"{round(tick, 6):zg}".replace("-", "−") for tick in ticks]
    ax.set_yticks([*ticks, *lanes], [*names, *(CHANGES[key][1] for key in keys)], size="x-small")
    ax.axhline(low, color="black", linewidth=0.6)
    title, unit = TITLES[claim["key"]]
    ax.set_title(f"{claim['number']}. {title}\n{unit}", loc="right", size="small", pad=3)
    ax.set(xticks=[], xlim=(-0.7, len(x) - 0.3), ylim=(low - step * (len(keys) + 0.4), high))
    ax.set_xlabel(f"{len(x)} readings", size="small", labelpad=1)
