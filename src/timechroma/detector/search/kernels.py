"""The search's hot loops, compiled by numba on first use. Loading them takes most of a second."""

import math

import numba
import numpy as np

from timechroma.detector.extraction.features import ROW_BITS

ROW_MASK = (1 << ROW_BITS) - 1


def _compiled(function):  # type: ignore[no-untyped-def] # noqa: ANN001, ANN202
    try:
        return numba.njit(nogil=True, cache=True, fastmath=True)(function)
    except RuntimeError:  # no folder can be written for the cache
        return numba.njit(nogil=True, fastmath=True)(function)


@_compiled
def scan(
    columns: np.ndarray, places: np.ndarray, bounds: np.ndarray, every: int
) -> tuple[np.ndarray, np.ndarray]:
    """Try every second lag of every song, with every `every`th mark.

    `columns` is (windows, 2, rows, width): adjoining windows of the query, their even and their odd
    frames, backwards in time. Returns two arrays of shape (songs, windows + 1), for each window and
    then for all together: how far the best lag stands out among the song's lags, in standard
    deviations, and the song's frame that this lag puts at the query's first.
    """
    windows, _, rows, width = columns.shape
    flat = columns.ravel()
    heights = np.zeros((len(bounds) - 1, windows + 1), np.float32)
    lags = np.zeros(heights.shape, np.int64)
    for song in range(len(bounds) - 1):
        own = places[bounds[song] : bounds[song + 1] : every]
        if len(own) == 0:
            continue
        length = (np.int64(own[-1]) >> ROW_BITS + 1) + width + 1
        total = np.zeros(length + (windows - 1) * width, np.int32)
        for window in range(windows):
            sums = np.zeros(length, np.int16)
            _add_marks(sums, flat[2 * window * rows * width :], own, rows, width)
            heights[song, window], best = _highest(sums)
            lags[song, window] = 2 * (best + 1 - (window + 1) * width)
            if windows > 1:
                target_total = total[(windows - 1 - window) * width :]
                for step in range(length):
                    target_total[step] += sums[step]
        if windows > 1:
            heights[song, windows], best = _highest(total)
            lags[song, windows] = 2 * (best + 1 - windows * width)
    return heights, lags


@_compiled
def _add_marks(sums: np.ndarray, flat: np.ndarray, own: np.ndarray, rows: int, width: int) -> None:
    # Marks far apart take turns, so that no sum waits for the one just written.
    for first in range(0, len(own), 2048):
        for phase in range(first, first + 256):
            for mark in range(phase, min(first + 2048, len(own)), 256):
                frame, row = np.int64(own[mark]) >> ROW_BITS, np.int64(own[mark]) & ROW_MASK
                if row < rows and (frame >> 1) + width <= len(sums):  # marks may be damaged
                    # Unsigned indices spare the check for negative ones, which bars vectors.
                    source = np.uint64(((frame & 1) * rows + row) * width)
                    target = np.uint64(frame >> 1)
                    for step in range(np.uint64(width)):
                        sums[target + step] += flat[source + step]


@_compiled
def _highest(sums: np.ndarray) -> tuple[float, int]:
    squares, top = np.float32(0), sums[0]
    for index in range(len(sums)):
        squares += np.float32(sums[index]) * np.float32(sums[index])
        top = max(top, sums[index])
    best = 0
    while sums[best] != top:
        best += 1
    return top / np.sqrt(squares / len(sums) + 1), best


@_compiled
def climb(
    values: np.ndarray,
    variance: np.ndarray,
    places: np.ndarray,
    bounds: np.ndarray,
    lines: np.ndarray,
    reach: float,
    factors: np.ndarray,
) -> np.ndarray:
    """Move each line, in place, to the best of its neighbours. Returns each one's evidence.

    A line is its song's number in `bounds`, a query's frame, the song's frame there, a tempo and a
    shift. Its neighbours have the tempo times each factor, and lie up to a frame and a row away.
    The sum covers `reach` frames on both sides, and is divided by its standard deviation.
    """
    frames, rows = values.shape
    evidence, flat, flat_variance = np.zeros(len(lines)), values.ravel(), variance.ravel()
    sums, pixels = np.zeros(9, np.int64), np.empty(0, np.uint32)
    for number in range(len(lines)):
        song, at, song_frame = lines[number, 0], lines[number, 1], lines[number, 2]
        tempo, shift = lines[number, 3], lines[number, 4]
        own = places[bounds[int(song)] : bounds[int(song) + 1]]
        first = np.searchsorted(own, int(song_frame - tempo * min(reach, at)) << ROW_BITS)
        last = np.searchsorted(own, int(song_frame + tempo * min(reach, frames - at)) << ROW_BITS)
        own = own[first:last]
        if len(pixels) < len(own):
            pixels = np.empty(2 * len(own), np.uint32)
        # The variance is smooth, so one factor's serves for all.
        count = _corners(own, at, song_frame, 1 / tempo, int(shift), frames, rows, pixels)
        spread = 4.0
        for mark in range(count):
            spread += flat_variance[pixels[mark] + np.uint64(rows + 1)]
        for factor in factors:
            if len(factors) > 1 or factor != 1:
                stretch = 1 / (tempo * factor)
                count = _corners(own, at, song_frame, stretch, int(shift), frames, rows, pixels)
            _sum_squares(flat, pixels, count, rows, sums)
            best = sums.argmax()
            found = sums[best] / math.sqrt(spread)
            if found > evidence[number]:
                evidence[number] = found
                lines[number, 1], lines[number, 3] = at + best // 3 - 1, tempo * factor
                lines[number, 4] = shift + best % 3 - 1
    return evidence


