"""Points and descriptors: a song's at its own tempo, a query's at any."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from timechroma.analysis.maxima import local_maxima
from timechroma.analysis.patches import centred_basis, patch_coefficients, unit, whole_basis
from timechroma.detector.extraction import peaks, sameness
from timechroma.detector.extraction.image import BLOCK_FRAMES, Block, blocks, image_chunks, mirrored
from timechroma.detector.extraction.model import DetectorSettings, Model

# A maximum competes with those within this time. Longer leaves quiet passages without points.
RANK_SECONDS = 1.0
ROW_BITS = 10  # of a stored place; part of the library format
CODE_STEP = 0.335  # the best step for 16 equal levels on a unit normal
# The two levels in each byte, as one number, so that a single look-up fetches both.
LEVEL_PAIRS = (np.c_[divmod(np.arange(256), 16)] - 7.5).astype(np.float32).view(np.int64).ravel()


class Features(NamedTuple):
    """A song as it is stored. Points are in time order."""

    places: np.ndarray  # uint32 (points,): frame × 2^ROW_BITS + row
    codes: np.ndarray  # uint8 (points, dimensions / 2): two 4-bit values a byte
    levels: np.ndarray  # float16 (points,): the maximum's height in decibels
    seconds: float
    own_peaks: np.ndarray | None = None  # places, as above; a song stored in format 1 has none

    @property
    def frames(self) -> np.ndarray:
        return split(self.places)[0]

    @property
    def rows(self) -> np.ndarray:
        return split(self.places)[1]

    def points_between(self, one: float, other: float) -> np.ndarray:
        """The numbers of the points between two frames, given in either order."""
        ends = np.clip(np.ceil(sorted((one, other + 1e-6))), 0, (1 << 32 - ROW_BITS) - 1)
        return np.arange(*np.searchsorted(self.places, ends.astype(np.uint32) << ROW_BITS))

    @property
    def peaks(self) -> np.ndarray:
        """Where there are none, the points stand in."""
        return self.places if self.own_peaks is None else self.own_peaks


def song_features(
    audio: Iterable[np.ndarray], model: Model, *, block_frames: int = BLOCK_FRAMES
) -> Features:
    """The features of mono samples at the model's rate, given in blocks of any length."""
    settings = model.settings
    samples = 0

    def counted(block: np.ndarray) -> np.ndarray:
        nonlocal samples
        samples += len(block)
        return block

    places, codes, levels, changes, varieties, found_peaks = [], [], [], [], [], []
    for block in blocks(
        image_chunks(map(counted, audio), settings), margin(settings), block_frames
    ):
        frames, rows = strongest(block, settings)
        patches = coefficients(block.pixels, frames, rows, np.ones(1), settings)[:, 0]
        places.append(((frames + block.origin) << ROW_BITS | rows).astype(np.uint32))
        codes.append(encode(describe(patches, model)))
        levels.append(decibels(block.pixels[frames, rows], settings).astype(np.float16))
        peak_frames, peak_rows = peaks.choose(block, settings)
        found_peaks.append((peak_frames << ROW_BITS | peak_rows).astype(np.uint32))
        changes.append(sameness.change(patches, settings))
        sampled = (frames + block.origin + rows) % sameness.EVERY == 0
        varieties.append(sameness.variety(patches[sampled], settings))
    kept = sameness.worth_keeping(np.concatenate(changes), np.concatenate(varieties))
    place, code, level = (np.concatenate(column)[kept] for column in (places, codes, levels))
    near = _near(np.concatenate(found_peaks), place, round(RANK_SECONDS / settings.frame_seconds))
    return Features(place, code, level, samples / settings.sample_rate, near)


