"""Draw the report's pictures of a copy beside its original, as WebP files."""

import io
from collections.abc import Sequence

import matplotlib
import numpy as np
import soxr
from matplotlib.figure import Figure

from timechroma.analysis.image import pitch_energy
from timechroma.analysis.settings import ImageSettings
from timechroma.common import plots
from timechroma.copies import Copy
from timechroma.detector.extraction.model import default_model
from timechroma.detector.jobs.differences import SOUND, Difference, image_of
from timechroma.detector.reporting.peaks import Peaks
from timechroma.detector.reporting.stretches import RATE

SETTINGS = ImageSettings(fft_padding=2)
MAX_FRAMES = 1500  # A whole song's picture is max-pooled to at most this many frames.


@matplotlib.rc_context(plots.STYLE)
def draw_aligned(copy: Copy, query: np.ndarray, original: np.ndarray | None, peaks: Peaks) -> bytes:
    """Draw both images with tempo and pitch aligned, so that a true copy looks the same in both.

    `query` and `original` are the copy's two stretches, each of shape (samples,) at RATE Hz.
    `peaks` are the song's spectral peaks, which are circled in the query's image.
    """
    query_span, song_span = (copy.query_start, copy.query_end), (copy.song_start, copy.song_end)
    sides = [("Searched file", query, query_span, copy.pitch_semitones / 12)]
    if original is not None:
        sides.append(("Original", original, song_span, 0))
    figure, axes = plots.panels(len(sides), 1, size=(8.5, 2.3))
    octaves, shift = SETTINGS.pitches / SETTINGS.pitches_per_octave, copy.pitch_semitones / 12
    for ax, (name, samples, span, octaves_up) in zip(axes, sides, strict=True):
        audio = soxr.resample(samples, RATE, SETTINGS.sample_rate)
        pixels = np.concatenate(list(pitch_energy([audio], SETTINGS))).T ** 0.25
        darkest = np.quantile(pixels, 0.998)
        extent = (*span, 0, octaves)
        ax.imshow(pixels, "Greys", vmax=darkest, origin="lower", aspect="auto", extent=extent)
        ax.set_yticks(range(6), [f"{SETTINGS.lowest_hz * 2**octave:g}" for octave in range(6)])
        ax.set_ylim(max(0, -shift) + octaves_up, min(octaves, octaves - shift) + octaves_up)
        ax.set(xlabel=f"Time in the {name.lower()} (s)", ylabel="Pitch (Hz)")
        ax.grid(False)
    axes[0].scatter(*peaks, s=22, facecolors="none", edgecolors=plots.RED, linewidths=0.7)
    axes[0].set(xlim=query_span)
    if copy.reversed and original is not None:
        axes[1].invert_xaxis()
    return _as_webp(figure)


@matplotlib.rc_context(plots.STYLE)
def draw_differences(query: str, copy: Copy, differences: Sequence[Difference]) -> bytes:
    """Draw two versions from end to end, with a box around each stretch in which they differ."""
    sides = (
        (
            "searched file",
            query,
            copy.query_track,
            [(diff.query_start, diff.query_end) for diff in differences],
        ),
        ("original", copy.song, None, [(diff.song_start, diff.song_end) for diff in differences]),
    )
    figure, axes = plots.panels(2, 1, size=(8.5, 2), sharex=True)
    settings, max_seconds = default_model().settings, 0.0
    for ax, (name, path, track, spans) in zip(axes, sides, strict=True):
        pixels = image_of(path, track=track)
        seconds, octaves = (
            len(pixels) * settings.frame_seconds,
            settings.pitches / settings.pitches_per_octave,
        )
        pooled = np.maximum.reduceat(pixels, range(0, len(pixels), -(-len(pixels) // MAX_FRAMES))).T
        extent, darkest = (0, seconds, 0, octaves), np.quantile(pooled, 0.998)
        ax.imshow(pooled, "Greys", vmax=darkest, origin="lower", aspect="auto", extent=extent)
        for (start, end), difference in zip(spans, differences, strict=True):
            colour, dashes = (plots.RED, "-") if difference.kind == SOUND else (plots.BLUE, "--")
            ax.axvspan(start, end, facecolor=(colour, 0.15), edgecolor=colour, linestyle=dashes)
        ax.set_yticks(range(6), [f"{settings.lowest_hz * 2**octave:g}" for octave in range(6)])
        max_seconds = max(max_seconds, seconds)
        ax.set(xlabel=f"Time in the {name} (s)", ylabel="Pitch (Hz)", xlim=(0, max_seconds))
        ax.tick_params(labelbottom=True)
        ax.grid(False)
    return _as_webp(figure)


def _as_webp(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="webp", dpi=90, pil_kwargs={"quality": 35})
    return buffer.getvalue()
