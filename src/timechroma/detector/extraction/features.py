"""This module finds points and describes them: a song's at its own tempo, a query's at any."""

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
ROW_BITS = 10  # A stored place has this many bits for its row. This is part of the library format.
CODE_STEP = 0.335  # This is the best step for 16 equal levels on a unit normal distribution.
# The two levels of each byte are held as one number, so that a single look-up fetches both.
LEVEL_PAIRS = (np.c_[divmod(np.arange(256), 16)] - 7.5).astype(np.float32).view(np.int64).ravel()


class Features(NamedTuple):
    """Features are a song as it is stored, with its points in time order.

    `places` is uint32 with shape (points,), and a place is frame × 2^ROW_BITS + row. `codes` is
    uint8 with shape (points, dimensions / 2), and has two 4-bit values in a byte. `levels` is
    float16 with shape (points,), and holds each maximum's height in decibels. `stored_peaks` holds
    the places of the peaks, with shape (peaks,). A song stored in format 1 has none.
    """

    places: np.ndarray
    codes: np.ndarray
    levels: np.ndarray
    seconds: float
    stored_peaks: np.ndarray | None = None

    @property
    def frames(self) -> np.ndarray:
        """These are the points' frames, shape (points,)."""
        return split(self.places)[0]

    @property
    def rows(self) -> np.ndarray:
        """These are the points' rows in the image, shape (points,)."""
        return split(self.places)[1]

    def points_between(self, frame: float, other_frame: float) -> np.ndarray:
        """Return the indices of the points between two frames, given in either order.

        The result has shape (indices,).
        """
        ends = np.clip(np.ceil(sorted((frame, other_frame + 1e-6))), 0, (1 << 32 - ROW_BITS) - 1)
        return np.arange(*np.searchsorted(self.places, ends.astype(np.uint32) << ROW_BITS))

    @property
    def peaks(self) -> np.ndarray:
        """These are the places of the peaks, or those of the points if no peaks are stored.

        The result has shape (peaks,).
        """
        return self.places if self.stored_peaks is None else self.stored_peaks


def song_features(
    audio: Iterable[np.ndarray], model: Model, *, block_frames: int = BLOCK_FRAMES
) -> Features:
    """Extract a song's features from mono audio at the model's rate.

    The audio comes in arrays of shape (samples,), which may have any length.
    """
    settings = model.settings
    samples = 0

    def counted(block: np.ndarray) -> np.ndarray:
        """Count a block of shape (samples,), and pass it on."""
        nonlocal samples
        samples += len(block)
        return block

    places, codes, levels, changes, varieties, peak_places = [], [], [], [], [], []
    for block in blocks(
        image_chunks(map(counted, audio), settings), margin(settings), block_frames
    ):
        frames, rows = strongest(block, settings)
        patches = coefficients(block.pixels, frames, rows, np.ones(1), settings)[:, 0]
        places.append(((frames + block.origin) << ROW_BITS | rows).astype(np.uint32))
        codes.append(encode(describe(patches, model)))
        levels.append(decibels(block.pixels[frames, rows], settings).astype(np.float16))
        peak_frames, peak_rows = peaks.choose(block, settings)
        peak_places.append((peak_frames << ROW_BITS | peak_rows).astype(np.uint32))
        changes.append(sameness.change(patches, settings))
        is_sampled = (frames + block.origin + rows) % sameness.EVERY == 0
        varieties.append(sameness.variety(patches[is_sampled], settings))
    is_kept = sameness.worth_keeping(np.concatenate(changes), np.concatenate(varieties))
    place, code, level = (np.concatenate(column)[is_kept] for column in (places, codes, levels))
    near_peaks = _peaks_near_points(
        np.concatenate(peak_places), place, round(RANK_SECONDS / settings.frame_seconds)
    )
    return Features(place, code, level, samples / settings.sample_rate, near_peaks)


