"""Brings arrays of any dtype and stride to the one layout that the native side reads."""

from __future__ import annotations

import os
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import SceneError

Path = str | os.PathLike[str]
Floats = NDArray[np.float32]
Matrix = NDArray[np.float64]


def numeric(name: str, values: ArrayLike) -> NDArray[Any]:
    """An array of real numbers."""
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise SceneError(f"{name} must be an array of numbers: {error}") from None
    if array.dtype.kind not in "biuf":
        raise SceneError(f"{name} must be an array of numbers, not of {array.dtype}")
    return array


def rows(name: str, values: ArrayLike, *widths: int) -> NDArray[Any]:
    """An array with one row of any of these widths for each thing."""
    array = numeric(name, values)
    if array.shape == (0,):
        return array.reshape(0, widths[0])
    if array.ndim != 2 or array.shape[1] not in widths:
        shapes = " or ".join(f"(n, {width})" for width in widths)
        raise SceneError(f"{name} must have the shape {shapes}, not {array.shape}")
    return array


def floats(array: NDArray[Any]) -> bytes:
    """32-bit floats in C order. What is too large becomes infinite, which the native side refuses."""
    with np.errstate(over="ignore"):
        return array.astype(np.float32, copy=False).tobytes()


def fractions(name: str, array: NDArray[Any]) -> Floats:
    """Levels as numbers from 0 to 1. Integers run to 255, but uint16 to 65535; floats and bools stay as they are."""
    if array.dtype.kind in "bf":
        return array.astype(np.float32)
    top = 65535 if (array.dtype.kind, array.dtype.itemsize) == ("u", 2) else 255
    if array.size and not 0 <= int(array.min()) <= int(array.max()) <= top:
        raise SceneError(f"{name} of {array.dtype} must be from 0 to {top}, not {array.min()} to {array.max()}")
    return array.astype(np.float32) / np.float32(top)


def linear_colors(name: str, array: NDArray[Any]) -> Floats:
    """Floats are linear already, and integers are sRGB levels. A fourth channel is alpha."""
    colors = fractions(name, array)
    if array.dtype.kind in "iu":
        # Doubles, so that the processor's own pow does not show in the result.
        rgb = colors[..., :3].astype(np.float64)
        colors[..., :3] = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    return colors


def matrix(name: str, values: ArrayLike) -> list[list[float]]:
    """The rows of a 4x4 matrix, which may be given without its last."""
    array = numeric(name, values)
    if array.shape not in ((4, 4), (3, 4)):
        raise SceneError(f"{name} must have the shape (4, 4) or (3, 4), not {array.shape}")
    return [*array.astype(np.float64).tolist(), [0.0, 0.0, 0.0, 1.0]][:4]