def split(places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The frames and the rows of stored places."""
    return (places >> ROW_BITS).astype(np.intp), (places & (1 << ROW_BITS) - 1).astype(np.intp)


def _near(found_peaks: np.ndarray, points: np.ndarray, reach: int) -> np.ndarray:
    """The peaks that have a point within reach. Silence, hiss and steady sound have none."""
    frames, at = split(points)[0], split(found_peaks)[0]
    return found_peaks[np.searchsorted(frames, at - reach) < np.searchsorted(frames, at + reach)]


def margin(settings: DetectorSettings) -> int:
    """Frames that a block needs on each side, for ranking and for a patch at half the tempo."""
    ranking = round(RANK_SECONDS / settings.frame_seconds) + settings.peak_frames
    return max(ranking, settings.patch_frames) + 2


def strongest(block: Block, settings: DetectorSettings) -> tuple[np.ndarray, np.ndarray]:
    """A song's points in a block: their frames in `block.pixels`, and their rows."""
    frames, rows, rank = ranked_maxima(block, settings, settings.peak_frames)
    return frames[rank < settings.points_per_second], rows[rank < settings.points_per_second]


def ranked_maxima(
    block: Block, settings: DetectorSettings, peak_frames: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A block's maxima, and how many a second are stronger.

    A maximum is ranked among its neighbours in time, so it does not matter where a file starts.
    """
    frames, rows = local_maxima(
        block.pixels, frame_radius=peak_frames, row_radius=settings.peak_rows, wrap=False
    )
    own = slice(*np.searchsorted(frames + block.origin, [block.start, block.stop]))
    reach = round(RANK_SECONDS / settings.frame_seconds)
    first = np.searchsorted(frames, frames[own] - reach)
    count = np.searchsorted(frames, frames[own] + reach, "right") - first
    width, heights = count.max(initial=1), block.pixels[frames, rows]
    near = sliding_window_view(np.pad(heights, (0, width)), width)[first]
    stronger = (near > heights[own, None]) & (np.arange(width) < count[:, None])
    return frames[own], rows[own], stronger.sum(axis=1) / (2 * RANK_SECONDS)


def coefficients(
    pixels: np.ndarray,
    frames: np.ndarray,
    rows: np.ndarray,
    tempos: np.ndarray,
    settings: DetectorSettings,
) -> np.ndarray:
    """Each point's patch as it would be after each tempo change, shape (points, tempos, DCT)."""
    time_basis = _time_basis(tuple(settings.patch_frames / tempos), settings.time_coefficients)
    reach = time_basis.shape[2] // 2
    if len(frames) and (frames.min() < reach or frames.max() + reach >= len(pixels)):
        pixels = pixels[mirrored(np.arange(-reach, len(pixels) + reach), len(pixels))]
        frames = frames + reach
    chunks = patch_coefficients(
        pixels,
        frames,
        rows,
        time_basis=time_basis,
        row_basis=whole_basis(settings.patch_rows, settings.pitch_coefficients),
        wrap=False,
    )
    return np.concatenate(list(chunks))


@lru_cache(maxsize=16)
def _time_basis(widths: tuple[float, ...], orders: int) -> np.ndarray:
    return centred_basis(np.array(widths), orders)


def describe(patches: np.ndarray, model: Model) -> np.ndarray:
    """Unit descriptors, shape (..., dimensions), of DCT coefficients."""
    flat = patches.reshape(-1, patches.shape[-1])
    # Scaling after the projection has a third as many numbers to scale.
    projected = flat @ model.projection
    projected /= np.maximum(np.sqrt(np.einsum("pi,pi->p", flat, flat)), 1e-18)[:, None]
    projected -= model.centre
    return unit(projected).reshape(*patches.shape[:-1], len(model.centre))


def decibels(pixels: np.ndarray, settings: DetectorSettings) -> np.ndarray:
    return 20 / settings.exponent * np.log10(np.maximum(pixels, 1e-12))


def encode(descriptors: np.ndarray) -> np.ndarray:
    scaled = descriptors * (descriptors.shape[1] ** 0.5 / CODE_STEP)
    levels = np.clip(np.floor(scaled) + 8, 0, 15).astype(np.uint8)
    return levels[:, 0::2] << 4 | levels[:, 1::2]


def decode(codes: np.ndarray) -> np.ndarray:
    return unit(levels_of(codes))


def levels_of(codes: np.ndarray) -> np.ndarray:
    """The descriptors before they are scaled to unit length."""
    return LEVEL_PAIRS.take(codes).view(np.float32)