def split(places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Split stored places into their frames and their rows, each in the shape of `places`."""
    return (places >> ROW_BITS).astype(np.intp), (places & (1 << ROW_BITS) - 1).astype(np.intp)


def _peaks_near_points(peak_places: np.ndarray, point_places: np.ndarray, reach: int) -> np.ndarray:
    """Keep the peaks within `reach` frames of a point. Silence, hiss and steady sound have none.

    All three arrays hold places, with shape (peaks,) or (points,).
    """
    frames, peak_frames = split(point_places)[0], split(peak_places)[0]
    return peak_places[
        np.searchsorted(frames, peak_frames - reach) < np.searchsorted(frames, peak_frames + reach)
    ]


def margin(settings: DetectorSettings) -> int:
    """Return the frames that a block needs on each side, to rank and for a patch at half tempo."""
    ranking = round(RANK_SECONDS / settings.frame_seconds) + settings.peak_frames
    return max(ranking, settings.patch_frames) + 2


def strongest(block: Block, settings: DetectorSettings) -> tuple[np.ndarray, np.ndarray]:
    """Return the frames in `block.pixels` and the rows of a song's points, each shape (points,)."""
    frames, rows, rank = ranked_maxima(block, settings, settings.peak_frames)
    return frames[rank < settings.points_per_second], rows[rank < settings.points_per_second]


def ranked_maxima(
    block: Block, settings: DetectorSettings, peak_frames: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the frames, rows and ranks of a block's maxima, each with shape (maxima,).

    The rank says how many maxima a second are stronger. A maximum is ranked among its neighbours in
    time, so it does not matter where a file starts.
    """
    frames, rows = local_maxima(
        block.pixels, frame_radius=peak_frames, row_radius=settings.peak_rows, wrap=False
    )
    in_block = slice(*np.searchsorted(frames + block.origin, [block.start, block.stop]))
    reach = round(RANK_SECONDS / settings.frame_seconds)
    first = np.searchsorted(frames, frames[in_block] - reach)
    count = np.searchsorted(frames, frames[in_block] + reach, "right") - first
    width, heights = count.max(initial=1), block.pixels[frames, rows]
    near = sliding_window_view(np.pad(heights, (0, width)), width)[first]
    stronger = (near > heights[in_block, None]) & (np.arange(width) < count[:, None])
    return frames[in_block], rows[in_block], stronger.sum(axis=1) / (2 * RANK_SECONDS)


def coefficients(
    pixels: np.ndarray,
    frames: np.ndarray,
    rows: np.ndarray,
    tempos: np.ndarray,
    settings: DetectorSettings,
) -> np.ndarray:
    """Return the DCT of each point's patch, as it would be after each change of tempo.

    `pixels` has shape (frames, pitches), and `frames` and `rows` have shape (points,). The result
    has shape (points, tempos, coefficients).
    """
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
    """Return the DCT basis of each width in frames, shape (widths, orders, frames)."""
    return centred_basis(np.array(widths), orders)


def describe(patches: np.ndarray, model: Model) -> np.ndarray:
    """Project DCTs of shape (..., coefficients) to unit descriptors of shape (..., dimensions)."""
    flat = patches.reshape(-1, patches.shape[-1])
    # Scaling after the projection has a third as many numbers to scale.
    projected = flat @ model.projection
    projected /= np.maximum(np.sqrt(np.einsum("pi,pi->p", flat, flat)), 1e-18)[:, None]
    projected -= model.centre
    return unit(projected).reshape(*patches.shape[:-1], len(model.centre))


def decibels(pixels: np.ndarray, settings: DetectorSettings) -> np.ndarray:
    """Convert pixels of any shape to levels in decibels."""
    return 20 / settings.exponent * np.log10(np.maximum(pixels, 1e-12))


def encode(descriptors: np.ndarray) -> np.ndarray:
    """Quantise descriptors of shape (points, dimensions) to 4 bits, with two values in a byte."""
    scaled = descriptors * (descriptors.shape[1] ** 0.5 / CODE_STEP)
    levels = np.clip(np.floor(scaled) + 8, 0, 15).astype(np.uint8)
    return levels[:, 0::2] << 4 | levels[:, 1::2]


def decode(codes: np.ndarray) -> np.ndarray:
    """Turn codes of shape (points, dimensions / 2) into unit descriptors, (points, dimensions)."""
    return unit(dequantise(codes))


def dequantise(codes: np.ndarray) -> np.ndarray:
    """Decode to shape (points, dimensions), without scaling the descriptors to unit length."""
    return LEVEL_PAIRS.take(codes).view(np.float32)
