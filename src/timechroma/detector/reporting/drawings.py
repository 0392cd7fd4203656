"""The report's picture of a copy beside its original, as a WebP file."""

import io

import matplotlib
import numpy as np
import soxr

from timechroma.analysis.image import pitch_energy
from timechroma.analysis.settings import ImageSettings
from timechroma.common import plots
from timechroma.copies import Copy
from timechroma.detector.reporting.peaks import Peaks
from timechroma.detector.reporting.stretches import RATE

SETTINGS = ImageSettings(fft_padding=2)


@matplotlib.rc_context(plots.STYLE)
def aligned(copy: Copy, query: np.ndarray, original: np.ndarray | None, peaks: Peaks) -> bytes:
    """The two images with the change undone, so that a true copy looks the same in both."""
    query_span, song_span = (copy.query_start, copy.query_end), (copy.song_start, copy.song_end)
    sides = [("Searched file", query, query_span, copy.pitch_semitones / 12)]
    sides += [] if original is None else [("Original", original, song_span, 0)]
    figure, axes = plots.panels(len(sides), 1, size=(8.5, 2.3))
    octaves, shift = SETTINGS.pitches / SETTINGS.pitches_per_octave, copy.pitch_semitones / 12
    for ax, (name, samples, span, up) in zip(axes, sides, strict=True):
        audio = soxr.resample(samples, RATE, SETTINGS.sample_rate)
        pixels = np.concatenate(list(pitch_energy([audio], SETTINGS))).T ** 0.25
        darkest = np.quantile(pixels, 0.998)
        extent = (*span, 0, octaves)
        ax.imshow(pixels, "Greys", vmax=darkest, origin="lower", aspect="auto", extent=extent)
        ax.set_yticks(range(6), [f"{SETTINGS.lowest_hz * 2**octave:g}" for octave in range(6)])
        ax.set_ylim(max(0, -shift) + up, min(octaves, octaves - shift) + up)
        ax.set(xlabel=f"Time in the {name.lower()} (s)", ylabel="Pitch (Hz)")
        ax.grid(False)
    axes[0].scatter(*peaks, s=22, facecolors="none", edgecolors=plots.RED, linewidths=0.7)
    axes[0].set(xlim=query_span)
    if copy.reversed and original is not None:
        axes[1].invert_xaxis()
    buffer = io.BytesIO()
    figure.savefig(buffer, format="webp", dpi=90, pil_kwargs={"quality": 35})
    return buffer.getvalue()
