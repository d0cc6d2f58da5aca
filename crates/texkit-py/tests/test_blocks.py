import zlib

import numpy as np
import pytest
from PIL import Image

import texkit
from samples import distance, noise, ramp


def by_pillow(blocks, number, width, height):
    return np.asarray(Image.frombytes("RGBA", (width, height), bytes(blocks), "bcn", number))


@pytest.mark.parametrize(("number", "block_bytes"), [(1, 8), (2, 16), (3, 16), (7, 16)])
def test_random_blocks_decode_as_in_pillow(number, block_bytes):
    blocks = noise(12, block_bytes)
    # Pillow gives opaque black for the reserved mode of BC7.
    blocks[:, 0] |= 0x80
    assert distance(texkit.decode_blocks(blocks, f"bc{number}", 14, 9), by_pillow(blocks, number, 14, 9)) <= 1


@pytest.mark.parametrize(("number", "tolerance"), [(1, 8), (3, 8), (7, 4)])
def test_pillow_decodes_our_blocks(number, tolerance):
    blocks = texkit.encode_blocks(ramp(9, 14), f"BC{number}", quality="fast")
    assert distance(by_pillow(blocks, number, 14, 9), ramp(9, 14)) <= tolerance


@pytest.mark.filterwarnings("ignore::texkit.TextureWarning")
@pytest.mark.parametrize("format", ["pvrtc", "etc2", "etc2a8", "astc-6x6"])
def test_blocks_lie_as_in_a_ktx2(format):
    pixels = noise(32, 32, 3)
    blocks = texkit.encode_blocks(pixels, format, quality="fastest")
    file = texkit.create(pixels, "ktx2", format=format, mips="none", quality="fastest")
    assert distance(texkit.decode_blocks(file.to_bytes()[-len(blocks) :], format, 32, 32), file.decode()) == 0
    assert distance(texkit.decode_blocks(blocks, format, 32, 32), file.decode()) == 0


def test_out_may_hold_the_blocks():
    out = noise(8, 8, 4)
    blocks = out.reshape(-1)[:64]
    expected = by_pillow(blocks, 3, 8, 8)
    assert distance(texkit.decode_blocks(blocks, "bc3", 8, 8, out=out), expected) <= 1


def test_packed_pixels_follow_their_bits():
    assert texkit.encode_blocks(np.array([[[255, 0, 0], [0, 0, 255]]], np.uint8), "rgb565") == b"\x00\xf8\x1f\x00"


def test_rdo_gives_blocks_that_compress_better():
    pixels = ramp(64, 32) // 2 + noise(64, 32, 4) // 16
    plain, optimised = (texkit.encode_blocks(pixels, "bc3", rdo=rdo) for rdo in (None, 2))
    assert len(zlib.compress(optimised)) < len(zlib.compress(plain))
