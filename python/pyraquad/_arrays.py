"""NumPy arrays on their way into and out of the library.

Both ways they are copied: another thread may change the caller's array while the GIL is
released, and the library reuses what it lends.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._native import ffi

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Shape = tuple[int | str, ...]

_C_TYPES = {"float64": "double[]", "int64": "int64_t[]", "int32": "int32_t[]"}


def floats(name: str, given: ArrayLike, shape: Shape) -> Floats:
    """A copy of an argument. A word in `shape` stands for any length."""
    array = _checked(name, given, shape, "fiu", "real numbers")
    return np.array(array, np.float64, order="C")


def integers(name: str, given: ArrayLike, shape: Shape) -> Integers:
    array = _checked(name, given, shape, "iu", "integers")
    return np.array(array, np.int64, order="C")


def _checked(name: str, given: ArrayLike, shape: Shape, kinds: str, wanted: str) -> NDArray[Any]:
    array = np.asarray(given)
    if array.size and array.dtype.kind not in kinds:
        raise TypeError(f"{name} must hold {wanted}, not {array.dtype}")
    if array.ndim != len(shape) or any(
        isinstance(length, int) and length != found
        for length, found in zip(shape, array.shape, strict=True)
    ):
        text = str(shape).replace("'", "")
        raise ValueError(f"{name} must have the shape {text}, not {array.shape}")
    return array


def pointer(array: NDArray[Any] | None) -> Any:
    """It keeps the array alive."""
    if array is None:
        return ffi.NULL
    return ffi.from_buffer(_C_TYPES[array.dtype.name], array)


def view(lent: Any, shape: tuple[int, ...], dtype: Any = np.float64) -> NDArray[Any]:
    """The library's own doubles or int64_t. They must not reach the caller."""
    size = 8 * math.prod(shape)
    return np.ndarray(shape, dtype, ffi.buffer(lent, size) if size else None)


def points(lent: Any, count: int, dim: int, stride: int) -> Floats:
    """A copy of lent coordinates as [point, coordinate], each coordinate contiguous."""
    return view(lent, (dim, stride))[:, :count].copy().T
