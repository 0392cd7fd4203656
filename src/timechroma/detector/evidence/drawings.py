"""The report's drawings, as PNG files."""

import io
import os
import warnings
from collections.abc import Sequence

import matplotlib
import numpy as np
import soxr
from matplotlib.figure import Figure

from timechroma.analysis.image import pitch_energy
from timechroma.analysis.settings import ImageSettings
from timechroma.common import plots
from timechroma.common.names import printable
from timechroma.copies import Copy
from timechroma.detector.evidence.peaks import Peaks
from timechroma.detector.evidence.stretches import RATE, shown

SETTINGS = ImageSettings(fft_padding=2)
MOST_LABELS = 150


@matplotlib.rc_context(plots.STYLE)
def timeline(copies: Sequence[Copy], seconds: float) -> bytes:
    songs = list(dict.fromkeys(copy.song for copy in copies))
    figure, (ax,) = plots.panels(1, 1, size=(9.5, 0.3 + 0.24 * min(len(songs), MOST_LABELS)))
    for number, copy in enumerate(copies, 1):
        line, length = songs.index(copy.song), copy.query_end - copy.query_start
        bar = ax.barh(line, length, 0.7, copy.query_start, color=plots.SKY, edgecolor="white")
        ax.bar_label(bar, [str(number)], label_type="center", fontsize=8)
    if len(songs) <= MOST_LABELS:
        ax.set_yticks(range(len(songs)), [printable(os.path.basename(s))[-40:] for s in songs])
    ax.set(xlabel="Time in the query (s)", xlim=(0, seconds), ylim=(len(songs) - 0.4, -0.6))
    return _png(figure)


@matplotlib.rc_context(plots.STYLE)
def aligned(copy: Copy, query: np.ndarray, original: np.ndarray | None, peaks: Peaks) -> bytes:
    """The two images with the change undone, so that a true copy looks the same in both."""
    query_span, song_span = shown(copy)
    sides = [("Query", query, query_span, copy.pitch_semitones / 12)]
    sides += [] if original is None else [("Song", original, song_span, 0)]
    figure, axes = plots.panels(len(sides), 1, size=(9.5, 2.6))
    octaves, shift = SETTINGS.pitches / SETTINGS.pitches_per_octave, copy.pitch_semitones / 12
    for ax, (name, samples, span, up) in zip(axes, sides, strict=True):
        audio = soxr.resample(samples, RATE, SETTINGS.sample_rate)
        pixels = np.concatenate(list(pitch_energy([audio], SETTINGS))).T ** 0.25
        darkest = np.quantile(pixels, 0.998)
        extent = (*span, 0, octaves)
        ax.imshow(pixels, "Greys", vmax=darkest, origin="lower", aspect="auto", extent=extent)
        ax.set_yticks(range(6), [f"{SETTINGS.lowest_hz * 2**octave:g}" for octave in range(6)])
        ax.set_ylim(max(0, -shift) + up, min(octaves, octaves - shift) + up)
        ax.set(xlabel=f"Time in the {name.lower()} (s)", ylabel=f"{name} (Hz)")
        ax.grid(False)
    axes[0].scatter(*peaks, s=14, facecolors="none", edgecolors=plots.RED, linewidths=0.5)
    axes[0].set(xlim=query_span, title="Rings are the song's peaks")
    if copy.reversed and original is not None:
        axes[1].invert_xaxis()
    return _png(figure)


def _png(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the page's table has every name in full
        figure.savefig(buffer, format="png", dpi=100)
    return buffer.getvalue()
