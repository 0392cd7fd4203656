"""Find the local maxima of an image, which are the candidates for feature points."""

import numpy as np

from timechroma.analysis.checks import checked_image, with_settings
from timechroma.analysis.settings import FingerprintSettings

CHUNK_FRAMES = 256


def find_candidates(image: np.ndarray, settings: FingerprintSettings | None = None) -> np.ndarray:
    """Find an image's local maxima, from which `fingerprint` chooses the feature points.

    Parameters
    ----------
    image : numpy.ndarray, shape (frames, rows)
        The image, as `time_chroma` returns it.
    settings : Settings, optional
        The method's settings, which must be the same at every step. The default is `Settings()`.
        `peak_radius_seconds` and `peak_radius_octaves` say how far a maximum must be the highest.

    Returns
    -------
    numpy.ndarray, shape (candidates,)
        Records in time order, each with a `time` in seconds and a `row` of the image.

    Raises
    ------
    SettingsError
        If the image is transposed or empty, holds NaN, or was made with other settings.

    Examples
    --------
    >>> import librosa, timechroma
    >>> samples, rate = librosa.load("my-music/1.wav")
    >>> image = timechroma.time_chroma(samples, sample_rate=rate)
    >>> candidates = timechroma.find_candidates(image)
    >>> candidates.dtype.names
    ('time', 'row')
    >>> hertz = timechroma.row_to_hz(candidates["row"])
    """
    settings = settings or FingerprintSettings()
    frames, rows = candidates(checked_image(image, settings), settings)
    records = np.empty(len(frames), [("time", "f8"), ("row", "f4")])
    records["time"], records["row"] = frames * settings.frame_seconds, rows
    return with_settings(records, settings)


def candidates(image: np.ndarray, settings: FingerprintSettings) -> tuple[np.ndarray, np.ndarray]:
    """Return the frames and rows of a time-chroma image's local maxima, in time order.

    `image` has shape (frames, rows), and both results have shape (candidates,).
    """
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
    """Return the frames and rows of the pixels above 0 that nothing within the radii exceeds.

    `image` has shape (frames, rows), and both results have shape (maxima,). With `wrap`, the top
    row is next to the bottom row.
    """
    width = image.shape[1] + 2 * row_radius
    maxima = [np.empty(0, np.intp)]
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
        peaks = np.flatnonzero((pixels == highest[:size]) & (pixels > 0))
        # Of a plateau, only the first pixel counts.
        rises = (pixels[peaks] > flat[centre + peaks - width]) & (
            pixels[peaks] > flat[centre + peaks - 1]
        )
        maxima.append(start * width + peaks[rises & (peaks % width < image.shape[1])])
    return np.divmod(np.concatenate(maxima), width)


def _running_max(values: np.ndarray, radius: int, stride: int) -> np.ndarray:
    """Return the maximum of each 2 × radius + 1 values `stride` apart, by doubling the span.

    `values` has shape (n,), and the result has shape (n − 2 × radius × stride,). This is several
    times faster than scipy.ndimage.maximum_filter, which would dominate indexing.
    """
    span = 1
    while span < 2 * radius + 1:
        step = min(span, 2 * radius + 1 - span)
        values = np.maximum(values[: -step * stride], values[step * stride :])
        span += step
    return values
