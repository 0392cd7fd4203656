"""These are the search's inner loops.

`values` and `variance` are those of a Contrast, in its whole steps, with shape (frames, rows).
`peaks` has shape (peaks,), and holds a song's as they are stored: frame × 2^ROW_BITS + row,
ascending.
"""

import math

import numpy as np

from timechroma.common.compiling import compiled
from timechroma.detector.extraction.features import ROW_BITS

ROW_MASK = (1 << ROW_BITS) - 1
STEPS, VARIANCE_STEPS = 12, 48  # These stored bytes stand for a contrast and a variance of 1.
DOUBT = 4  # This is added to every variance, so that a few peaks prove nothing.
SPARE = 32  # The peaks that are added at once may differ by this many lags.
LANES = 8  # This many peaks are added as bytes at once.
COARSE_BITS, COARSE_LIMIT = 2, 15  # Values are made so coarse that the sum of LANES fits a byte.
FIRST_STEP, LAST_STEP = 2.0, 0.2  # A line's ends are moved in steps of this many frames.
MIN_GAIN = 0.5  # The ends are moved only if that gains this many steps of contrast.
NEVER = -1e9


@compiled
def between(peaks: np.ndarray, frame: float, other_frame: float) -> np.ndarray:
    """Return the peaks between two frames of the song, given in either order."""
    first, last = math.ceil(min(frame, other_frame)), math.floor(max(frame, other_frame)) + 1
    return peaks[_count_before(peaks, first) : _count_before(peaks, last)]


# Numba's own searchsorted and argmax import SciPy, which would slow every start by a quarter.
@compiled
def _count_before(peaks: np.ndarray, frame: int) -> int:
    low, size = 0, len(peaks)
    while size:
        half = size >> 1
        is_before = peaks[np.uint64(low + half)] < frame << ROW_BITS
        low, size = low + is_before * (size - half), half
    return low


@compiled
def _argmax(values: np.ndarray) -> int:
    best = 0
    for index in range(len(values)):
        best = index if values[index] > values[best] else best
    return best


