"""What gives stored descriptors their meaning: settings, projection and quantisers.

Every library carries the model that it was written with. `./run train` makes one.
"""

import io
import json
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path

import numpy as np

from timechroma.analysis.settings import ImageSettings

CENTROID_STEPS = 200  # centroids lie within ±0.6 and are stored as bytes


@dataclass(frozen=True, kw_only=True)
class DetectorSettings(ImageSettings):
    """The paper's filters, not folded, and the one patch that describes each point."""

    fft_padding: int = 2  # more places low pitches more exactly, and slows the image down
    tilt: float = 0.125  # magnitudes times frequency to this power; more favours noisier highs
    exponent: float = 0.5  # pixels are magnitudes to this power; lower resists EQ, not noise
    points_per_second: int = 12  # more find shorter and fainter copies, and take more disk
    peak_frames: int = 8  # a maximum's reach in time; wider gives fewer, steadier points
    peak_rows: int = 9  # the same in pitch
    patch_frames: int = 61  # a patch's width; wider tells songs apart, and blurs a copy's ends
    patch_rows: int = 96  # its height; higher tells songs apart, and suffers more from EQ
    time_coefficients: int = 12  # its detail in time; more need a more exact tempo
    pitch_coefficients: int = 16  # its detail in pitch; more need a more exact shift


@dataclass(frozen=True, eq=False)
class Model:
    settings: DetectorSettings
    projection: np.ndarray  # (DCT coefficients, dimensions)
    centre: np.ndarray  # (dimensions,)
    centroids: np.ndarray  # (lists, dimensions), of the index's inverted lists
    codebook: np.ndarray  # (dimensions / 2, 16, 2), of its product quantiser

    def to_bytes(self) -> bytes:
        buffer = io.BytesIO()
        np.savez(
            buffer,
            settings=np.array(json.dumps(asdict(self.settings))),
            projection=self.projection.astype(np.float32),
            centre=self.centre.astype(np.float32),
            centroids=np.round(self.centroids * CENTROID_STEPS).clip(-127, 127).astype(np.int8),
            codebook=self.codebook.astype(np.float32),
        )
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes) -> "Model":
        with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
            return cls(
                DetectorSettings(**json.loads(str(arrays["settings"]))),
                arrays["projection"],
                arrays["centre"],
                arrays["centroids"] / np.float32(CENTROID_STEPS),
                arrays["codebook"],
            )


@cache
def default_model() -> Model:
    return Model.from_bytes(Path(__file__).with_suffix(".npz").read_bytes())
