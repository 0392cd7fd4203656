"""The search's inner loops. `values` and `variance` are those of a Contrast, in its whole steps.

`peaks` are a song's, as stored: frame × 2^ROW_BITS + row, ascending.
"""

import math

import numpy as np

from timechroma.common.compiling import compiled
from timechroma.detector.extraction.features import ROW_BITS

ROW_MASK = (1 << ROW_BITS) - 1
STEPS, VARIANCE_STEPS = 12, 48  # of a stored byte, for a contrast or a variance of 1
DOUBT = 4  # added to every variance, so that a few peaks prove nothing
SPARE = 32  # lags by which the peaks that are added at once may differ
LANES = 8  # peaks that are added as bytes at once
COARSE_BITS, COARSE_LIMIT = 2, 15  # so that the sum of LANES values fits a byte
FIRST_STEP, LAST_STEP = 2.0, 0.2  # frames, by which a line's ends are moved
LEAST_GAIN = 0.5  # steps of contrast, for which they are moved
NEVER = -1e9


@compiled
def between(peaks: np.ndarray, one: float, other: float) -> np.ndarray:
    """The peaks between two frames of the song, given in either order."""
    first, last = math.ceil(min(one, other)), math.floor(max(one, other)) + 1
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
    """For each song: how far its best lag stands out among all its lags, and that lag."""
    best = np.zeros((len(bounds) - 1, 2))
    for song in range(len(best)):
        sums = lag_sums(columns, peaks[bounds[song] : bounds[song + 1]])
        squares, top = np.float32(0), np.int32(0)
        for index in range(np.uint64(len(sums))):
            squares += np.float32(sums[index]) * np.float32(sums[index])
            top = max(top, np.int32((np.int32(sums[index]) << 16) + (np.int32(index) >> 6)))
        first = (top & 0xFFFF) << 6  # the best sum carries the number of its run of 64 lags
        lag = first + _argmax(sums[first : first + 64])
        best[song, 0], best[song, 1] = sums[lag] / math.sqrt(squares / len(sums) + 1), lag
    return best


@compiled
def lag_sums(columns: np.ndarray, peaks: np.ndarray) -> np.ndarray:
    """The contrast at the peaks, summed for every second lag.

    `columns` is what `as_columns` gives. Eight peaks are added as bytes before they are stored,
    which is several times as fast as one by one.
    """
    rows, width = columns.shape[1] - 1, columns.shape[2]
    last = np.int64(peaks[-1]) >> ROW_BITS + 1 if len(peaks) else 0
    flat, sums = columns.ravel(), np.zeros(last + width, np.int16)
    for peak in range(0, len(peaks), LANES):
        first = min(np.int64(peaks[peak]) >> ROW_BITS + 1 & -LANES, last)

        def source(slot: int) -> np.uint64:
            """Where a peak's column begins; that of an empty row if it is too late, or damaged."""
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
            one = np.int8(flat[a + n] + flat[b + n] + flat[c + n] + flat[d + n])
            other = np.int8(flat[e + n] + flat[f + n] + flat[g + n] + flat[h + n])
            sums[np.uint64(first) + n] += np.int8(one + other)
    return sums


def as_columns(values: np.ndarray) -> tuple[np.ndarray, int]:
    """A window's even and odd frames, backwards in time, in coarse steps and with empty rims.

    Sum n puts the song's frame 2 × n less the second result at the window's first frame.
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
    lines: np.ndarray,
    factors: np.ndarray,
) -> None:
    """Move each candidate to the best of its neighbours, and fill in its evidence.

    `bounds` has each one's range of `peaks`. Its neighbours have the tempo times each factor, and
    lie up to a frame and a row away.
    """
    (frames, rows), flat, spreads = values.shape, values.ravel(), variance.ravel()
    pixels, one, two = np.empty(0, np.uint32), np.uint64(1), np.uint64(2)
    for number in range(len(lines)):
        line = lines[number]
        at, song_frame, tempo, shift = line.frame, line.song_frame, line.tempo, line.shift
        own = between(
            peaks[bounds[number, 0] : bounds[number, 1]],
            song_frame - tempo * min(line.reach, at),
            song_frame + tempo * min(line.reach, frames - at),
        )
        if len(pixels) < len(own):
            pixels = np.empty(2 * len(own), np.uint32)
        line.evidence = scale = 0.0
        for factor in factors:
            stretch = 1 / (tempo * factor)
            count, origin = 0, at - song_frame * stretch + 0.5
            for peak in own:
                frame = int(origin + (np.int64(peak) >> ROW_BITS) * stretch)
                row = (np.int64(peak) & ROW_MASK) + shift
                pixels[np.uint64(count)] = (frame - 1) * rows + row - 1  # the first of 3 × 3
                count += (frame > 0) & (frame < frames - 1) & (row > 0) & (row < rows - 1)
            if not scale:  # the variance is smooth, so one factor's serves for all
                spread = 0
                for pixel in pixels[:count]:
                    spread += spreads[pixel + np.uint64(rows + 1)]
                scale = 1 / (STEPS * math.sqrt(spread / VARIANCE_STEPS + DOUBT))
            for later in range(3):
                below = level = above = 0  # plain numbers stay in registers
                for pixel in pixels[:count]:
                    first = pixel + np.uint64(later * rows)
                    below += flat[first]
                    level += flat[first + one]
                    above += flat[first + two]
                best = max(level, max(below, above))
                if best * scale > line.evidence:
                    line.evidence, line.frame = best * scale, at + later - 1
                    line.tempo = tempo * factor
                    line.shift = shift if best == level else shift + np.sign(above - below)


@compiled
def sample(
    values: np.ndarray,
    variance: np.ndarray,
    peaks: np.ndarray,
    line: tuple[float, float, float],
    start: float,
    stop: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The frames, rows, contrast and variance at which a line puts the peaks of a stretch."""
    (tempo, offset, shift), (frames, rows) = line, values.shape
    own = between(peaks, tempo * (start - 0.49) + offset, tempo * (stop + 0.49) + offset)
    at_frames, at_rows = np.empty(len(own), np.intp), np.empty(len(own), np.intp)
    heights, spreads, count = np.empty(len(own)), np.empty(len(own)), 0
    for index in range(len(own)):
        peak = np.int64(own[index if tempo > 0 else len(own) - 1 - index])
        frame = math.floor(((peak >> ROW_BITS) - offset) / tempo + 0.5)
        row = (peak & ROW_MASK) + round(shift)
        if 0 <= frame < frames and 0 <= row < rows:
            at_frames[count], at_rows[count] = frame, row
            heights[count] = values[frame, row] / STEPS
            spreads[count] = variance[frame, row] / VARIANCE_STEPS
            count += 1
    return at_frames[:count], at_rows[:count], heights[:count], spreads[:count]


