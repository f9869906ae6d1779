"""Between the arrays that people have and the few kinds that the library takes."""
import os
import warnings
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core

Bytes = NDArray[np.uint8]
Reals = NDArray[np.float64]
Integers = NDArray[np.int64]
FilePath = Union[str, "os.PathLike[str]"]
PhotoLike = Union[ArrayLike, FilePath]
PackedMatrix = Union[tuple[Reals], tuple[int, NDArray[np.intc], NDArray[np.intc], Reals]]


def numbers(values: ArrayLike, name: str, *dimensions: int) -> NDArray[Any]:
    if isinstance(values, np.ma.MaskedArray) and values.mask.any():
        raise ValueError(f"there are masked values in {name}; fill them or leave them out")
    array = np.asarray(values)
    if array.dtype.kind not in "buif":
        raise ValueError(f"{name} must hold real numbers, not {array.dtype}")
    if array.ndim not in dimensions or array.size == 0:
        raise ValueError(f"{name} must have {' or '.join(map(str, dimensions))} dimensions and not be empty; its shape is {array.shape}")
    if array.dtype.kind == "f" and not np.isfinite(array).all():
        raise ValueError(f"a value in {name} is not finite")
    return array


def reals(values: ArrayLike, name: str, *dimensions: int) -> Reals:
    array = numbers(values, name, *dimensions)
    if array.dtype.kind in "iu" and array.itemsize == 8 and max(int(array.max()), -int(array.min())) > 2 ** 53:
        raise ValueError(f"a whole number in {name} is beyond 2^53, and would be rounded")
    return np.ascontiguousarray(array, np.float64)


def as_written(values: Any) -> Any:
    """Fractions in float32 or float16 as the shortest decimals that they stand for, so that 100.1 is not 100.09999847."""
    if getattr(values, "dtype", None) not in (np.float32, np.float16):
        return values
    if is_sparse(values):
        exact = values.tocoo().astype(np.float64)
        exact.data = as_written(values.tocoo().data)
        return exact
    array = np.asanyarray(values)
    if np.any(getattr(array, "mask", 0)):
        return array
    return np.where(array == np.round(array), array, array.astype(str).astype(np.float64))


def optional_reals(values: Optional[ArrayLike], name: str, *dimensions: int) -> Optional[Reals]:
    return None if values is None else reals(values, name, *dimensions)


def in_bytes(array: NDArray[Any], name: str) -> Bytes:
    """White is 1 for floats up to that, 255 for other small values, and else the end of the bits that are used."""
    if array.dtype == np.uint8:
        return np.ascontiguousarray(array)
    low, high = float(array.min()), float(array.max())
    real = array.dtype.kind == "f"
    if low < (-1e-3 if real else 0) or high > 65535:
        raise ValueError(f"{name} has values from {low:g} to {high:g}; they must lie within 0 to 1, or 0 to 255, or 16 bits")
    if real and 1.01 < high < 8:
        raise ValueError(f"{name} has values up to {high:g}, so white could be 1 or 255; clip or scale it")
    white = 1 if array.dtype.kind in "bf" and high <= 1.01 else max(255, 2 ** int(high).bit_length() - 1)
    return np.ascontiguousarray(np.clip(array * np.float32(255 / white) + np.float32(0.5), 0, 255), np.uint8)


def photo_bytes(photo: PhotoLike, name: str = "the photo") -> Bytes:
    """RGB. What is transparent becomes white."""
    if isinstance(photo, (str, os.PathLike)):
        packed, notes = _core.read_photo(os.fsencode(photo))
        for note in notes:
            warnings.warn(note, stacklevel=4)
        return unpacked(packed, np.uint8)
    pixels: Any = photo
    if getattr(photo, "mode", None) in ("P", "PA", "LA", "CMYK", "YCbCr", "HSV", "RGBX", "RGBa"):  # PIL's, whose arrays are not RGB.
        pixels = pixels.convert("RGBA" if pixels.mode in ("P", "PA", "LA", "RGBa") else "RGB")
    array = np.atleast_3d(in_bytes(numbers(pixels, name, 2, 3), name))
    if array.shape[2] not in (1, 3, 4):
        raise ValueError(f"{name} must have 1, 3 or 4 channels, on its last axis; its shape is {array.shape}")
    if array.shape[2] == 4:
        return np.ascontiguousarray(255 - ((255 - array[..., :3].astype(np.uint16)) * array[..., 3:] + 127) // 255, np.uint8)
    return array if array.shape[2] == 3 else np.repeat(array, 3, axis=2)


def mark_bytes(marks: Optional[ArrayLike]) -> Optional[Bytes]:
    if marks is None:
        return None
    array = numbers(marks, "the marks", 2)
    if array.dtype != np.uint8 and (array.min() < 0 or array.max() > 255 or (array != array.astype(np.uint8)).any()):
        raise ValueError("the marks must be whole numbers from 0 to 255, with 0 for an unmarked pixel")
    return np.ascontiguousarray(array, np.uint8)


def belief_bytes(belief: Optional[ArrayLike], name: str) -> Optional[Bytes]:
    """One class beside 0 is a mask, in which 255 is then void. Negative numbers are logits."""
    if belief is None:
        return None
    array = numbers(np.squeeze(belief) if np.ndim(belief) > 2 else belief, name, 2)
    if array.dtype.kind == "f" and array.min() < -0.1:
        return in_bytes(1 / (1 + np.exp(-np.clip(array, -50, 50))), name)
    if array.dtype.kind in "iu" and array.min() >= 0 and not ((array >= 100) & (array != 255)).any():
        classes = np.unique(array[(array > 0) & (array < 255)])
        if 1 < len(classes) <= 64:
            raise ValueError(f"{name} holds the classes {classes.tolist()}; give one of them, as in `classes == {classes[0]}`")
        if len(classes) == 1:
            return np.where(array == 255, 128, 255 * (array > 0)).astype(np.uint8)
    return in_bytes(array, name)


def is_sparse(matrix: object) -> bool:
    return hasattr(matrix, "tocoo")


def packed_matrix(matrix: Any, name: str) -> PackedMatrix:
    """A dense one stays whole, since listing its entries here would cost a tenth of a small solve."""
    whole: Any = matrix.tocoo() if is_sparse(matrix) else reals(matrix, name, 2)
    shape = whole.shape
    if len(shape) != 2 or shape[0] != shape[1] or not 0 < shape[0] < 2 ** 31:
        raise ValueError(f"{name} must be a square matrix; its shape is {shape}")
    if not is_sparse(matrix):
        return (whole,)
    if whole.dtype == bool:  # SciPy joins repeated truths, where the library would add them.
        whole = whole.tocsr().tocoo()
    values = reals(whole.data, name, 1) if whole.nnz else np.zeros(0)
    return shape[0], np.ascontiguousarray(whole.row, np.intc), np.ascontiguousarray(whole.col, np.intc), values


def unpacked(packed: tuple[Any, ...], kind: type) -> NDArray[Any]:
    return np.frombuffer(packed[0], kind).reshape(packed[1])
