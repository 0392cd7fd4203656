"""Check the arrays that the public functions are given.

Two images with other pixels, another f0 or another hop have shapes that agree, so a shape cannot
show a mix-up. The public functions therefore return arrays that remember their settings. A plain
array, such as one from `numpy.load`, remembers nothing, and only its shape and values are checked.
"""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from timechroma.analysis.settings import FingerprintSettings, ImageSettings
from timechroma.errors import SettingsError

# These settings give the numbers of each kind of array their meaning. The others, such as the
# radius of a maximum or the scales, may change while an image or a dictionary is kept.
IMAGE_KEYS = tuple(field.name for field in fields(ImageSettings))
VECTOR_KEYS = (
    *IMAGE_KEYS,
    "patch_octaves",
    "time_coefficients",
    "chroma_coefficients",
    "dct_orders",
)
DICTIONARY_KEYS = (*VECTOR_KEYS, "patterns", "pattern_seconds", "clustered")


class ArrayWithSettings(np.ndarray):
    """This array remembers the settings that it was made with.

    Slices, copies and pickles keep them. Arithmetic changes what the numbers mean, so it gives a
    plain array, as does taking one field of the records.
    """

    settings: ImageSettings | None = None

    def __array_finalize__(self, source: Any) -> None:
        self.settings = settings_of(source)

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return array[()] if return_scalar else np.asarray(array)

    def __getitem__(self, key: Any) -> Any:
        return np.asarray(self)[key] if isinstance(key, str) else super().__getitem__(key)

    def __reduce_ex__(self, protocol: Any) -> Any:
        return with_settings, (np.asarray(self), self.settings)

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def with_settings(array: np.ndarray, settings: ImageSettings | None) -> np.ndarray:
    """Return a view of an array, of any shape, that remembers `settings`."""
    view = array.view(ArrayWithSettings)
    view.settings = settings
    return view


def settings_of(array: object) -> ImageSettings | None:
    """Return the settings that an array was made with, or None for a plain array."""
    return array.settings if isinstance(array, ArrayWithSettings) else None


def check_made_with(
    array: object,
    settings: ImageSettings | None,
    keys: Sequence[str],
    name: str,
    other: str = "this call has",
) -> None:
    """Refuse an array that remembers other values of `keys` than `settings` has."""
    made_with = settings_of(array)
    if made_with is None or settings is None:
        return
    if changed := [key for key in keys if getattr(made_with, key) != getattr(settings, key)]:
        before, now = (
            ", ".join(f"{key}={getattr(side, key)!r}" for key in changed)
            for side in (made_with, settings)
        )
        raise SettingsError(
            f"{name}: made with {before}, but {other} {now}; pass the same settings to every step"
        )


def checked_image(image: np.ndarray, settings: ImageSettings) -> np.ndarray:
    """Return an image as a plain array of shape (frames, rows), or say what is wrong with it."""
    check_made_with(image, settings, IMAGE_KEYS, "image")
    pixels, rows = _matrix(image, "image", f"(frames, {settings.rows})"), settings.rows
    # Only the order in memory shows that a square image was transposed.
    is_turned = settings_of(image) is not None and pixels.flags.fnc
    if len(pixels) == rows and (pixels.shape[1] != rows or is_turned):
        raise SettingsError(
            f"image of shape {pixels.shape}: it seems transposed, because time must be the first "
            f"axis, as in (frames, {rows}); pass image.T"
        )
    if pixels.shape[1] != rows:
        raise SettingsError(
            f"image of shape {pixels.shape}: expected (frames, {rows}), from pitches_per_octave="
            f"{settings.pitches_per_octave} and octaves={settings.octaves}; pass the image as "
            "the first argument, with the settings that it was made with"
        )
    return pixels


def checked_dictionary(dictionary: np.ndarray, settings: FingerprintSettings) -> np.ndarray:
    """Return a dictionary as a plain array of shape (patterns, length), or say what is wrong."""
    check_made_with(dictionary, settings, DICTIONARY_KEYS, "dictionary")
    length = settings.time_coefficients * settings.chroma_coefficients - (settings.first_order == 0)
    patterns = _matrix(dictionary, "dictionary", f"(patterns, {length})")
    if patterns.shape[1] != length:
        raise SettingsError(
            f"dictionary of shape {patterns.shape}: expected (patterns, {length}), from "
            "time_coefficients, chroma_coefficients and dct_orders; pass the settings that it was "
            "learned with"
        )
    return patterns


def check_comparable(reference: np.ndarray, query: np.ndarray, name: str = "reference") -> None:
    """Refuse two sets of fingerprints, each of shape (points,), that cannot be compared."""
    for side, points in ((name, reference), ("query", query)):
        is_records = isinstance(points, np.ndarray) and "vector" in (points.dtype.names or ())
        if not is_records or points["vector"].ndim != 2:
            raise SettingsError(
                f"{side}: expected fingerprints of shape (points,), as `fingerprint` and "
                "`make_fingerprints` return them"
            )
    check_made_with(reference, settings_of(query), VECTOR_KEYS, name, "the query has")
    length, query_length = reference["vector"].shape[1], query["vector"].shape[1]
    if length != query_length:
        raise SettingsError(
            f"{name}: its vectors have length {length}, but the query's have {query_length}; "
            "make both with the same method and settings"
        )


def _matrix(array: np.ndarray, name: str, shape: str) -> np.ndarray:
    """Return a plain array with two axes, at least one value, and only finite real numbers."""
    matrix = np.asarray(array)
    if matrix.dtype.kind not in "fiu":
        raise SettingsError(f"{name} of dtype {matrix.dtype}: expected real numbers")
    if matrix.ndim != 2:
        raise SettingsError(f"{name} of shape {matrix.shape}: expected {shape}")
    if not matrix.size:
        raise SettingsError(f"{name} of shape {matrix.shape}: it is empty")
    if not np.isfinite(matrix).all():
        raise SettingsError(f"{name}: it holds NaN or infinite values")
    return matrix