@compiled
def beside(
    values: np.ndarray,
    variance: np.ndarray,
    at_frames: np.ndarray,
    at_rows: np.ndarray,
    moves: np.ndarray,
) -> np.ndarray:
    """The evidence of the same peaks, moved by each pair of frames and rows. They wrap round."""
    (frames, rows), evidence = values.shape, np.empty(len(moves))
    for move in range(len(moves)):
        later, higher, total, spread = moves[move, 0] % frames, moves[move, 1] % rows, 0, 0
        for index in range(len(at_frames)):
            frame, row = at_frames[index] + later, at_rows[index] + higher
            at = (
                np.uint64(frame - frames * (frame >= frames)),
                np.uint64(row - rows * (row >= rows)),
            )
            total, spread = total + values[at], spread + variance[at]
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
    """The best line nearby, to a fraction of a frame and a row, and the contrast that it sums.

    Each end of the stretch moves for as long as that helps, in ever smaller steps.
    """
    tempo, offset, shift = line[0], line[1], round(line[2])
    first, last = tempo * start + offset, tempo * stop + offset
    own = between(peaks, first, last)
    best, step = _total(values, own, first, last, start, stop, shift), FIRST_STEP
    while step > LAST_STEP:
        before = best, start, stop, shift
        for move in range(11):  # 3 × 3 for the two ends, and a row down or up
            early, late = (move // 3 - 1, move % 3 - 1) if move < 9 else (0, 0)
            ends, row = (before[1] + step * early, before[2] + step * late), before[3]
            row += (move == 10) - (move == 9)
            if move != 4 and (may_turn or early == late) and ends[1] > ends[0] + 1:
                total = _total(values, own, first, last, ends[0], ends[1], row)
                if total > best + LEAST_GAIN:
                    best, start, stop, shift = total, ends[0], ends[1], row
        step /= 2 if best == before[0] else 1
    below = _total(values, own, first, last, start, stop, shift - 1)
    above = _total(values, own, first, last, start, stop, shift + 1)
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
    """The contrast at the peaks, if the song's `first` and `last` frames lie at these two."""
    (frames, rows), stretch, total = values.shape, (stop - start) / (last - first), 0.0
    for peak in peaks:
        at = start + ((np.int64(peak) >> ROW_BITS) - first) * stretch
        row = (np.int64(peak) & ROW_MASK) + shift
        if 0 <= at < frames - 1 and 0 <= row < rows:
            earlier, column = np.uint64(at), np.uint64(row)
            here = values[earlier, column]
            total += here + (at - earlier) * (values[earlier + np.uint64(1), column] - here)
    return total


@compiled
def best_path(gains: np.ndarray, cost: float) -> np.ndarray:
    """Viterbi: the line that plays in each frame, or −1 for none. `gains` is (lines, frames).

    Every start of a line has the cost, except the first.
    """
    lines, frames = gains.shape
    waiting, resting = lines, lines + 1  # before the first start, and after it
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
    """Set the square about each pixel."""
    for index in range(len(frames)):
        frame, row = frames[index], rows[index]
        image[max(frame - reach, 0) : frame + reach + 1, max(row - reach, 0) : row + reach + 1] = (
            value
        )