@_compiled
def _corners(
    own: np.ndarray,
    at: float,
    song_frame: float,
    stretch: float,
    shift: int,
    frames: int,
    rows: int,
    pixels: np.ndarray,
) -> int:
    """Fill `pixels` with the first of the 3 × 3 about each mark in the image, and count them."""
    count, origin = 0, at - song_frame * stretch + 0.5
    for mark in range(len(own)):
        place = np.int64(own[np.uint64(mark)])
        frame, row = int(origin + (place >> ROW_BITS) * stretch), int(place & ROW_MASK) + shift
        pixels[np.uint64(count)] = (frame - 1) * rows + row - 1
        count += (frame > 0) & (frame < frames - 1) & (row > 0) & (row < rows - 1)
    return count


@_compiled
def _sum_squares(
    flat: np.ndarray, pixels: np.ndarray, count: int, rows: int, sums: np.ndarray
) -> None:
    one, two = np.uint64(1), np.uint64(2)
    for later in range(3):
        below = level = above = 0  # plain numbers stay in registers
        for mark in range(np.uint64(count)):
            pixel = pixels[mark] + np.uint64(later * rows)
            below += flat[pixel]
            level += flat[pixel + one]
            above += flat[pixel + two]
        sums[3 * later], sums[3 * later + 1], sums[3 * later + 2] = below, level, above


@_compiled
def strips(
    pixels: np.ndarray, frames: np.ndarray, rows: np.ndarray, length: int, basis: np.ndarray
) -> np.ndarray:
    """As `patches.strips` without wrapping, for points whose frames all lie in the image.

    No patch is copied. Two frames and four orders at a time keep the sums in registers.
    """
    (orders, height), width = basis.shape, pixels.shape[1]
    if len(frames) and not length // 2 <= frames.min() <= frames.max() < len(pixels) - length // 2:
        raise IndexError("a patch lies outside the image")
    image, weights = pixels.ravel(), basis.ravel()
    out = np.empty((len(frames), length, orders), np.float32)
    for point in range(len(frames)):
        bottom = rows[point] - height // 2
        low, high = max(0, -bottom), min(height, width - bottom)
        corner = (frames[point] - length // 2) * width + bottom + low
        for frame in range(0, length, 2):
            later = min(frame + 1, length - 1)
            one, two = np.uint64(corner + frame * width), np.uint64(corner + later * width)
            for a in range(0, orders, 4):
                b, c, d = min(a + 1, orders - 1), min(a + 2, orders - 1), min(a + 3, orders - 1)
                at_a, at_b = np.uint64(a * height + low), np.uint64(b * height + low)
                at_c, at_d = np.uint64(c * height + low), np.uint64(d * height + low)
                a1 = b1 = c1 = d1 = a2 = b2 = c2 = d2 = np.float32(0)
                for row in range(np.uint64(max(high - low, 0))):
                    x, y = image[one + row], image[two + row]
                    a1, a2 = a1 + x * weights[at_a + row], a2 + y * weights[at_a + row]
                    b1, b2 = b1 + x * weights[at_b + row], b2 + y * weights[at_b + row]
                    c1, c2 = c1 + x * weights[at_c + row], c2 + y * weights[at_c + row]
                    d1, d2 = d1 + x * weights[at_d + row], d2 + y * weights[at_d + row]
                first, second = out[point, frame], out[point, later]
                first[a], first[b], first[c], first[d] = a1, b1, c1, d1
                second[a], second[b], second[c], second[d] = a2, b2, c2, d2
    return out