@compiled
def scan(columns: np.ndarray, peaks: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """Return how far each song's best lag stands out, and that lag, with shape (songs, 2).

    `columns` comes from `as_columns`. `bounds` has shape (songs + 1,), and divides `peaks` by song.
    """
    best = np.zeros((len(bounds) - 1, 2))
    for song in range(len(best)):
        sums = lag_sums(columns, peaks[bounds[song] : bounds[song + 1]])
        squares, top = np.float32(0), np.int32(0)
        for index in range(np.uint64(len(sums))):
            squares += np.float32(sums[index]) * np.float32(sums[index])
            top = max(top, np.int32((np.int32(sums[index]) << 16) + (np.int32(index) >> 6)))
        first = (top & 0xFFFF) << 6  # The best sum carries the number of its run of 64 lags.
        lag = first + _argmax(sums[first : first + 64])
        best[song, 0], best[song, 1] = sums[lag] / math.sqrt(squares / len(sums) + 1), lag
    return best


@compiled
def lag_sums(columns: np.ndarray, peaks: np.ndarray) -> np.ndarray:
    """Sum the contrast at the peaks for every second lag, with shape (lags,).

    `columns` is what `as_columns` gives. Eight peaks are added as bytes before they are stored,
    which is several times as fast as one by one.
    """
    rows, width = columns.shape[1] - 1, columns.shape[2]
    last = np.int64(peaks[-1]) >> ROW_BITS + 1 if len(peaks) else 0
    flat, sums = columns.ravel(), np.zeros(last + width, np.int16)
    for peak in range(0, len(peaks), LANES):
        first = min(np.int64(peaks[peak]) >> ROW_BITS + 1 & -LANES, last)

        def source(slot: int) -> np.uint64:
            """Return where a peak's column begins. A late or damaged peak gets the empty row."""
            place = np.int64(peaks[np.uint64(min(peak + slot, len(peaks) - 1))])
            frame, row = place >> ROW_BITS, place & ROW_MASK
            later = (frame >> 1) - first
            is_near = (peak + slot < len(peaks)) & (row < rows) & (np.uint64(later) <= SPARE)
            column = ((frame & 1) * (rows + 1) + row) * width + SPARE - later
            return np.uint64(column if is_near else rows * width)

        a, b, c, d = source(0), source(1), source(2), source(3)
        e, f, g, h = source(4), source(5), source(6), source(7)
        # Unsigned indices spare the check for negative ones, which bars vectors.
        for n in range(np.uint64(width - SPARE)):
            first_half = np.int8(flat[a + n] + flat[b + n] + flat[c + n] + flat[d + n])
            second_half = np.int8(flat[e + n] + flat[f + n] + flat[g + n] + flat[h + n])
            sums[np.uint64(first) + n] += np.int8(first_half + second_half)
    return sums


def as_columns(values: np.ndarray) -> tuple[np.ndarray, int]:
    """Lay a window's contrast out for `lag_sums`, and return it with the origin of the lags.

    The array has shape (2, rows + 1, width). It holds the even and the odd frames, backwards in
    time, in coarse steps and with empty rims. Sum n puts the song's frame 2 × n − origin at the
    window's first frame.
    """
    width = -(-len(values) // (2 * SPARE)) * SPARE
    columns = np.zeros((2, values.shape[1] + 1, width + 2 * SPARE), np.int8)
    for parity in (0, 1):
        coarse = np.clip((values[parity::2] + 2) >> COARSE_BITS, -COARSE_LIMIT, COARSE_LIMIT)
        columns[parity, :-1, SPARE + width - len(coarse) : SPARE + width] = coarse[::-1].T
    return columns, 2 * (width - 1)


@compiled
def climb(
    values: np.ndarray,
    variance: np.ndarray,
    peaks: np.ndarray,
    bounds: np.ndarray,
    hypotheses: np.ndarray,
    factors: np.ndarray,
) -> None:
    """Move each hypothesis to the best of its neighbours, and fill in its evidence.

    `bounds` has shape (hypotheses, 2), and holds each one's range of `peaks`. The neighbours have
    the tempo times each of the `factors`, and lie up to a frame and a row away.
    """
    (frames, rows), flat, spreads = values.shape, values.ravel(), variance.ravel()
    pixels, one, two = np.empty(0, np.uint32), np.uint64(1), np.uint64(2)
    for number in range(len(hypotheses)):
        hypothesis = hypotheses[number]
        query_frame, song_frame, tempo, shift = (
            hypothesis.frame,
            hypothesis.song_frame,
            hypothesis.tempo,
            hypothesis.shift,
        )
        near_peaks = between(
            peaks[bounds[number, 0] : bounds[number, 1]],
            song_frame - tempo * min(hypothesis.reach, query_frame),
            song_frame + tempo * min(hypothesis.reach, frames - query_frame),
        )
        if len(pixels) < len(near_peaks):
            pixels = np.empty(2 * len(near_peaks), np.uint32)
        hypothesis.evidence = scale = 0.0
        for factor in factors:
            stretch = 1 / (tempo * factor)
            count, origin = 0, query_frame - song_frame * stretch + 0.5
            for peak in near_peaks:
                frame = int(origin + (np.int64(peak) >> ROW_BITS) * stretch)
                row = (np.int64(peak) & ROW_MASK) + shift
                # This is the first of the 3 × 3 pixels about the peak.
                pixels[np.uint64(count)] = (frame - 1) * rows + row - 1
                count += (frame > 0) & (frame < frames - 1) & (row > 0) & (row < rows - 1)
            if not scale:  # The variance is smooth, so that of one factor serves for all.
                spread = 0
                for pixel in pixels[:count]:
                    spread += spreads[pixel + np.uint64(rows + 1)]
                scale = 1 / (STEPS * math.sqrt(spread / VARIANCE_STEPS + DOUBT))
            for later in range(3):
                below = level = above = 0  # Plain numbers stay in registers.
                for pixel in pixels[:count]:
                    first = pixel + np.uint64(later * rows)
                    below += flat[first]
                    level += flat[first + one]
                    above += flat[first + two]
                best = max(level, max(below, above))
                if best * scale > hypothesis.evidence:
                    hypothesis.evidence, hypothesis.frame = best * scale, query_frame + later - 1
                    hypothesis.tempo = tempo * factor
                    hypothesis.shift = shift if best == level else shift + np.sign(above - below)


@compiled
def sample(
    values: np.ndarray,
    variance: np.ndarray,
    peaks: np.ndarray,
    line: tuple[float, float, float],
    start: float,
    stop: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Return the frames, rows, contrast and variance at which a line puts a stretch's peaks.

    Each has shape (peaks,), without the peaks that fall outside the image.
    """
    (tempo, offset, shift), (frames, rows) = line, values.shape
    stretch_peaks = between(peaks, tempo * (start - 0.49) + offset, tempo * (stop + 0.49) + offset)
    peak_frames, peak_rows = (
        np.empty(len(stretch_peaks), np.intp),
        np.empty(len(stretch_peaks), np.intp),
    )
    heights, spreads, count = np.empty(len(stretch_peaks)), np.empty(len(stretch_peaks)), 0
    for index in range(len(stretch_peaks)):
        peak = np.int64(stretch_peaks[index if tempo > 0 else len(stretch_peaks) - 1 - index])
        frame = math.floor(((peak >> ROW_BITS) - offset) / tempo + 0.5)
        row = (peak & ROW_MASK) + round(shift)
        if 0 <= frame < frames and 0 <= row < rows:
            peak_frames[count], peak_rows[count] = frame, row
            heights[count] = values[frame, row] / STEPS
            spreads[count] = variance[frame, row] / VARIANCE_STEPS
            count += 1
    return peak_frames[:count], peak_rows[:count], heights[:count], spreads[:count]


@compiled
def moved_evidence(
    values: np.ndarray,
    variance: np.ndarray,
    peak_frames: np.ndarray,
    peak_rows: np.ndarray,
    moves: np.ndarray,
) -> np.ndarray:
    """Return the evidence of the same peaks after each move, with shape (moves,).

    `moves` has shape (moves, 2), and holds frames later and rows higher. The peaks wrap round.
    """
    (frames, rows), evidence = values.shape, np.empty(len(moves))
    for move in range(len(moves)):
        later, higher, total, spread = moves[move, 0] % frames, moves[move, 1] % rows, 0, 0
        for index in range(len(peak_frames)):
            frame, row = peak_frames[index] + later, peak_rows[index] + higher
            pixel = (
                np.uint64(frame - frames * (frame >= frames)),
                np.uint64(row - rows * (row >= rows)),
            )
            total, spread = total + values[pixel], spread + variance[pixel]
        evidence[move] = total / STEPS / math.sqrt(spread / VARIANCE_STEPS + DOUBT)
    return evidence


@compiled
def fit(
    values: np.ndarray,
    peaks: np.ndarray,
    line: tuple[float, float, float],
    start: float,
    stop: float,
    may_turn: bool,
) -> tuple[float, float, float, float]:
    """Return the tempo, offset and shift of the best line nearby, and the contrast that it sums.

    The line is exact to a fraction of a frame and a row. Each end of the stretch moves for as long
    as that helps, in ever smaller steps.
    """
    tempo, offset, shift = line[0], line[1], round(line[2])
    first, last = tempo * start + offset, tempo * stop + offset
    stretch_peaks = between(peaks, first, last)
    best, step = _total(values, stretch_peaks, first, last, start, stop, shift), FIRST_STEP
    while step > LAST_STEP:
        before = best, start, stop, shift
        for move in range(11):  # The two ends have 3 × 3 moves, and two more go a row down or up.
            early, late = (move // 3 - 1, move % 3 - 1) if move < 9 else (0, 0)
            ends, row = (before[1] + step * early, before[2] + step * late), before[3]
            row += (move == 10) - (move == 9)
            if move != 4 and (may_turn or early == late) and ends[1] > ends[0] + 1:
                total = _total(values, stretch_peaks, first, last, ends[0], ends[1], row)
                if total > best + MIN_GAIN:
                    best, start, stop, shift = total, ends[0], ends[1], row
        step /= 2 if best == before[0] else 1
    below = _total(values, stretch_peaks, first, last, start, stop, shift - 1)
    above = _total(values, stretch_peaks, first, last, start, stop, shift + 1)
    fraction = min(max((above - below) / max(2 * (2 * best - above - below), 1), -0.49), 0.49)
    tempo = (last - first) / (stop - start) if may_turn else tempo
    return tempo, first - tempo * start, shift + fraction, best / STEPS


@compiled
def _total(
    values: np.ndarray,
    peaks: np.ndarray,
    first: float,
    last: float,
    start: float,
    stop: float,
    shift: int,
) -> float:
    """Sum the contrast at the peaks, with song frames `first` and `last` at `start` and `stop`."""
    (frames, rows), stretch, total = values.shape, (stop - start) / (last - first), 0.0
    for peak in peaks:
        frame = start + ((np.int64(peak) >> ROW_BITS) - first) * stretch
        row = (np.int64(peak) & ROW_MASK) + shift
        if 0 <= frame < frames - 1 and 0 <= row < rows:
            earlier, column = np.uint64(frame), np.uint64(row)
            here = values[earlier, column]
            total += here + (frame - earlier) * (values[earlier + np.uint64(1), column] - here)
    return total


@compiled
def best_path(gains: np.ndarray, cost: float) -> np.ndarray:
    """Find by Viterbi's method the line that plays in each frame, or −1 for none.

    `gains` has shape (lines, frames), and the path has shape (frames,). Every start of a line has
    the cost, except the first.
    """
    lines, frames = gains.shape
    # These are the silent states before the first start, and after it.
    waiting, resting = lines, lines + 1
    totals, came_from = np.full(lines + 2, NEVER), np.empty((frames, lines + 2), np.int32)
    totals[waiting] = cost
    for frame in range(frames):
        leader, playing = _argmax(totals), _argmax(totals[:lines])
        entering = totals[leader] - cost
        came_from[frame, waiting] = waiting
        came_from[frame, resting] = resting if totals[resting] >= totals[playing] else playing
        totals[resting] = max(totals[resting], totals[playing])
        for line in range(lines):
            came_from[frame, line] = line if totals[line] > entering else leader
            totals[line] = max(totals[line], entering) + gains[line, frame]
    totals[waiting] = 0
    state, path = len(totals) - 1 - _argmax(totals[::-1]), np.empty(frames, np.int64)
    for frame in range(frames - 1, -1, -1):
        path[frame], state = state if state < lines else -1, came_from[frame, state]
    return path


@compiled
def paint(image: np.ndarray, frames: np.ndarray, rows: np.ndarray, reach: int, value: int) -> None:
    """Set the square about each pixel to `value`, in an image of shape (frames, rows)."""
    for index in range(len(frames)):
        frame, row = frames[index], rows[index]
        image[max(frame - reach, 0) : frame + reach + 1, max(row - reach, 0) : row + reach + 1] = (
            value
        )
