"""Local maxima of an image: the candidates for feature points."""

import numpy as np

from timechroma.analysis.settings import FingerprintSettings

CHUNK_FRAMES = 256


def candidates(image: np.ndarray, settings: FingerprintSettings) -> tuple[np.ndarray, np.ndarray]:
    """Frames and rows of the time-chroma image's local maxima, in time order."""
    return local_maxima(
        image,
        frame_radius=max(1, round(settings.peak_radius_seconds / settings.frame_seconds)),
        row_radius=max(1, round(settings.peak_radius_octaves * settings.pitches_per_octave)),
        wrap=True,
    )


def within(times: np.ndarray, span: tuple[float, float]) -> np.ndarray:
    """Say which of these times, shape (times,), lie in the span."""
    return (times >= span[0]) & (times < span[1])


def local_maxima(
    image: np.ndarray, *, frame_radius: int, row_radius: int, wrap: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Frames and rows of the pixels above 0 that nothing within the radii exceeds."""
    width = image.shape[1] + 2 * row_radius
    found = [np.empty(0, np.intp)]
    for start in range(0, len(image), CHUNK_FRAMES):
        frames = min(CHUNK_FRAMES, len(image) - start)
        first = max(0, start - frame_radius)
        part = image[first : start + frames + frame_radius]
        padded = np.zeros((frames + 2 * frame_radius + 1, width), np.float32)
        inside = padded[first - start + frame_radius :][: len(part)]
        if wrap:
            inside[:] = np.pad(part, ((0, 0), (row_radius, row_radius)), mode="wrap")
        else:
            inside[:, row_radius:-row_radius] = part
        # Flat arrays keep each pass contiguous; the padding keeps frames apart.
        flat = padded.ravel()
        highest = _running_max(_running_max(flat, frame_radius, width), row_radius, 1)
        centre = frame_radius * width + row_radius
        size = frames * width
        pixels = flat[centre : centre + size]
        at = np.flatnonzero((pixels == highest[:size]) & (pixels > 0))
        # Of a plateau, only the first pixel counts.
        rises = (pixels[at] > flat[centre + at - width]) & (pixels[at] > flat[centre + at - 1])
        found.append(start * width + at[rises & (at % width < image.shape[1])])
    return np.divmod(np.concatenate(found), width)


def _running_max(values: np.ndarray, radius: int, stride: int) -> np.ndarray:
    """Maximum of each 2 × radius + 1 values `stride` apart, by doubling the span.

    Several times faster than scipy.ndimage.maximum_filter, which would dominate indexing.
    """
    span = 1
    while span < 2 * radius + 1:
        step = min(span, 2 * radius + 1 - span)
        values = np.maximum(values[: -step * stride], values[step * stride :])
        span += step
    return values
