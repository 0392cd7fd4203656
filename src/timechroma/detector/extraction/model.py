"""The model gives stored descriptors their meaning. It holds settings, projection and quantisers.

Every library carries the model that it was written with. `./run train` makes one.
"""

import io
import json
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path

import numpy as np

from timechroma.analysis.settings import ImageSettings

CENTROID_STEPS = 200  # Centroids lie within ±0.6, and are stored as bytes.


@dataclass(frozen=True, kw_only=True)
class DetectorSettings(ImageSettings):
    """The detector uses the paper's filters without folding, and one patch for each point."""

    fft_padding: int = 2  # More padding places low pitches more exactly, and slows the image down.
    pixel: str = "magnitude"  # Stored models record this, and `image_chunks` starts from it.
    # Magnitudes are multiplied by frequency to this power. More favours the noisier highs.
    tilt: float = 0.125
    exponent: float = 0.5  # Pixels are magnitudes to this power. Lower resists EQ, not noise.
    points_per_second: int = 12  # More find shorter and fainter copies, and take more disk.
    peak_frames: int = 8  # A maximum reaches this far in time. Wider gives fewer, steadier points.
    peak_rows: int = 9  # A maximum reaches this far in pitch.
    patch_frames: int = 61  # A wider patch tells songs apart, and blurs a copy's ends.
    patch_rows: int = 96  # A higher patch tells songs apart, and suffers more from EQ.
    time_coefficients: int = 12  # More detail in time needs a more exact tempo.
    pitch_coefficients: int = 16  # More detail in pitch needs a more exact shift.


@dataclass(frozen=True, eq=False)
class Model:
    """A model turns patches into descriptors, and quantises those for the index.

    `projection` has shape (DCT coefficients, dimensions), and `centre` has shape (dimensions,). The
    `centroids` of the index's inverted lists have shape (lists, dimensions), and the `codebook` of
    its product quantiser has shape (dimensions / 2, 16, 2).
    """

    settings: DetectorSettings
    projection: np.ndarray
    centre: np.ndarray
    centroids: np.ndarray
    codebook: np.ndarray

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
