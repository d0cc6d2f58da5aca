"""Arrays of pixels, on their way in and out."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ._errors import RequestError


class Pictures(NamedTuple):
    """Pictures as the native module takes them: little-endian bytes, by picture, row and pixel."""

    data: NDArray[np.uint8]
    bits: int
    is_float: bool


def pictures(pixels: ArrayLike, *, several: bool = False) -> Pictures:
    """One picture, or `several` along a first axis. A contiguous array is not copied."""
    # Pillow gives the indices or the inks of these as if they were grey or RGBA.
    mode = getattr(pixels, "mode", None)
    has_color_key = mode is not None and "transparency" in getattr(pixels, "info", ())
    if has_color_key or mode in ("P", "PA", "CMYK", "YCbCr", "HSV", "LAB", "RGBX", "RGBa", "La"):
        raise RequestError(f'an image of mode {mode} needs convert("RGBA") first')
    try:
        array = np.asarray(pixels)
    except (TypeError, ValueError) as error:
        raise RequestError(f"the pixels are no array: {error}") from error
    stack = array if several else array[np.newaxis]
    if stack.ndim == 3:
        stack = stack[..., np.newaxis]
    if stack.ndim != 4 or not 1 <= stack.shape[3] <= 4 or stack.size == 0:
        axes = "count, height, width" if several else "height, width"
        raise RequestError(f"pixels have the shape ({axes}) or ({axes}, 1 to 4 channels), not {array.shape}")
    is_float = array.dtype.kind == "f"
    if not is_float and (array.dtype.kind != "u" or array.itemsize > 2):
        raise RequestError(f"pixels are uint8, uint16 or floats, not {array.dtype}")
    stored = np.dtype(f"<{array.dtype.kind}{min(array.itemsize, 4)}")
    return Pictures(np.ascontiguousarray(stack, stored).view(np.uint8), 8 * stored.itemsize, is_float)


def decoded(
    shape_for: Callable[[int], tuple[int, int, int]],
    fill: Callable[[NDArray[Any]], None],
    dtype: DTypeLike | None,
    out: NDArray[Any] | None,
) -> NDArray[Any]:
    """Has `fill` decode into `out` or a new array. `shape_for` takes the bytes of a sample."""
    if out is not None and not (isinstance(out, np.ndarray) and out.flags.writeable):
        raise RequestError("out must be a writable NumPy array")
    sample = _sample_type(dtype if dtype is not None else np.uint8 if out is None else out.dtype)
    shape = shape_for(sample.itemsize)
    if out is None:
        out = np.empty(shape, sample)
    elif out.shape != shape or out.dtype != sample:
        raise RequestError(f"out must be {sample} of shape {shape}, not {out.dtype} of shape {out.shape}")
    if out.flags.c_contiguous and out.flags.aligned:
        fill(out)
    else:
        out[...] = decoded(shape_for, fill, sample, None)
    return out


def _sample_type(dtype: DTypeLike) -> np.dtype[Any]:
    for sample in map(np.dtype, ("uint8", "uint16", "float32")):
        try:
            if sample == np.dtype(dtype):
                return sample
        except (TypeError, ValueError):
            break
    raise RequestError(f"pixels are decoded to uint8, uint16 or float32, not {dtype}")
