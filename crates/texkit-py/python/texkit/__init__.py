"""Read, write and edit game textures: VTF, Godot STEX and CTEX, 3DST, GXT, TFSS, DDS and KTX2.

>>> texture = texkit.open("game/materials/wall.vtf")
>>> pixels = texture.decode()
>>> texkit.create(pixels, "dds", format="bc7", mips="all").save("wall.dds")

`texkit.jobs` works on whole games, and `texkit.pillow` is a plug-in for Pillow.
"""

from . import _native, jobs
from ._blocks import decode_blocks, encode_blocks
from ._errors import (
    Error,
    InvalidError,
    IoError,
    LimitError,
    NotThisFormatError,
    RequestError,
    TextureWarning,
    TruncatedError,
    UnsupportedError,
)
from ._outcomes import Comparison, Description, Finding, Outcome, Outcomes, Shrinkage, TextureInfo
from ._texture import Texture, create, open
from ._threads import set_threads
from .jobs import audit, build, compare, convert, extract, info, pack, preview, replace, shrink, unpack, validate

__version__: str = _native.version()

__all__ = [
    "Comparison",
    "Description",
    "Error",
    "Finding",
    "InvalidError",
    "IoError",
    "LimitError",
    "NotThisFormatError",
    "Outcome",
    "Outcomes",
    "RequestError",
    "Shrinkage",
    "Texture",
    "TextureInfo",
    "TextureWarning",
    "TruncatedError",
    "UnsupportedError",
    "audit",
    "build",
    "compare",
    "convert",
    "create",
    "decode_blocks",
    "encode_blocks",
    "extract",
    "info",
    "jobs",
    "open",
    "pack",
    "preview",
    "replace",
    "set_threads",
    "shrink",
    "unpack",
    "validate",
]
