"""Codecs on bare blocks, for programs that have containers of their own."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _arguments, _native, _pixels
from ._arguments import Buffer


def encode_blocks(
    pixels: ArrayLike,
    format: str,
    *,
    quality: Literal["fastest", "fast", "normal", "best"] = "normal",
    dither: bool = False,
    rdo: float | None = None,
) -> bytes:
    """Encode a picture of any size as blocks, in rows from the top. PVRTC I is in Morton order.

    `format` is a common name such as "bc1", "bc7", "etc2a8", "astc-6x6" or "rgb565", or any container's name for one.
    `rdo` is the most PSNR, in dB, to give up for BC blocks that compress better.

    >>> len(texkit.encode_blocks(np.zeros((8, 8, 4), np.uint8), "bc7", quality="fast"))
    64
    """
    options = _arguments.keywords({"quality": quality, "dither": dither, "rdo": rdo})
    return _native.encode_blocks(_pixels.pictures(pixels), _arguments.text("format", format), options)


def decode_blocks(
    blocks: Buffer,
    format: str,
    width: int,
    height: int,
    *,
    dtype: DTypeLike | None = None,
    out: NDArray[Any] | None = None,
) -> NDArray[Any]:
    """Decode exactly the blocks of one picture, as `Texture.decode` does.

    >>> texkit.decode_blocks(bytes([0x00, 0xF8, 0, 0, 0, 0, 0, 0]), "bc1", 4, 4)[0, 0].tolist()
    [255, 0, 0, 255]
    """
    data = np.frombuffer(_arguments.view("blocks", blocks), np.uint8)
    if isinstance(out, np.ndarray) and np.may_share_memory(data, out):
        data = data.copy()
    name = _arguments.text("format", format)
    size = _arguments.count("width", width), _arguments.count("height", height)
    return _pixels.decoded(
        lambda sample_bytes: _native.decoded_blocks_shape(*size, sample_bytes),
        lambda array: _native.decode_blocks(data, name, *size, array),
        dtype,
        out,
    )
