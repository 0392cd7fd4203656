"""AudioSIFT, as the paper improves it, is OpenCV's SIFT on the time-chroma image."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from timechroma.analysis.maxima import within
from timechroma.analysis.patches import unit
from timechroma.analysis.records import make_fingerprints
from timechroma.paper.methods import ON_MAGNITUDES, Recording, method

BLOCK_FRAMES = 2048  # SIFT's pyramid of a whole song would take gigabytes.
MARGIN_FRAMES = 128
MARGIN_ROWS = 32
LEVEL_SECONDS = 4.0
DESCRIPTOR_SPAN = 6  # A descriptor is so many keypoint sizes wide.


@dataclass(frozen=True)
class Tuning:
    """The first two fields turn the image into grey levels. The others are OpenCV's defaults."""

    exponent: float = 1.0
    white_level: float = 12.0
    contrast: float = 0.04
    edge_ratio: float = 10.0
    upright: float = False
    sigma: float = 1.6


# docs/method.md has the command that chose this threshold.
@method(label="AudioSIFT (plain)", reading={"pixel": "energy"}, neighbour_radians=0.125)
def audiosift_plain(recording: Recording) -> np.ndarray:
    """Apply SIFT to the image as it is, with its brightest pixel as white.

    The paper names no other treatment, so this reading lies closest to its text.
    """
    grey = np.round(recording.image * (255 / max(recording.image.max(), 1e-12)))
    return sift_on_grey(grey.astype(np.uint8), recording, Tuning())


@method(label="AudioSIFT (gain control)", reading=ON_MAGNITUDES)
def audiosift(recording: Recording) -> np.ndarray:
    """Run SIFT with OpenCV's default settings."""
    return sift_fingerprints(recording, Tuning())


@method(
    label="AudioSIFT (tuned)",
    reading=ON_MAGNITUDES,
    choices={
        "upright": (0, 1),
        "white_level": (12, 24, 48),
        "exponent": (1, 1.25, 1.5, 2),
        "sigma": (1.6, 2.4, 3.2),
        "edge_ratio": (10, 5, 30),
        "contrast": (0.04, 0.02, 0.07, 0.1),
    },
)
def audiosift_tuned(recording: Recording, **choices: float) -> np.ndarray:
    return sift_fingerprints(recording, Tuning(**choices))


def sift_fingerprints(recording: Recording, tuning: Tuning) -> np.ndarray:
    """Apply SIFT to the image after a gain control, which is our addition."""
    grey = _to_grey(recording.image, recording.settings.frame_seconds, tuning)
    return sift_on_grey(grey, recording, tuning)


def sift_on_grey(grey: np.ndarray, recording: Recording, tuning: Tuning) -> np.ndarray:
    """Return the fingerprints of a recording's 8-bit image, shape (frames, rows)."""
    import cv2

    frame_seconds = recording.settings.frame_seconds
    in_span = within(np.arange(len(grey)) * frame_seconds, recording.span)
    cv2.setNumThreads(1)
    sift = cv2.SIFT.create(
        contrastThreshold=tuning.contrast, edgeThreshold=tuning.edge_ratio, sigma=tuning.sigma
    )
    grey = np.pad(grey, ((0, 0), (MARGIN_ROWS,) * 2), "wrap")
    places, vectors = [np.empty((0, 3))], [np.empty((0, 128), np.float32)]
    for start in range(0, len(grey), BLOCK_FRAMES):
        first = max(0, start - MARGIN_FRAMES)
        block = grey[first : start + BLOCK_FRAMES + MARGIN_FRAMES]
        mask = np.zeros(block.shape, np.uint8)
        wanted_frames = in_span[start : start + BLOCK_FRAMES, None]
        mask[start - first :][:BLOCK_FRAMES, MARGIN_ROWS:-MARGIN_ROWS] = wanted_frames
        if tuning.upright:
            points: Any = list({point.pt: point for point in sift.detect(block, mask)}.values())
            for point in points:
                point.angle = 0
            points, descriptors = sift.compute(block, points) if points else ([], None)
        else:
            points, descriptors = sift.detectAndCompute(block, mask)
        if points:
            places.append(np.array([(first + p.pt[1], p.pt[0], p.size) for p in points]))
            vectors.append(np.asarray(descriptors, np.float32))
    frame, row, size = np.concatenate(places).T
    return make_fingerprints(
        time=frame * frame_seconds,
        row=row - MARGIN_ROWS,
        scale=size * DESCRIPTOR_SPAN * frame_seconds,
        vector=unit(np.concatenate(vectors)),
    )


def _to_grey(image: np.ndarray, frame_seconds: float, tuning: Tuning) -> np.ndarray:
    """Turn an image, shape (frames, rows), into 8-bit pixels relative to the local level.

    Quiet passages then get keypoints too.
    """
    from scipy.ndimage import uniform_filter1d

    pixels = image**tuning.exponent
    level = uniform_filter1d(pixels.mean(axis=1), max(1, round(LEVEL_SECONDS / frame_seconds)))
    relative = pixels / (tuning.white_level * np.maximum(level, 1e-12))[:, None]
    return (255 * np.tanh(relative)).astype(np.uint8)
