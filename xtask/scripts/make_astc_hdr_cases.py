"""Writes the HDR ASTC blocks that `tex-codecs` is tested on, each with a digest of what astcenc decodes.

    pip install astc-encoder-py==0.1.12
    python xtask/scripts/make_astc_hdr_cases.py

A record is the footprint's width and height in a byte each, the 16 bytes of a random legal block,
and the 32-bit FNV-1a hash of its texels as little-endian RGBA half floats.
"""

import random
import struct
from pathlib import Path

import astc_encoder as astc  # type: ignore[import-not-found,import-untyped,unused-ignore]

OUTPUT = Path(__file__).parents[2] / "crates/tex-codecs/tests/data/astc_hdr.bin"
FOOTPRINTS = [
    (4, 4), (5, 4), (5, 5), (6, 5), (6, 6), (8, 5), (8, 6),
    (8, 8), (10, 5), (10, 6), (10, 8), (10, 10), (12, 10), (12, 12),
]  # fmt: skip
BLOCKS_PER_FOOTPRINT = 120
VOID_EXTENT = 0x1FC


def fnv1a(data: bytes) -> int:
    digest = 0x811C9DC5
    for byte in data:
        digest = (digest ^ byte) * 0x01000193 & 0xFFFFFFFF
    return digest


def records(width: int, height: int, rng: random.Random) -> list[bytes]:
    context = astc.ASTCContext(
        astc.ASTCConfig(astc.ASTCProfile.HDR, width, height, 1), 1
    )
    found: list[bytes] = []
    while len(found) < BLOCKS_PER_FOOTPRINT:
        block = rng.randbytes(16)
        image = astc.ASTCImage(astc.ASTCType.F16, width, height, 1)
        texels = context.decompress(block, image, astc.ASTCSwizzle()).data or b""
        # astcenc decodes an illegal block as NaN, whose exponent is all ones.
        is_legal = texels[1] & 0x7C != 0x7C
        if is_legal and int.from_bytes(block, "little") & 0x1FF != VOID_EXTENT:
            found.append(struct.pack("<BB16sI", width, height, block, fnv1a(texels)))
    return found


def main() -> None:
    rng = random.Random(1)
    OUTPUT.parent.mkdir(exist_ok=True)
    OUTPUT.write_bytes(
        b"".join(record for size in FOOTPRINTS for record in records(*size, rng))
    )


if __name__ == "__main__":
    main()
